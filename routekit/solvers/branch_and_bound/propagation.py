"""What holds in every completion of a partial plan: its heads and due times, and the slots that
each unrouted city still fits.
"""

from numpy import uint64

from routekit.search.compiled import inlined, kernel
from routekit.search.compiled.bits import lowest
from routekit.solvers.branch_and_bound.tree import (
    NOWHERE,
    WORD,
    Nodes,
    Sets,
    Tables,
    Tree,
    bit_of,
    is_candidate,
    is_open,
    open_slots,
)


@inlined
def _last_leg(tables: Tables, tree: Tree, depth: int, city: int) -> float:
    """The shortest road into a routed city from the start of its slot, or from a candidate."""
    previous, place = tree.nodes[depth, city].previous, 0
    origin = tables.nearest_origins[city, 0]
    while origin != previous and not is_candidate(tree, depth, city, origin):
        place += 1
        origin = tables.nearest_origins[city, place]
    return min(tables.direct[origin, city], tables.cities[city].outside_leg)


@inlined
def _least_leg(tables: Tables, tree: Tree, depth: int, slot: int) -> float:
    origin, target = tree.nodes[depth, slot].previous, tree.nodes[depth, slot].city
    leg, shortest = tables.direct[origin, target], tables.path[origin, target]
    if leg > shortest:
        for word in range(tree.candidates.shape[2]):
            left = tree.candidates[depth, slot, word]
            while left and leg > shortest:
                city = WORD * word + lowest(left)
                left ^= bit_of(city)
                passing = tables.path[origin, city] + tables.cities[city].service
                leg = min(leg, passing + tables.path_into[target, city])
    return leg


