"""One thread's depth-first search, in bursts that Python can pause, resume or share out."""

import numpy as np

from routekit.search.compiled import entry, inlined, kernel, make_ready, stay_out_of_line
from routekit.search.compiled.bits import copy_array
from routekit.solvers.branch_and_bound.bookings import check_bookings
from routekit.solvers.branch_and_bound.branching import (
    choose_city,
    has_watched,
    list_options,
    sum_up_fits,
)
from routekit.solvers.branch_and_bound.core import Core
from routekit.solvers.branch_and_bound.detours import check_work, detour
from routekit.solvers.branch_and_bound.propagation import filter_slots, time_dues, time_heads
from routekit.solvers.branch_and_bound.root import UNSETTLED, Subtree
from routekit.solvers.branch_and_bound.tree import (
    NOWHERE,
    UNROUTED,
    WATCHED,
    WORD,
    Tables,
    Tree,
    bit_of,
    leaf_depth,
    new_tree,
)

# A node costs at most about the square of the size in nanoseconds, so a burst takes some 5 ms.
WORK_PER_BURST = 6_000_000
PAUSED, EXHAUSTED, FOUND = range(3)


def prepare() -> None:
    make_ready("branch and bound", descend)


def plant(tree: Tree, subtree: Subtree) -> None:
    depth, cursor = subtree.depth, tree.cursor.view(np.ndarray)[0]
    tree.nodes[depth], tree.candidates[depth] = subtree.nodes, subtree.candidates
    tree.levels[depth : depth + 1], tree.options[depth] = subtree.level, subtree.options
    cursor["depth"] = cursor["floor"] = depth


class Worker:
    def __init__(self, core: Core) -> None:
        self._core, self._tree = core, new_tree(len(core.cities), core.fleet)
        self._cursor = self._tree.cursor.view(np.ndarray)[0]
        self._burst = 1 + WORK_PER_BURST // (len(core.cities) ** 2 + 500)

    @property
    def nodes(self) -> int:
        return int(self._cursor["nodes"])

    def take_up(self, subtree: Subtree) -> None:
        plant(self._tree, subtree)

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
    above, level = tree.levels[depth], tree.levels[depth + 1]
    nodes, candidates = tree.nodes[depth + 1], tree.candidates[depth + 1]
    copy_array(nodes, tree.nodes[depth])
    copy_array(candidates, tree.candidates[depth])
    for index in range(len(candidates)):
        candidates[index, city // WORD] &= ~bit_of(city)
    copy_array(candidates[city], candidates[slot])
    node, after = nodes[city], nodes[slot]
    was_idle = after.city < tables.anchors and after.previous < tables.anchors
    level.busy = above.busy + (1 if was_idle else 0)
    level.work = above.work + detour(tables, after.previous, city, after.city)
    level.swept = above.swept
    if not node.is_swept:
        node.is_swept, nodes[level.swept].in_order = True, city
        level.swept += 1
    node.previous, node.next = after.previous, slot
    nodes[after.previous].next, after.previous = city, city


@kernel
def _examine(tables: Tables, tree: Tree, depth: int, horizon: float, among: int) -> int:
    """The one of a set of cities that leaves the least to search, or nowhere if one has no slot."""
    stay_out_of_line()
    filter_slots(tables, tree, depth, horizon, among)
    counts_work = tables.takes_tolls or tables.total_service > 0
    if counts_work and not check_work(tables, tree, depth, horizon, among):
        return NOWHERE
    return sum_up_fits(tree, depth, among)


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
    # Most nodes fail, or leave a city one slot, and the watched cities are enough to show it.
    city, is_forced = NOWHERE, False
    if has_watched(tree, depth):
        city = _examine(tables, tree, depth, horizon, WATCHED)
        if city == NOWHERE:
            return False
        is_forced = tree.tallies[city].fits == 1
    if not is_forced:
        if _examine(tables, tree, depth, horizon, UNROUTED) == NOWHERE:
            return False
        city = choose_city(tables, tree, depth, horizon)
    list_options(tables, tree, depth, city)
    return True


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
