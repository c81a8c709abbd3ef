"""Random draws that are the same on every machine and in every version."""

import random
from collections.abc import Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


class Draws:
    """Built on `random()` alone, the one method whose sequence Python promises to keep."""

    def __init__(self, seed: int, purpose: str) -> None:
        self._source = random.Random(f"{purpose}:{seed}")

    def integer(self, low: int, high: int) -> int:
        return low + int(self._source.random() * (high - low + 1))

    def shuffled(self, items: Sequence[_Item]) -> list[_Item]:
        return sorted(items, key=lambda _: self._source.random())

    def normal(self) -> float:
        """Nearly normal, with deviation 1. A true normal needs the platform's log and cos."""
        # Whole numbers, since Python 3.12 changed how floats are summed.
        return sum(self.integer(-1_000, 1_000) for _ in range(12)) / 2_000