@inlined
def _pass_on(
    tables: Tables, nodes: Nodes, sets: Sets, city: int, first: int, stop: int, along: int
) -> None:
    """The city's set is itself, its neighbour's along the route, and those of its relatives."""
    relatives = tables.relatives
    for word in range(sets.shape[1]):
        members = sets[along, word] | (bit_of(city) if word == city // WORD else 0)
        for link in range(first, stop):
            relative = relatives[link]
            alone = bit_of(relative) if word == relative // WORD else 0
            members |= alone | (sets[relative, word] & -int(nodes[relative].is_swept))
        sets[city, word] = members


@inlined
def time_after(tables: Tables, nodes: Nodes, link: int, successor: int) -> float:
    """The least time from the end of a link's predecessor to the end of its successor."""
    wait = max(tables.delays[link] + nodes[successor].lag, tables.gaps[link])
    return float(wait + tables.cities[successor].service)


@inlined
def _await_predecessors(tables: Tables, nodes: Nodes, city: int) -> None:
    node, facts = nodes[city], tables.cities[city]
    head = node.head
    for link in range(facts.before, facts.after):
        head = max(head, nodes[tables.relatives[link]].head + time_after(tables, nodes, link, city))
    node.head = head


@inlined
def _allow_for_successors(tables: Tables, nodes: Nodes, city: int, horizon: float) -> None:
    node, facts = nodes[city], tables.cities[city]
    due = min(node.due, horizon - facts.tail)
    for link in range(facts.after, facts.end):
        after = tables.relatives[link]
        due = min(due, nodes[after].due - time_after(tables, nodes, link, after))
    node.due = due


@inlined
def _time_city(tables: Tables, tree: Tree, depth: int, city: int) -> None:
    nodes, facts = tree.nodes[depth], tables.cities[city]
    node = nodes[city]
    _pass_on(tables, nodes, tree.earlier, city, facts.before, facts.after, node.previous)
    if node.next != NOWHERE:
        node.leg = _least_leg(tables, tree, depth, city)
        start = max(nodes[node.previous].head, facts.not_before) + node.leg
        node.head = max(node.head, start + facts.service)
        if not tables.arrive and facts.before < facts.after:
            node.lag = _last_leg(tables, tree, depth, city)
    _await_predecessors(tables, nodes, city)


@kernel
def time_heads(tables: Tables, tree: Tree, depth: int) -> None:
    """Sweeps the parent's order until all are timed, which ends: no insertion makes a cycle."""
    nodes, tallies, swept = tree.nodes[depth], tree.tallies, tree.levels[depth].swept
    waiting, left, count = tree.sorted, swept, 0
    for place in range(swept):
        waiting[place] = nodes[place].in_order
        tallies[waiting[place]].untimed = True
    while left:
        places, left = left, 0
        for place in range(places):
            city = waiting[place]
            must_wait = tallies[nodes[city].previous].untimed
            for link in range(tables.cities[city].before, tables.cities[city].after):
                must_wait |= tallies[tables.relatives[link]].untimed
            if must_wait:
                waiting[left] = city
                left += 1
            else:
                _time_city(tables, tree, depth, city)
                tallies[city].untimed, nodes[count].in_order = False, city
                count += 1
    for end in range(len(tables.cities), open_slots(tables, tree, depth)):
        if nodes[end].previous >= tables.anchors:
            nodes[end].leg = _least_leg(tables, tree, depth, end)


@kernel
def time_dues(tables: Tables, tree: Tree, depth: int, horizon: float) -> bool:
    """False if some city cannot be done in time. The horizon may be lower than the parent's."""
    nodes = tree.nodes[depth]
    for end in range(len(tables.cities), open_slots(tables, tree, depth)):
        nodes[end].due = min(nodes[end].due, horizon)
    for place in range(tree.levels[depth].swept - 1, -1, -1):
        city = nodes[place].in_order
        node, facts = nodes[city], tables.cities[city]
        _pass_on(tables, nodes, tree.later, city, facts.after, facts.end, node.next)
        _allow_for_successors(tables, nodes, city, horizon)
        if node.next != NOWHERE:
            after = nodes[node.next]
            node.due = min(node.due, after.due - (after.leg + tables.cities[after.city].service))
        if node.head > node.due:
            return False
    return True


@inlined
def slack_of(tables: Tables, nodes: Nodes, slot: int) -> float:
    after = nodes[slot]
    arrive_by = after.due - tables.cities[after.city].service
    return float(arrive_by - (nodes[after.previous].head + after.leg))


@inlined
def _filter_slot(tables: Tables, tree: Tree, depth: int, slot: int, among: int) -> None:
    nodes, candidates = tree.nodes[depth], tree.candidates[depth]
    cities, tallies, fits = tables.cities, tree.tallies, tree.fits
    after = nodes[slot]
    free, arrive_by = nodes[after.previous].head, after.due - cities[after.city].service
    way_in, way_out = tables.path[after.previous], tables.path_into[after.city]
    per_slack = 1 / max(slack_of(tables, nodes, slot), 1e-300)
    for word in range(candidates.shape[1]):
        out_of_order = tree.earlier[after.previous, word] | tree.later[slot, word]
        fitting = candidates[slot, word] & ~out_of_order
        untested = fitting & candidates[among, word]
        while untested:
            city = uint64(WORD * word + lowest(untested))  # Unsigned, it indexes more quickly.
            bit = untested & -untested
            untested ^= bit
            node, facts, tally = nodes[city], cities[city], tallies[city]
            head = max(node.head, max(free, facts.not_before) + way_in[city] + facts.service)
            due = min(node.due, arrive_by - way_out[city])
            # Written even if it does not fit, which is quicker than to branch.
            fit = fits[city, tally.fits]
            fit.head, fit.due, fit.slot = head, due, slot
            fit.kept, fit.spared = min((due - head) * per_slack, 1.0), 1.0
            tally.fits += head <= due
            fitting ^= bit if head > due else 0
        candidates[slot, word] = fitting


@kernel
def filter_slots(tables: Tables, tree: Tree, depth: int, horizon: float, among: int) -> None:
    """List the slots that each of a set of cities fits, and strike it out of the others."""
    nodes = tree.nodes[depth]
    for word in range(tree.candidates.shape[2]):
        left = tree.candidates[depth, among, word]
        while left:
            city = WORD * word + lowest(left)
            left &= left - 1
            tree.tallies[city].fits = 0
            _await_predecessors(tables, nodes, city)
            _allow_for_successors(tables, nodes, city, horizon)
    swept, ends = tree.levels[depth].swept, open_slots(tables, tree, depth) - len(tables.cities)
    for place in range(swept + ends):
        slot = nodes[place].in_order if place < swept else len(tables.cities) + place - swept
        if is_open(tables, tree, depth, slot):
            _filter_slot(tables, tree, depth, slot, among)
