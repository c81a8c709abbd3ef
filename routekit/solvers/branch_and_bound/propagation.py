"""What holds in every completion of a partial plan: its heads and due times, and the slots that
each unrouted city still fits. The slots also decide which city to branch on.
"""

import math

from routekit.core.gaps import ROUNDING_NOISE
from routekit.search.compiled import inlined, kernel
from routekit.search.compiled.bits import lowest
from routekit.solvers.branch_and_bound.tree import (
    NOWHERE,
    WORD,
    Sets,
    Tables,
    Tree,
    bit_of,
    is_candidate,
    is_open,
    open_slots,
)

# A branch is guessed to cost this much, plus the fourth power of the share of slack that it keeps.
EFFORT_PER_BRANCH = 0.05


@inlined
def last_leg(tables: Tables, tree: Tree, depth: int, slot: int, city: int) -> float:
    """The shortest road into the city from the start of the slot, or from a candidate for it."""
    previous, place = tree.nodes[depth, slot].previous, 0
    origin = tables.nearest_origins[city, 0]
    while origin != previous and not is_candidate(tree, depth, slot, origin):
        place += 1
        origin = tables.nearest_origins[city, place]
    return min(tables.direct[origin, city], tables.cities[city].outside_leg)


@inlined
def _least_leg(tables: Tables, tree: Tree, depth: int, slot: int) -> float:
    origin, target = tree.nodes[depth, slot].previous, tree.nodes[depth, slot].city
    leg, shortest = tables.direct[origin, target], tables.path[origin, target]
    for word in range(tree.candidates.shape[2]):
        left = tree.candidates[depth, slot, word]
        while left and leg > shortest:
            city = WORD * word + lowest(left)
            left ^= bit_of(city)
            passing = tables.path[origin, city] + tables.cities[city].service
            leg = min(leg, passing + tables.path[city, target])
    return leg


