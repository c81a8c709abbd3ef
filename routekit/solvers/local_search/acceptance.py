"""What a plan costs, and keeping or dropping a changed one."""

import math

from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.network import Network
from routekit.solvers.local_search.state import Climate, State, uniform
from routekit.solvers.local_search.timing import retime_heads, retime_tails

NEVER, AFTER_RUIN, AFTER_EACH_INSERTION = range(3)
NEGLIGIBLE_EXPONENT = -20.0
# An estimate cannot see a wait disappear, so some moves are retimed against its advice.
SHARE_RETIMED_ANYWAY = 0.03


@inlined
def latest_finish(state: State) -> float:
    latest = 0.0
    for index in range(len(state.routes)):
        latest = max(latest, state.routes[index].finish)
    return latest


@inlined
def plan_cost(state: State, climate: Climate) -> float:
    """A soft maximum of the finishes, so that every nearly critical route counts, plus travel."""
    latest, crowd = latest_finish(state), 0.0
    for index in range(len(state.routes)):
        exponent = (state.routes[index].finish - latest) / climate.softness
        if exponent > NEGLIGIBLE_EXPONENT:
            crowd += math.exp(exponent)
    soft_makespan = latest + climate.softness * math.log(crowd)
    return climate.makespan_weight * soft_makespan + climate.travel_weight * state.now[0].travel


@inlined
def draw_threshold(state: State, climate: Climate) -> float:
    return state.now[0].cost - climate.temperature * math.log(uniform(state))


@inlined
def looks_promising(net: Network, state: State, climate: Climate, threshold: float) -> bool:
    """Judge by the loads alone, which spares most moves a retiming."""
    if net.can_wait and (climate.retiming != NEVER or uniform(state) < SHARE_RETIMED_ANYWAY):
        for index in range(len(state.routes)):
            state.routes[index].finish = state.routes[index].load
    return plan_cost(state, climate) <= threshold


@inlined
def note_if_best(state: State) -> None:
    now, makespan = state.now[0], latest_finish(state)
    if makespan < now.best_makespan or (
        makespan == now.best_makespan and now.travel < now.best_travel
    ):
        now.best_makespan, now.best_travel = makespan, now.travel
        for city in range(len(state.stops)):
            state.best_stops[city] = state.stops[city]


@kernel
def keep(net: Network, state: State, cost: float) -> None:
    now = state.now[0]
    now.cost, now.makespan, now.kept_travel = cost, latest_finish(state), now.travel
    now.retimed = False
    for index in range(len(state.routes)):
        state.kept_routes[index] = state.routes[index]
    if net.can_wait:
        retime_tails(net, state)
    if net.has_precedence:
        for city in range(len(state.times)):
            state.kept_times[city] = state.times[city]


@kernel
def keep_if_good(net: Network, state: State, climate: Climate, threshold: float) -> bool:
    if net.has_precedence and not retime_heads(net, state):
        return False
    note_if_best(state)
    cost = plan_cost(state, climate)
    if cost <= threshold:
        keep(net, state, cost)
    return cost <= threshold


@inlined
def restore_loads(state: State) -> None:
    state.now[0].travel = state.now[0].kept_travel
    for index in range(len(state.routes)):
        state.routes[index] = state.kept_routes[index]


@inlined
def restore(state: State) -> None:
    """Go back to the kept loads and times, once the links are as they were."""
    now = state.now[0]
    restore_loads(state)
    if now.retimed:
        for city in range(len(state.times)):
            state.times[city] = state.kept_times[city]
            state.order[state.kept_times[city].rank] = city
    now.stale_from, now.retimed = len(state.order), False
