"""The base of the models, which keeps them cheap to import."""

import ast
import inspect
from itertools import pairwise
from textwrap import dedent
from typing import Any

from pydantic import BaseModel, ConfigDict


class _DeferredSignature:
    """A model has no signature of its own until it is built, which then replaces this."""

    def __get__(self, instance: object, model: type[BaseModel]) -> inspect.Signature:
        model.model_rebuild()
        if vars(model).get("__signature__") is self:
            raise AttributeError("__signature__")
        return model.__signature__


class Model(BaseModel):
    # A command uses few of the models. Pydantic 2.14 builds them under a lock.
    model_config = ConfigDict(frozen=True, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        if not cls.__pydantic_complete__:
            cls.__signature__ = _DeferredSignature()  # type: ignore[assignment]

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: Any) -> Any:
        """Pydantic's `use_attribute_docstrings` would parse every model's source at each import."""
        schema = handler(core_schema)
        fields = handler.resolve_ref_schema(schema).get("properties", {})
        for model in cls.__mro__[: cls.__mro__.index(Model)]:
            for name, text in _docstrings(model).items():
                fields.get(name, {}).setdefault("description", text)
        return schema


def _docstrings(model: type) -> dict[str, str]:
    try:
        (definition,) = ast.parse(dedent(inspect.getsource(model))).body
    except (OSError, TypeError, SyntaxError):  # A user's subclass may have no source.
        return {}
    found = {}
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = inspect.cleandoc(text)
    return found
