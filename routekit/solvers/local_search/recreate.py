"""One step of ruin and recreate."""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.acceptance import (
    AFTER_EACH_INSERTION,
    NEVER,
    draw_threshold,
    keep_if_good,
    looks_promising,
    restore,
)
from routekit.solvers.local_search.insertion import insert
from routekit.solvers.local_search.linking import link, unlink
from routekit.solvers.local_search.network import Network, travel
from routekit.solvers.local_search.ruin import ruin
from routekit.solvers.local_search.state import UNROUTED, Climate, State, below, uniform
from routekit.solvers.local_search.timing import retime_heads, retime_tails

MIN_TRAVEL_PRICE = 0.2


@inlined
def _draw_turns(net: Network, state: State) -> None:
    """Order the removed cities: at random, by distance from the depot, or as they were removed."""
    removed, kind = state.removed, below(state, 10)
    for index in range(state.now[0].removed):
        city = removed[index].city
        if kind < 5:
            score = uniform(state)
        elif kind < 8:
            score = travel(net, DEPOT, city) * (1.0 if kind == 7 else -1.0)
        else:
            score = state.times[city].key if net.has_precedence else float(index)
            score *= 1.0 if kind == 8 else -1.0
        place = index
        while place and removed[place - 1].score > score:
            removed[place].score = removed[place - 1].score
            removed[place].turn = removed[place - 1].turn
            place -= 1
        removed[place].score, removed[place].turn = score, city


@inlined
def _recreate(net: Network, state: State, climate: Climate) -> bool:
    now = state.now[0]
    now.idle_route = False
    for index in range(len(state.routes)):
        now.idle_route |= state.routes[index].first == DEPOT
    _draw_turns(net, state)
    travel_price = MIN_TRAVEL_PRICE + uniform(state)
    for index in range(now.removed):
        if climate.retiming == AFTER_EACH_INSERTION or (climate.retiming != NEVER and not index):
            if not retime_heads(net, state):
                return False
            retime_tails(net, state)
        if not insert(net, state, climate, state.removed[index].turn, travel_price):
            return False
    return True


@inlined
def _undo(net: Network, state: State) -> None:
    count = state.now[0].removed
    for index in range(count):
        if state.stops[state.removed[index].city].route != UNROUTED:
            unlink(net, state, state.removed[index].city)
    for index in range(count - 1, -1, -1):
        entry = state.removed[index]
        link(net, state, entry.city, entry.route, entry.previous)
        if net.has_precedence:
            state.times[entry.city] = state.kept_times[entry.city]
    restore(state)


@inlined
def _is_unchanged(state: State) -> bool:
    """By the loads: a plan that only ties with the old one is rarely worth a retiming."""
    for index in range(len(state.routes)):
        old = state.kept_routes[index].load
        if abs(state.routes[index].load - old) > 1e-13 * old:
            return False
    return below(state, 20) > 0


@kernel
def ruin_and_recreate(net: Network, state: State, climate: Climate) -> None:
    threshold = draw_threshold(state, climate)
    ruin(net, state, climate)
    if not (
        _recreate(net, state, climate)
        and not (net.has_precedence and _is_unchanged(state))
        and looks_promising(net, state, climate, threshold)
        and keep_if_good(net, state, climate, threshold)
    ):
        _undo(net, state)
