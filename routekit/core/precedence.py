"""The precedence graph over city indices."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from routekit.core.arrays import Flags, read_only

Adjacency = tuple[tuple[int, ...], ...]
Pair = tuple[int, int]


class Precedence:
    """An acyclic order on the cities, kept without the pairs that others imply.

    A city is never done before its predecessors, so an implied pair changes no time, unless it
    has a delay. Those that have one are all kept.
    """

    def __init__(
        self, size: int, pairs: Iterable[Pair], delay: Mapping[Pair, float] | None = None
    ) -> None:
        self.delay = {pair: time for pair, time in (delay or {}).items() if time}
        """Of the pairs that have one."""
        stated: list[set[int]] = [set() for _ in range(size)]
        for before, after in pairs:
            stated[after].add(before)
        self.order = tuple(TopologicalSorter(dict(enumerate(stated))).static_order())

        self._ancestor_bits = [0] * size
        predecessors: list[tuple[int, ...]] = [()] * size
        for city in self.order:
            implied = 0
            for before in stated[city]:
                implied |= self._ancestor_bits[before]
            predecessors[city] = tuple(
                sorted(p for p in stated[city] if not implied >> p & 1 or (p, city) in self.delay)
            )
            self._ancestor_bits[city] = implied | sum(1 << p for p in predecessors[city])
        self.predecessors: Adjacency = tuple(predecessors)

        self.pairs = tuple((p, city) for city in range(size) for p in predecessors[city])
        successors: list[list[int]] = [[] for _ in range(size)]
        for before, after in self.pairs:
            successors[before].append(after)
        self.successors: Adjacency = tuple(map(tuple, successors))

    @cached_property
    def delays(self) -> tuple[tuple[float, ...], ...]:
        """Per city, the delay after each of its predecessors."""
        return tuple(
            tuple(self.delay.get((before, city), 0.0) for before in befores)
            for city, befores in enumerate(self.predecessors)
        )

    @cached_property
    def precedes(self) -> Flags:
        """[i, j] is true if i must be done before j, directly or through others."""
        size = len(self.order)
        packed = b"".join(bits.to_bytes(size // 8 + 1, "little") for bits in self._ancestor_bits)
        rows = np.frombuffer(packed, dtype=np.uint8).reshape(size, -1)
        return read_only(np.unpackbits(rows, axis=1, count=size, bitorder="little").T.astype(bool))
