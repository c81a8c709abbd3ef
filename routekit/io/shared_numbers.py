"""One object for equal numbers. The largest matrix would otherwise take 600 MB more."""

from collections.abc import Callable, Hashable
from typing import TypeVar

MAX_SHARED = 500_000
Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Shared(dict[Key, Value]):
    """A bounded cache, whose hits cost no Python call."""

    def __init__(self, convert: Callable[[Key], Value]) -> None:
        self._convert = convert

    def __missing__(self, key: Key) -> Value:
        value = self._convert(key)
        if len(self) < MAX_SHARED:
            self[key] = value
        return value
