"""Which gaps each unrouted city still fits, and which city to branch on."""

import math

from routekit.core.arrays import DEPOT
from routekit.core.gaps import ROUNDING_NOISE
from routekit.search.compiled import inlined, kernel
from routekit.search.compiled.bits import lowest
from routekit.solvers.branch_and_bound.timing import last_leg
from routekit.solvers.branch_and_bound.tree import (
    WORD,
    Rules,
    Tree,
    bit_of,
    is_candidate,
    open_gaps,
)

# A branch is guessed to cost this much, plus the fourth power of the share of slack that it keeps.
EFFORT_PER_BRANCH = 0.05


@inlined
def detour(rules: Rules, origin: int, city: int, target: int) -> float:
    return rules.drive[origin, city] + rules.drive[city, target] - rules.drive[origin, target]


@inlined
def _share(part: float, whole: float) -> float:
    return part / whole if part < whole else 1.0


@inlined
def _head_in_gap(rules: Rules, tree: Tree, depth: int, gap: int, city: int, due: float) -> float:
    node, facts = tree.nodes[depth, city], rules.cities[city]
    before = tree.nodes[depth, tree.nodes[depth, gap].previous]
    head = max(node.head, before.head + rules.path[before.city, city] + facts.service)
    if head <= due and facts.before < facts.after and not rules.arrive:
        released = node.release + facts.service
        if released + rules.direct[before.city, city] > head:
            head = max(head, released + last_leg(rules, tree, depth, gap, city))
    return head


@inlined
def _filter_gap(rules: Rules, tree: Tree, depth: int, gap: int, horizon: float) -> None:
    after = tree.nodes[depth, gap]
    onward = rules.cities[after.city].service + after.tail
    slack = horizon - (tree.nodes[depth, after.previous].head + after.leg + onward)
    spare_work = rules.salesmen * horizon * (1 + ROUNDING_NOISE) - tree.levels[depth].work
    for word in range(tree.candidates.shape[2]):
        out_of_order = tree.earlier[after.previous, word] | tree.later[gap, word]
        tree.candidates[depth, gap, word] &= ~out_of_order
        untested = tree.candidates[depth, gap, word]
        while untested:
            city = WORD * word + lowest(untested)
            untested ^= bit_of(city)
            tail = max(tree.nodes[depth, city].tail, rules.path[city, after.city] + onward)
            head = _head_in_gap(rules, tree, depth, gap, city, horizon - tail)
            # Without service, the routes' own limits imply the limit on their sum.
            added = detour(rules, after.previous, city, after.city) if rules.total_service else 0.0
            if head + tail > horizon or (rules.total_service and added > spare_work):
                tree.candidates[depth, gap, word] ^= bit_of(city)
                continue
            kept = _share(horizon - head - tail, slack)
            if rules.total_service:
                kept = min(kept, _share(spare_work - added, spare_work))
            tally = tree.tallies[city]
            tally.head, tally.tail = min(tally.head, head), min(tally.tail, tail)
            tally.effort += EFFORT_PER_BRANCH + (kept * kept) ** 2


@kernel
def filter_gaps(rules: Rules, tree: Tree, depth: int, horizon: float) -> int:
    """The city whose insertion promises the smallest subtree, or the depot if one fits nowhere."""
    size = len(rules.cities)
    for city in range(size):
        tally = tree.tallies[city]
        tally.head, tally.tail, tally.effort = math.inf, math.inf, 0.0
    for gap in range(1, open_gaps(rules, tree, depth)):
        if gap >= size or tree.nodes[depth, gap].next != DEPOT:
            _filter_gap(rules, tree, depth, gap, horizon)
    hardest = DEPOT
    for city in range(1, size):
        node, tally = tree.nodes[depth, city], tree.tallies[city]
        if node.next == DEPOT:
            if tally.head == math.inf:
                return DEPOT
            node.head, node.tail = tally.head, tally.tail
            if hardest == DEPOT or tally.effort < tree.tallies[hardest].effort:
                hardest = city
    return hardest


@inlined
def list_options(rules: Rules, tree: Tree, depth: int, city: int) -> None:
    """The city's gaps, by the length of the path through it."""
    level = tree.levels[depth]
    level.city = city
    for gap in range(1, open_gaps(rules, tree, depth)):
        if is_candidate(tree, depth, gap, city):
            after, place = tree.nodes[depth, gap], level.options
            before = tree.nodes[depth, after.previous]
            length = before.head + rules.path[before.city, city] + rules.path[city, after.city]
            length += rules.cities[after.city].service + after.tail
            while place and tree.options[depth, place - 1].length > length:
                tree.options[depth, place] = tree.options[depth, place - 1]
                place -= 1
            tree.options[depth, place].length, tree.options[depth, place].gap = length, gap
            level.options += 1
