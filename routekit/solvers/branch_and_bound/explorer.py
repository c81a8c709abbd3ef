"""One thread's search from Python: taking up a subtree, searching it, and giving parts away."""

from typing import Any, NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.search.compiled import make_ready, records
from routekit.solvers.branch_and_bound.core import Core
from routekit.solvers.branch_and_bound.descent import UNSETTLED, descend
from routekit.solvers.branch_and_bound.tree import LEVEL, NODE, OPTION, WORD, new_tree

# A node costs about the square of the size in nanoseconds, so a burst takes some 10 ms.
WORK_PER_BURST = 6_000_000


class Subtree(NamedTuple):
    """One level of a tree, with the branches that are still to be tried."""

    depth: int
    nodes: Any
    candidates: Any
    level: Any
    options: Any


def prepare() -> None:
    make_ready("branch and bound", descend)


def whole_tree(core: Core) -> Subtree:
    size, width = len(core.cities), len(core.cities) + core.fleet
    nodes, level = records(width, NODE), records(1, LEVEL)
    nodes.head[:size], nodes.tail[:size] = core.heads_tails.head, core.heads_tails.tail
    nodes.lag[:size] = 0.0 if core.rules.arrive else core.heads_tails.cheapest_leg
    nodes.city[:size] = nodes.in_order[:size] = np.arange(size)
    level.work, level.options = core.rules.total_service, UNSETTLED
    members = np.zeros((width, (size // WORD + 1) * WORD), bool)
    members[size:, 1:size] = True
    candidates = np.packbits(members, axis=1, bitorder="little").view("<i8")
    return Subtree(0, nodes, candidates, level, records(width, OPTION))


class Explorer:
    def __init__(self, core: Core) -> None:
        self._core, self._tree = core, new_tree(len(core.cities), core.fleet)
        self._cursor = self._tree.cursor.view(np.ndarray)[0]
        self._burst = 1 + WORK_PER_BURST // (len(core.cities) ** 2 + 500)

    @property
    def nodes(self) -> int:
        return int(self._cursor["nodes"])

    def take_up(self, subtree: Subtree) -> None:
        tree, depth = self._tree, subtree.depth
        tree.nodes[depth], tree.candidates[depth] = subtree.nodes, subtree.candidates
        tree.levels[depth : depth + 1], tree.options[depth] = subtree.level, subtree.options
        self._cursor["depth"] = self._cursor["floor"] = depth

    def search(self, horizon: float) -> int:
        return descend(self._core.rules, self._tree, horizon, self._burst)

    def give_away(self) -> Subtree | None:
        """The untried branches of the highest level that has any."""
        tree = self._tree
        tried, options = tree.levels.tried, tree.levels.options
        for depth in range(self._cursor["floor"], self._cursor["depth"] + 1):
            if tried[depth] != options[depth]:
                subtree = Subtree(
                    depth,
                    tree.nodes[depth].copy(),
                    tree.candidates[depth].copy(),
                    tree.levels[depth : depth + 1].copy(),
                    tree.options[depth].copy(),
                )
                options[depth] = tried[depth]
                return subtree
        return None

    def found_routes(self) -> list[list[int]]:
        previous, cities = self._tree.nodes[-1].previous.tolist(), self._core.cities.tolist()
        routes = []
        for node in previous[len(cities) :]:
            backwards = []
            while node != DEPOT:
                backwards.append(cities[node])
                node = previous[node]
            routes.append(backwards[::-1])
        return routes
