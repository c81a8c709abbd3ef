"""From a kernel's annotations to Numba's types."""

from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_cast, lower_getattr_generic, models, register_model

# An array's annotation carries its dtype and its number of dimensions.
FloatRow = Annotated[Any, np.float64, 1]
FloatTable = Annotated[Any, np.float64, 2]
IndexRow = Annotated[Any, np.uint32, 1]
IndexTable = Annotated[Any, np.uint32, 2]

_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def records(count: int, dtype: np.dtype[Any]) -> Any:
    return np.zeros(count, dtype).view(np.recarray)


@cache
def hints_of(annotated: Any) -> dict[str, Any]:
    return get_type_hints(annotated, include_extras=True)


def signature_of(function: Any, from_python: bool) -> tuple[Any, ...]:
    hints = hints_of(function)
    kinds = [_type_of(hint) for name, hint in hints.items() if name != "return"]
    return tuple(Reference(t) if _holds_arrays(t) and not from_python else t for t in kinds)


def _holds_arrays(kind: Any) -> bool:
    is_tuple = isinstance(kind, types.BaseTuple)
    return is_tuple and any(isinstance(member, types.Array) for member in kind)


@cache
def _type_of(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        _, dtype, dimensions = get_args(annotation)
        return types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    fields = hints_of(annotation).values()
    return types.BaseTuple.from_types([_type_of(field) for field in fields], annotation)


class Reference(types.Type):
    """A named tuple of arrays, passed between kernels as one pointer.

    By value it is a hundred machine words, which slows every call and the compiler too.
    """

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    def can_convert_from(self, typing_context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)] if name in kind.target.fields else None


@lower_getattr_generic(Reference)
def _load_field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


@lower_cast(types.BaseNamedTuple, Reference)
def _take_address(context: Any, builder: Any, source: Any, kind: Reference, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)
