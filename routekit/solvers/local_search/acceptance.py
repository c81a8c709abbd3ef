"""What a plan costs, and keeping or dropping a changed one."""

import math

from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.data import Data
from routekit.solvers.local_search.parameters import MOVES
from routekit.solvers.local_search.state import Settings, State, below, uniform
from routekit.solvers.local_search.timing import retime_heads, retime_tails

NEVER, AFTER_RUIN, AFTER_EACH_INSERTION = range(3)
NEGLIGIBLE_EXPONENT = -20.0


@inlined
def latest_finish(state: State) -> float:
    latest = 0.0
    for index in range(len(state.routes)):
        latest = max(latest, state.routes[index].finish)
    return latest


@inlined
def plan_cost(state: State, settings: Settings) -> float:
    """A soft maximum of the finishes, so that every nearly critical route counts, plus travel."""
    latest, exp_sum = latest_finish(state), 0.0
    for index in range(len(state.routes)):
        exponent = (state.routes[index].finish - latest) / settings.softness
        if exponent > NEGLIGIBLE_EXPONENT:
            exp_sum += math.exp(exponent)
    soft_makespan = latest + settings.softness * math.log(exp_sum)
    return settings.makespan_weight * soft_makespan + settings.travel_weight * state.now[0].travel


@inlined
def draw_threshold(state: State, settings: Settings) -> float:
    return state.now[0].cost - settings.temperature * math.log(uniform(state))


@inlined
def looks_promising(data: Data, state: State, settings: Settings, threshold: float) -> bool:
    """Judge by the routes' work alone, which spares most moves a retiming."""
    if data.can_wait and (
        settings.retiming != NEVER or uniform(state) < MOVES.share_retimed_anyway
    ):
        for index in range(len(state.routes)):
            state.routes[index].finish = state.routes[index].work
    return plan_cost(state, settings) <= threshold


@inlined
def note_if_best(state: State) -> None:
    now, makespan = state.now[0], latest_finish(state)
    if makespan < now.best_makespan or (
        makespan == now.best_makespan and now.travel < now.best_travel
    ):
        now.best_makespan, now.best_travel = makespan, now.travel
        for city in range(len(state.stops)):
            state.best_stops[city] = state.stops[city]


@inlined
def keep_work(state: State, cost: float) -> None:
    now = state.now[0]
    now.cost, now.makespan, now.kept_travel = cost, latest_finish(state), now.travel
    now.retimed = False
    for index in range(len(state.routes)):
        state.kept_routes[index] = state.routes[index]


@kernel
def keep(data: Data, state: State, cost: float) -> None:
    keep_work(state, cost)
    # Tails only steer, so on a large instance they may age for some moves.
    if data.can_wait and below(state, len(state.stops)) < MOVES.max_cities_unscreened:
        retime_tails(data, state)
    if data.has_precedence:
        for city in range(len(state.times)):
            state.kept_times[city] = state.times[city]


@kernel
def keep_if_good(data: Data, state: State, settings: Settings, threshold: float) -> bool:
    if data.has_precedence and not retime_heads(data, state):
        return False
    note_if_best(state)
    cost = plan_cost(state, settings)
    if cost <= threshold:
        keep(data, state, cost)
    return cost <= threshold


@inlined
def restore_work(state: State) -> None:
    state.now[0].travel = state.now[0].kept_travel
    for index in range(len(state.routes)):
        state.routes[index] = state.kept_routes[index]


@inlined
def restore(state: State) -> None:
    """Go back to the kept work and times, once the links are as they were."""
    now = state.now[0]
    restore_work(state)
    if now.retimed:
        for city in range(len(state.times)):
            state.times[city] = state.kept_times[city]
            state.order[state.kept_times[city].rank] = city
    now.stale_from, now.retimed = len(state.order), False
