"""The tree's decisions, and the programme that a node inherits from its parent."""

from __future__ import annotations

import pickle
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routekit.core.arrays import Flags, Floats, Indices
from routekit.solvers.branch_and_cut.model import MINUS, PLUS, Counts
from routekit.solvers.branch_and_cut.simplex import IntRow

NEIGHBOURS = 4

Twins = tuple[int, ...]
"""Per salesman, a number that he shares with those whom no decision has told from him."""


class Question(NamedTuple):
    """Does the salesman drive between the stops a < b? With a == b: does he visit it?"""

    salesman: int
    a: int
    b: int

    def answer(self, yes: bool, least: Counts, most: Counts, twins: Twins) -> Twins:
        """Narrow the limits. A no holds for his twins too, who could swap routes with him."""
        salesman, a, b = self
        for other, kind in enumerate(twins):
            if other != salesman if yes else kind == twins[salesman]:
                if a == b or yes:
                    most[other, a] = most[other, :, a] = most[other, b] = most[other, :, b] = 0
                else:
                    most[other, a, b] = 0
        if not yes:
            return twins
        if a != b:
            least[salesman, a, b] = 1
        return (*twins[:salesman], max(twins) + 1, *twins[salesman + 1 :])


class Snapshot(NamedTuple):
    """The arrays of a `Model` that differ between nodes, and a basis."""

    least: Counts
    most: Counts
    roads: Indices
    labels: IntRow
    whose: Indices
    floor: Floats
    is_basic: Flags
    """For the makespan, the roads and then the rows."""

    def packed(self) -> bytes:
        return zlib.compress(pickle.dumps(self), 1)


@dataclass(frozen=True)
class Node:
    bound: float
    """On the makespan of its plans that keep to the horizon, in the model's unit."""
    depth: int
    parent: bytes
    twins: Twins
    question: Question | None = None
    yes: bool = False

    def __lt__(self, other: Node) -> bool:
        return (self.bound, -self.depth) < (other.bound, -other.depth)

    def unpacked(self) -> tuple[Snapshot, Twins]:
        start: Snapshot = pickle.loads(zlib.decompress(self.parent))
        if self.question is None:
            return start, self.twins
        return start, self.question.answer(self.yes, start.least, start.most, self.twins)


def root(times: Floats, usable: Flags, fleet: int) -> Node:
    """It starts from each city's shortest roads. Pricing brings in the others."""
    size = len(times)
    most = np.tile(np.triu(usable, 1).astype(np.int8), (fleet, 1, 1))
    # A route of one stop drives its road twice.
    most[:, 0] *= 2
    labels = np.zeros((2 * fleet, size), np.uint32)
    labels[fleet:, 0] = MINUS
    labels = np.vstack([labels, PLUS * np.eye(size, dtype=np.uint32)[1:]])
    whose = np.array([*range(fleet), *range(fleet), *[fleet] * (size - 1)])
    floor = np.repeat([0.0, -2.0, 2.0], [fleet, fleet, size - 1])
    nearest = np.argsort(times + np.diag(np.full(size, np.inf)), axis=1, kind="stable")[
        :, :NEIGHBOURS
    ]
    near = np.zeros((size, size), bool)
    np.put_along_axis(near, nearest, True, axis=1)
    roads = np.ascontiguousarray(np.argwhere((near | near.T) & (most > 0)))
    is_basic = np.arange(1 + len(roads) + len(floor)) > len(roads)
    start = Snapshot(np.zeros_like(most), most, roads, labels, whose, floor, is_basic)
    return Node(0.0, 0, start.packed(), (0,) * fleet)
