"""Pydantic's validation errors, reworded to give the place, the value and the remedy."""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from routekit.wording import quoted, suggestion

Place = tuple[str | int, ...]
Fault = tuple[Place, str]

MAX_FAULTS = 50
_NEEDS = {
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "list_type": "a list in [ ]",
    "tuple_type": "a pair [before, after], perhaps with a delay as a third entry,",
    "model_type": "an object in { }",
}


def raise_faults(faults: Iterable[Fault]) -> None:
    """Raise the faults, if any, so that Pydantic keeps each one's place."""
    details = [
        InitErrorDetails(
            type=PydanticCustomError("inconsistent", "{message}", {"message": message}),
            loc=place,
            input=None,
        )
        for place, message in islice(faults, MAX_FAULTS)
    ]
    if details:
        raise ValidationError.from_exception_data("Instance", details)


def json_path(place: Place) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:60]}" for step in place)
    return "".join(steps).lstrip(".") or "top level"


def explain(
    error: ValidationError,
    models: Mapping[str, type[BaseModel]],
    locate: Callable[[Place], str] = json_path,
) -> list[str]:
    """One line per fault. `models` gives the model under each top-level key ("" for the top)."""
    return [
        f"{locate(detail['loc'])}: {_reword(detail, models)}"
        for detail in error.errors(include_url=False)[:MAX_FAULTS]
    ]


def _reword(detail: ErrorDetails, models: Mapping[str, type[BaseModel]]) -> str:
    kind, place, context = detail["type"], detail["loc"], detail.get("ctx", {})
    if kind == "inconsistent":
        return detail["msg"]
    if kind == "extra_forbidden":
        keys = list(models[str(place[0]) if len(place) > 1 else ""].model_fields)
        close = suggestion(str(place[-1]), keys, cutoff=0.5)
        return f"unknown key{close}; the keys here are {', '.join(keys)}"
    if kind == "missing":
        return "missing; add it"
    if kind == "too_long":
        return f"too many entries; the limit is {context['max_length']:,}"
    if kind == "too_short":
        return f"too few entries; give at least {context['min_length']}"
    return f"found {quoted(detail['input'])}, but {_demand(detail)}"


def _demand(detail: ErrorDetails) -> str:
    kind, context = detail["type"], detail.get("ctx", {})
    if kind in _NEEDS:
        return f"{_NEEDS[kind]} is needed"
    if kind == "literal_error":
        return f"the choices are {context['expected']}"
    if kind == "less_than_equal":
        return f"the limit is {context['le']:,g}"
    if kind == "greater_than_equal":
        return f"the least allowed is {context['ge']:,g}"
    if kind == "greater_than":
        return f"it must be above {context['gt']:,g}"
    if kind == "value_error":
        return str(context["error"])
    return detail["msg"][0].lower() + detail["msg"][1:]