@inlined
def _inherit(sets: Sets, city: int, neighbour: int) -> None:
    for word in range(sets.shape[1]):
        sets[city, word] = sets[neighbour, word] | (bit_of(city) if word == city // WORD else 0)


@inlined
def _merge(sets: Sets, city: int, relative: int) -> None:
    for word in range(sets.shape[1]):
        sets[city, word] |= sets[relative, word]


@inlined
def _can_be_timed(tables: Tables, tree: Tree, depth: int, city: int) -> bool:
    ready = not tree.tallies[city].timed and tree.tallies[tree.nodes[depth, city].previous].timed
    for link in range(tables.cities[city].before, tables.cities[city].after):
        ready &= tree.tallies[tables.relatives[link]].timed
    return ready


@inlined
def _time_city(tables: Tables, tree: Tree, depth: int, city: int) -> None:
    node, facts, start = tree.nodes[depth, city], tables.cities[city], 0.0
    _inherit(tree.earlier, city, node.previous)
    if node.next != NOWHERE:
        node.leg = _least_leg(tables, tree, depth, city)
        start = max(tree.nodes[depth, node.previous].head, facts.not_before) + node.leg
        if facts.before < facts.after and not tables.arrive:
            node.lag = last_leg(tables, tree, depth, city, city)
    for link in range(facts.before, facts.after):
        _merge(tree.earlier, city, tables.relatives[link])
        done = tree.nodes[depth, tables.relatives[link]].head
        node.release = max(node.release, done + tables.delays[link])
        start = max(start, node.release + node.lag)
    node.head = max(node.head, start + facts.service)


@kernel
def time_heads(tables: Tables, tree: Tree, depth: int) -> None:
    """Sweeps the parent's order until all are timed, which ends: no insertion makes a cycle."""
    size, count = len(tables.cities), tables.anchors
    for city in range(size):
        tree.tallies[city].timed = city < tables.anchors
    while count < size:
        for place in range(tables.anchors, size):
            city = tree.nodes[depth, place].in_order
            if _can_be_timed(tables, tree, depth, city):
                _time_city(tables, tree, depth, city)
                tree.tallies[city].timed, tree.sorted[count] = True, city
                count += 1
    for place in range(tables.anchors, size):
        tree.nodes[depth, place].in_order = tree.sorted[place]
    for end in range(size, open_slots(tables, tree, depth)):
        if tree.nodes[depth, end].previous >= tables.anchors:
            tree.nodes[depth, end].leg = _least_leg(tables, tree, depth, end)


@kernel
def time_dues(tables: Tables, tree: Tree, depth: int, horizon: float) -> bool:
    """False if some city cannot be done in time. The horizon may be lower than the parent's."""
    for end in range(len(tables.cities), open_slots(tables, tree, depth)):
        tree.nodes[depth, end].due = min(tree.nodes[depth, end].due, horizon)
    for place in range(len(tables.cities) - 1, tables.anchors - 1, -1):
        city = tree.nodes[depth, place].in_order
        node = tree.nodes[depth, city]
        _inherit(tree.later, city, node.next)
        node.due = min(node.due, horizon - tables.cities[city].tail)
        if node.next != NOWHERE:
            after = tree.nodes[depth, node.next]
            node.due = min(node.due, after.due - (after.leg + tables.cities[after.city].service))
        for link in range(tables.cities[city].after, tables.cities[city].end):
            after = tree.nodes[depth, tables.relatives[link]]
            _merge(tree.later, city, after.city)
            needed = tables.delays[link] + after.lag + tables.cities[after.city].service
            node.due = min(node.due, after.due - needed)
        if node.head > node.due:
            return False
    return True


@inlined
def detour(tables: Tables, origin: int, city: int, target: int) -> float:
    return tables.drive[origin, city] + tables.drive[city, target] - tables.drive[origin, target]


@inlined
def _share(part: float, whole: float) -> float:
    return part / whole if part < whole else 1.0


@inlined
def _head_in_slot(
    tables: Tables, tree: Tree, depth: int, slot: int, city: int, due: float
) -> float:
    node, facts = tree.nodes[depth, city], tables.cities[city]
    before = tree.nodes[depth, tree.nodes[depth, slot].previous]
    free = max(before.head, facts.not_before)
    head = max(node.head, free + tables.path[before.city, city] + facts.service)
    if head <= due and facts.before < facts.after and not tables.arrive:
        released = node.release + facts.service
        if released + tables.direct[before.city, city] > head:
            head = max(head, released + last_leg(tables, tree, depth, slot, city))
    return head


@inlined
def _filter_slot(tables: Tables, tree: Tree, depth: int, slot: int, horizon: float) -> None:
    after = tree.nodes[depth, slot]
    arrive_by = after.due - tables.cities[after.city].service
    slack = arrive_by - (tree.nodes[depth, after.previous].head + after.leg)
    spare_work = tables.salesmen * horizon * (1 + ROUNDING_NOISE) - tree.levels[depth].work
    for word in range(tree.candidates.shape[2]):
        out_of_order = tree.earlier[after.previous, word] | tree.later[slot, word]
        tree.candidates[depth, slot, word] &= ~out_of_order
        untested = tree.candidates[depth, slot, word]
        while untested:
            city = WORD * word + lowest(untested)
            untested ^= bit_of(city)
            due = min(tree.nodes[depth, city].due, arrive_by - tables.path[city, after.city])
            head = _head_in_slot(tables, tree, depth, slot, city, due)
            # Without service, the routes' own limits imply the limit on their sum.
            added = (
                detour(tables, after.previous, city, after.city) if tables.total_service else 0.0
            )
            if head > due or (tables.total_service and added > spare_work):
                tree.candidates[depth, slot, word] ^= bit_of(city)
                continue
            kept = _share(due - head, slack)
            if tables.total_service:
                kept = min(kept, _share(spare_work - added, spare_work))
            tally = tree.tallies[city]
            tally.head, tally.due = min(tally.head, head), max(tally.due, due)
            tally.effort += EFFORT_PER_BRANCH + (kept * kept) ** 2


@kernel
def filter_slots(tables: Tables, tree: Tree, depth: int, horizon: float) -> int:
    """The city whose insertion promises the smallest subtree, or nowhere if one has no slot."""
    size = len(tables.cities)
    for city in range(size):
        tally = tree.tallies[city]
        tally.head, tally.due, tally.effort = math.inf, -math.inf, 0.0
    for slot in range(tables.anchors, open_slots(tables, tree, depth)):
        if is_open(tables, tree, depth, slot):
            _filter_slot(tables, tree, depth, slot, horizon)
    hardest = NOWHERE
    for city in range(tables.anchors, size):
        node, tally = tree.nodes[depth, city], tree.tallies[city]
        if node.next == NOWHERE:
            if tally.head == math.inf:
                return NOWHERE
            node.head, node.due = tally.head, tally.due
            if hardest == NOWHERE or tally.effort < tree.tallies[hardest].effort:
                hardest = city
    return hardest


@inlined
def list_options(tables: Tables, tree: Tree, depth: int, city: int) -> None:
    """The city's slots, those that leave the most time first."""
    level = tree.levels[depth]
    level.city = city
    for slot in range(tables.anchors, open_slots(tables, tree, depth)):
        if is_candidate(tree, depth, slot, city) and is_open(tables, tree, depth, slot):
            after, place = tree.nodes[depth, slot], level.options
            before = tree.nodes[depth, after.previous]
            length = before.head + tables.path[before.city, city] + tables.path[city, after.city]
            length += tables.cities[after.city].service - after.due
            while place and tree.options[depth, place - 1].length > length:
                tree.options[depth, place] = tree.options[depth, place - 1]
                place -= 1
            tree.options[depth, place].length, tree.options[depth, place].slot = length, slot
            level.options += 1
