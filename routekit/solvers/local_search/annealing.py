"""The kernels that Python calls."""

import math

from routekit.core.arrays import DEPOT
from routekit.search.compiled import IndexRow, entry, kernel
from routekit.solvers.local_search.acceptance import keep, latest_finish, note_if_best, plan_cost
from routekit.solvers.local_search.insertion import insert
from routekit.solvers.local_search.linking import add_load, join
from routekit.solvers.local_search.network import Network
from routekit.solvers.local_search.recreate import ruin_and_recreate
from routekit.solvers.local_search.segments import exchange_segments
from routekit.solvers.local_search.state import UNROUTED, Climate, State
from routekit.solvers.local_search.timing import retime_heads, retime_tails

STEPS_PER_ROUND = 100
MAX_ATTEMPTS_PER_CITY = 20


@kernel
def _recount(net: Network, state: State) -> bool:
    """Rebuild legs, loads and times from the links, which sheds rounding. False on a deadlock."""
    state.now[0].travel, state.now[0].stale_from = 0.0, 1
    for index in range(len(state.routes)):
        route = state.routes[index]
        route.load, route.finish = 0.0, 0.0
        previous, city = DEPOT, route.first
        while True:
            add_load(
                state, index, join(net, state, index, previous, city), net.cities[city].service
            )
            if city == DEPOT:
                break
            state.stops[city].route = index
            previous, city = city, state.stops[city].next
    return retime_heads(net, state) if net.has_precedence else True


@entry
def anneal(net: Network, state: State, climate: Climate, steps: int) -> None:
    _recount(net, state)
    keep(net, state, plan_cost(state, climate))
    while steps > 0:
        for _ in range(min(steps, STEPS_PER_ROUND)):
            ruin_and_recreate(net, state, climate)
        exchange_segments(net, state, climate, climate.segment_tries * min(steps, STEPS_PER_ROUND))
        steps -= STEPS_PER_ROUND


@entry
def start_from_links(net: Network, state: State, climate: Climate, missing: IndexRow) -> bool:
    """Adopt the plan in the `first` and `next` links, inserting the missing cities in turn."""
    now = state.now[0]
    if not _recount(net, state):
        return False
    now.idle_route = True
    for city in missing:
        now.makespan = latest_finish(state)
        if net.has_precedence:
            retime_tails(net, state)
        for _ in range(MAX_ATTEMPTS_PER_CITY):
            if insert(net, state, climate, city, 1.0):
                break
        if state.stops[city].route == UNROUTED:
            return False
        if net.has_precedence and not retime_heads(net, state):
            return False
    now.best_makespan, now.makespan = math.inf, latest_finish(state)
    note_if_best(state)
    return True
