"""Ruin and recreate under a day's rules."""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.acceptance import AFTER_RUIN, draw_threshold
from routekit.solvers.local_search.data import Data, travel
from routekit.solvers.local_search.day.acceptance import (
    assume_no_waiting,
    day_cost,
    distrusts_estimate,
    keep_if_good,
    restore_day,
)
from routekit.solvers.local_search.day.insertion import insert
from routekit.solvers.local_search.day.state import Day
from routekit.solvers.local_search.day.timing import retime, retime_route, time_unrouted
from routekit.solvers.local_search.parameters import DAY_MOVES, MOVES
from routekit.solvers.local_search.ruin_recreate import (
    is_unchanged,
    queue_up,
    remove,
    ruin,
    undo_repair,
)
from routekit.solvers.local_search.state import UNROUTED, Settings, State, below, uniform


@inlined
def _remove_mates(data: Data, state: State, day: Day) -> None:
    """Only a group that is removed whole can pass to another salesman."""
    index = 0
    while index < state.now[0].removed:
        mate, index = day.visits[state.removed[index].city].mate, index + 1
        if state.stops[mate].route != UNROUTED and not state.pinned[mate]:
            remove(data, state, mate)


@inlined
def _time_remains(data: Data, state: State, day: Day) -> None:
    for index in range(state.now[0].removed):
        entry = state.removed[index]
        duty = day.duties[entry.route]
        duty.load -= day.visits[entry.city].demand
        duty.stops, duty.changed = duty.stops - 1, True
        time_unrouted(data, state, day, entry.city)
    state.now[0].idle_route = False
    for index in range(len(state.routes)):
        route, duty = state.routes[index], day.duties[index]
        if duty.changed:
            retime_route(data, state, day, index, route.first, route.last)
        state.now[0].idle_route |= route.first == DEPOT or duty.stops < day.team[index].min_stops


@inlined
def _draw_order(data: Data, state: State, day: Day) -> None:
    """At random, the hardest to place first, or by time."""
    kind = below(state, 10)
    for index in range(state.now[0].removed):
        entry = state.removed[index]
        visit, chance = day.visits[entry.city], uniform(state)
        if kind < 4:
            score = chance
        elif kind < 6:
            score = min(visit.latest - visit.earliest, day.now[0].key_span * (1 + chance))
        elif kind == 6:
            score = -visit.demand if visit.demand else chance
        elif kind == 7:
            score = -travel(data, data.starts[entry.route], entry.city)
        else:
            score = day.kept_times[entry.city].key * (1.0 if kind == 8 else -1.0)
        queue_up(state, index, score)


@inlined
def _recreate(data: Data, state: State, day: Day, settings: Settings) -> bool:
    _time_remains(data, state, day)
    if settings.retiming == AFTER_RUIN and not retime(data, state, day):
        return False
    _draw_order(data, state, day)
    travel_price = MOVES.min_travel_price + uniform(state)
    for index in range(state.now[0].removed):
        if not insert(data, state, day, settings, state.removed[index].turn, travel_price):
            return False
    if distrusts_estimate(data, state, settings):
        assume_no_waiting(state, day)
    return True


@kernel
def ruin_and_recreate(data: Data, state: State, day: Day, settings: Settings) -> None:
    threshold = draw_threshold(state, settings)
    ruin(data, state, settings)
    if uniform(state) < DAY_MOVES.share_whole_groups:
        _remove_mates(data, state, day)
    if not (
        _recreate(data, state, day, settings)
        and not is_unchanged(state)
        and day_cost(data, state, day, settings) <= threshold
        and keep_if_good(data, state, day, settings, threshold)
    ):
        undo_repair(data, state)
        restore_day(state, day)
