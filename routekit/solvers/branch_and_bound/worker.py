"""One thread's depth-first search, in bursts that Python can pause, resume or share out."""

import numpy as np

from routekit.search.compiled import entry, inlined, kernel, make_ready
from routekit.solvers.branch_and_bound.bookings import check_bookings
from routekit.solvers.branch_and_bound.core import Core
from routekit.solvers.branch_and_bound.propagation import (
    detour,
    filter_slots,
    list_options,
    time_dues,
    time_heads,
)
from routekit.solvers.branch_and_bound.root import UNSETTLED, Subtree
from routekit.solvers.branch_and_bound.tree import (
    NOWHERE,
    WORD,
    Tables,
    Tree,
    bit_of,
    leaf_depth,
    new_tree,
)

# A node costs about the square of the size in nanoseconds, so a burst takes some 10 ms.
WORK_PER_BURST = 6_000_000
PAUSED, EXHAUSTED, FOUND = range(3)


def prepare() -> None:
    make_ready("branch and bound", descend)


class Worker:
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
        return descend(self._core.tables, self._tree, horizon, self._burst)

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
        previous = self._tree.nodes[self._cursor["depth"]].previous.tolist()
        cities = self._core.cities.tolist()
        routes = []
        for node in previous[len(cities) :]:
            backwards = []
            while node >= len(self._core.anchors):
                backwards.append(cities[node])
                node = previous[node]
            routes.append(backwards[::-1])
        return routes


@inlined
def _insert(tables: Tables, tree: Tree, depth: int, city: int, slot: int) -> None:
    """Make the level below `depth`: its plan, with the city in the slot."""
    below, level = depth + 1, tree.levels[depth + 1]
    for word in range(tree.candidates.shape[2]):
        others = ~bit_of(city) if word == city // WORD else -1
        for index in range(tree.nodes.shape[1]):
            tree.candidates[below, index, word] = tree.candidates[depth, index, word] & others
        tree.candidates[below, city, word] = tree.candidates[below, slot, word]
    for index in range(tree.nodes.shape[1]):
        tree.nodes[below, index] = tree.nodes[depth, index]
    node, after = tree.nodes[below, city], tree.nodes[below, slot]
    was_idle = after.city < tables.anchors and after.previous < tables.anchors
    level.busy = tree.levels[depth].busy + (1 if was_idle else 0)
    level.work = tree.levels[depth].work + detour(tables, after.previous, city, after.city)
    node.previous, node.next = after.previous, slot
    tree.nodes[below, after.previous].next, after.previous = city, city


@kernel
def _settle(tables: Tables, tree: Tree, depth: int, horizon: float) -> bool:
    """Time a level and list its branches. False if no completion keeps to the horizon."""
    tree.cursor[0].nodes += 1
    tree.levels[depth].tried = tree.levels[depth].options = 0
    if tables.has_bookings and not check_bookings(tables, tree, depth):
        return False
    time_heads(tables, tree, depth)
    if not time_dues(tables, tree, depth, horizon):
        return False
    if depth == leaf_depth(tables):
        return True
    city = filter_slots(tables, tree, depth, horizon)
    if city != NOWHERE:
        list_options(tables, tree, depth, city)
    return city != NOWHERE


@entry
def descend(tables: Tables, tree: Tree, horizon: float, budget: int) -> int:
    """Search on for `budget` nodes. On FOUND, the level in hand holds a whole plan."""
    cursor = tree.cursor[0]
    if tree.levels[cursor.depth].options == UNSETTLED:
        is_alive = _settle(tables, tree, cursor.depth, horizon)
        if is_alive and cursor.depth == leaf_depth(tables):
            return FOUND
    while budget:
        level = tree.levels[cursor.depth]
        if level.tried == level.options:
            if cursor.depth == cursor.floor:
                return EXHAUSTED
            cursor.depth -= 1
            continue
        _insert(
            tables, tree, cursor.depth, level.city, tree.options[cursor.depth, level.tried].slot
        )
        level.tried += 1
        budget -= 1
        if _settle(tables, tree, cursor.depth + 1, horizon):
            cursor.depth += 1
            if cursor.depth == leaf_depth(tables):
                return FOUND
    return PAUSED
