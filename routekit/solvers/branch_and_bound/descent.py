"""The depth-first search, in steps that Python can pause, resume or share out."""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import entry, inlined, kernel
from routekit.solvers.branch_and_bound.gaps import detour, filter_gaps, list_options
from routekit.solvers.branch_and_bound.timing import time_heads, time_tails
from routekit.solvers.branch_and_bound.tree import WORD, Rules, Tree, bit_of

PAUSED, EXHAUSTED, FOUND = range(3)
UNSETTLED = -1


@inlined
def _insert(rules: Rules, tree: Tree, depth: int, city: int, gap: int) -> None:
    """Make the level below `depth`: its plan, with the city in the gap."""
    below, level = depth + 1, tree.levels[depth + 1]
    for word in range(tree.candidates.shape[2]):
        others = ~bit_of(city) if word == city // WORD else -1
        for index in range(tree.nodes.shape[1]):
            tree.candidates[below, index, word] = tree.candidates[depth, index, word] & others
        tree.candidates[below, city, word] = tree.candidates[below, gap, word]
    for index in range(tree.nodes.shape[1]):
        tree.nodes[below, index] = tree.nodes[depth, index]
    node, after = tree.nodes[below, city], tree.nodes[below, gap]
    was_idle = after.city == DEPOT and after.previous == DEPOT
    level.busy = tree.levels[depth].busy + (1 if was_idle else 0)
    level.work = tree.levels[depth].work + detour(rules, after.previous, city, after.city)
    node.previous, node.next = after.previous, gap
    tree.nodes[below, after.previous].next, after.previous = city, city


@kernel
def _settle(rules: Rules, tree: Tree, depth: int, horizon: float) -> bool:
    """Time a level and list its branches. False if no completion keeps to the horizon."""
    tree.cursor[0].nodes += 1
    tree.levels[depth].tried = tree.levels[depth].options = 0
    time_heads(rules, tree, depth)
    if not time_tails(rules, tree, depth, horizon):
        return False
    if depth == len(rules.cities) - 1:
        return True
    city = filter_gaps(rules, tree, depth, horizon)
    if city != DEPOT:
        list_options(rules, tree, depth, city)
    return city != DEPOT


@entry
def descend(rules: Rules, tree: Tree, horizon: float, budget: int) -> int:
    """Search on for `budget` nodes. On FOUND, the deepest level holds a whole plan."""
    cursor = tree.cursor[0]
    if tree.levels[cursor.depth].options == UNSETTLED:
        _settle(rules, tree, cursor.depth, horizon)
    while budget:
        level = tree.levels[cursor.depth]
        if level.tried == level.options:
            if cursor.depth == cursor.floor:
                return EXHAUSTED
            cursor.depth -= 1
            continue
        _insert(rules, tree, cursor.depth, level.city, tree.options[cursor.depth, level.tried].gap)
        level.tried += 1
        budget -= 1
        if _settle(rules, tree, cursor.depth + 1, horizon):
            cursor.depth += 1
            if cursor.depth == len(rules.cities) - 1:
                return FOUND
    return PAUSED
