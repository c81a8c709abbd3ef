"""Field types and size limits that the models share."""

import numbers
import re
import unicodedata
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema, WrapValidator

from routekit.schema.clock import TimeOfDay, time_of_day

MAX_CITIES = 20_000
MAX_MATRIX_CITIES = 5_000
MAX_SALESMEN = 1_000
MAX_PRECEDENCES = 1_000_000
# Floats hold whole numbers exactly up to 9e15, and sums of these stay finite.
MAX_NUMBER = 1e15
# Above zero. Squares and shares of smaller numbers would underflow.
MIN_NUMBER = 1e-100
# Not 1,234, which may be a thousand and more.
_DECIMAL_COMMA = re.compile(r"(?![+-]?[1-9][0-9]{0,2},[0-9]{3}$)[+-]?[0-9]+,[0-9]+")


def _as_text(value: Any) -> str:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        raise ValueError("an id is text or a whole number; put it in quotes")
    if not value.strip():
        raise ValueError("an id cannot be empty; give the city a name")
    if not value.isascii() and any(unicodedata.category(char) == "Cs" for char in value):
        raise ValueError("an id holds half a Unicode surrogate pair; type it again")
    return value


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed, not true or false")
    if isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value.strip()):
        return value.replace(",", ".")
    return value


def _format_up_to(newest: int) -> BeforeValidator:
    known = {spelt: number for number in range(1, newest + 1) for spelt in (number, str(number))}

    def read(value: Any) -> int:
        if isinstance(value, bool) or value not in list(known):
            formats = "format 1" if newest == 1 else f"formats 1 to {newest}"
            raise ValueError(f"this routekit reads {formats}; a newer file needs a newer routekit")
        return known[value]

    return BeforeValidator(read)


def _number_or_time_of_day(value: Any, as_number: Callable[[Any], float]) -> float:
    if isinstance(value, str) and ":" in value and (value := time_of_day(value)) is None:
        raise ValueError('a number or a time of day such as "09:30" is needed')
    return value if isinstance(value, TimeOfDay) else as_number(value)


def _as_clock(value: Any) -> str:
    if (time := time_of_day(value)) is None:
        raise ValueError('a time of day such as "08:00" is needed')
    return str(time)


def unwritten(default: Any, **constraints: Any) -> Any:
    """A field that is left out while it has its default, so that older formats stay as they are."""
    return Field(default=default, exclude_if=lambda value: value == default, **constraints)


def _folded(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def plain_number(value: float) -> float | int:
    """3.0 as 3, so that files look as people write them."""
    return int(value) if value == int(value) else value


NotBoolean = BeforeValidator(_not_boolean)
AnyCase = BeforeValidator(_folded)

Format = Annotated[Literal[1], _format_up_to(1)]
InstanceFormat = Annotated[Literal[1, 2], _format_up_to(2)]
CityId = Annotated[
    str,
    BeforeValidator(_as_text),
    WithJsonSchema({"type": ["string", "integer"]}, mode="validation"),
]
Number = Annotated[
    float,
    Field(allow_inf_nan=False, ge=-MAX_NUMBER, le=MAX_NUMBER),
    PlainSerializer(plain_number, when_used="json"),
]
Amount = Annotated[Number, Field(ge=0), NotBoolean]
Count = Annotated[int, Field(ge=0, le=int(MAX_NUMBER)), NotBoolean]
Moment = Annotated[
    Amount,
    WrapValidator(_number_or_time_of_day),
    PlainSerializer(lambda time: str(time) if isinstance(time, TimeOfDay) else plain_number(time)),
    WithJsonSchema({"type": ["number", "string"], "minimum": 0}),
]
Clock = Annotated[str, BeforeValidator(_as_clock)]
TimingRule = Literal["depart", "arrive"]
Metric = Literal["euclidean", "manhattan", "euc_2d", "ceil_2d", "att", "geo", "haversine"]
