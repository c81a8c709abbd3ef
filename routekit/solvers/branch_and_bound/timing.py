"""Heads and tails of a partial plan, which hold in every completion of it."""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.search.compiled.bits import lowest
from routekit.solvers.branch_and_bound.tree import WORD, Rules, Sets, Tree, bit_of, is_candidate


@inlined
def last_leg(rules: Rules, tree: Tree, depth: int, gap: int, city: int) -> float:
    """The shortest road into the city from the start of the gap, or from a candidate for it."""
    previous, place = tree.nodes[depth, gap].previous, 0
    origin = rules.nearest_origins[city, 0]
    while origin != previous and not is_candidate(tree, depth, gap, origin):
        place += 1
        origin = rules.nearest_origins[city, place]
    return min(rules.direct[origin, city], rules.cities[city].outside_leg)


@inlined
def _least_leg(rules: Rules, tree: Tree, depth: int, gap: int) -> float:
    origin, target = tree.nodes[depth, gap].previous, tree.nodes[depth, gap].city
    leg, shortest = rules.direct[origin, target], rules.path[origin, target]
    for word in range(tree.candidates.shape[2]):
        left = tree.candidates[depth, gap, word]
        while left and leg > shortest:
            city = WORD * word + lowest(left)
            left ^= bit_of(city)
            passing = rules.path[origin, city] + rules.cities[city].service
            leg = min(leg, passing + rules.path[city, target])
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
def _can_be_timed(rules: Rules, tree: Tree, depth: int, city: int) -> bool:
    ready = not tree.tallies[city].timed and tree.tallies[tree.nodes[depth, city].previous].timed
    for link in range(rules.cities[city].before, rules.cities[city].after):
        ready &= tree.tallies[rules.relatives[link]].timed
    return ready


@inlined
def _time_city(rules: Rules, tree: Tree, depth: int, city: int) -> None:
    node, facts, start = tree.nodes[depth, city], rules.cities[city], 0.0
    _inherit(tree.earlier, city, node.previous)
    if node.next != DEPOT:
        node.leg = _least_leg(rules, tree, depth, city)
        start = tree.nodes[depth, node.previous].head + node.leg
        if facts.before < facts.after and not rules.arrive:
            node.lag = last_leg(rules, tree, depth, city, city)
    for link in range(facts.before, facts.after):
        _merge(tree.earlier, city, rules.relatives[link])
        node.release = max(node.release, tree.nodes[depth, rules.relatives[link]].head)
        start = max(start, node.release + node.lag)
    node.head = max(node.head, start + facts.service)


@kernel
def time_heads(rules: Rules, tree: Tree, depth: int) -> None:
    """Sweeps the parent's order until all are timed, which ends: no insertion makes a cycle."""
    size, count = len(rules.cities), 1
    for city in range(size):
        tree.tallies[city].timed = city == DEPOT
    while count < size:
        for place in range(1, size):
            city = tree.nodes[depth, place].in_order
            if _can_be_timed(rules, tree, depth, city):
                _time_city(rules, tree, depth, city)
                tree.tallies[city].timed, tree.sorted[count] = True, city
                count += 1
    for place in range(1, size):
        tree.nodes[depth, place].in_order = tree.sorted[place]
    for end in range(size, size + tree.levels[depth].busy):
        tree.nodes[depth, end].leg = _least_leg(rules, tree, depth, end)


@kernel
def time_tails(rules: Rules, tree: Tree, depth: int, horizon: float) -> bool:
    """False if some city cannot keep to the horizon."""
    for place in range(len(rules.cities) - 1, 0, -1):
        city = tree.nodes[depth, place].in_order
        node = tree.nodes[depth, city]
        _inherit(tree.later, city, node.next)
        if node.next != DEPOT:
            after = tree.nodes[depth, node.next]
            node.tail = max(node.tail, after.leg + rules.cities[after.city].service + after.tail)
        for link in range(rules.cities[city].after, rules.cities[city].end):
            after = tree.nodes[depth, rules.relatives[link]]
            _merge(tree.later, city, after.city)
            node.tail = max(node.tail, after.lag + rules.cities[after.city].service + after.tail)
        if node.head + node.tail > horizon:
            return False
    return True
