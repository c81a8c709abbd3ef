"""Field types and size limits that the models share."""

import numbers
import re
import unicodedata
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema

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


def _known_format(value: Any) -> Any:
    if isinstance(value, bool) or value not in (1, "1"):
        raise ValueError("this routekit reads format 1; a newer file needs a newer routekit")
    return 1


def _folded(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def plain_number(value: float) -> float | int:
    """3.0 as 3, so that files look as people write them."""
    return int(value) if value == int(value) else value


NotBoolean = BeforeValidator(_not_boolean)
AnyCase = BeforeValidator(_folded)

Format = Annotated[Literal[1], BeforeValidator(_known_format)]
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
TimingRule = Literal["depart", "arrive"]
Metric = Literal["euclidean", "manhattan", "euc_2d", "ceil_2d", "att", "geo", "haversine"]
