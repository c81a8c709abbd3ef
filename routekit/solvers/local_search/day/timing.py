"""Heads and tails with time warp (Nagata, Bräysy and Dullaert 2010), of a route or of the plan."""

import math

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel, release_lag, start_time
from routekit.solvers.local_search.data import Data
from routekit.solvers.local_search.day.state import Day, origin_slot, target_slot
from routekit.solvers.local_search.state import UNROUTED, State, following, leg_into

# Sets equal times apart, and leaves room for inserting cities between them.
KEY_STEP = 1e-8


@inlined
def release_of(data: Data, day: Day, city: int) -> float:
    release = 0.0
    for link in range(data.cities[city].before, data.cities[city].after):
        release = max(release, day.times[data.relatives[link]].done + day.delays[link])
    return release


@inlined
def owed_to_successors(data: Data, state: State, day: Day, city: int) -> tuple[float, float]:
    """By when they need it done, and the longest path from then through one of them."""
    due, tail = math.inf, 0.0
    for link in range(data.cities[city].after, data.cities[city].end):
        after = data.relatives[link]
        lag = day.delays[link] + release_lag(data.arrive, state.stops[after].leg)
        due, tail = min(due, day.times[after].due - lag), max(tail, lag + day.times[after].tail)
    return due, tail


@inlined
def unwarped_start(
    data: Data, day: Day, city: int, free: float, leg: float, release: float
) -> float:
    visit = day.visits[city]
    return start_time(data.arrive, max(free, visit.not_before), release, leg, visit.earliest)


@inlined
def _time_head(data: Data, state: State, day: Day, city: int, free: float, warp: float) -> None:
    times, visit, release = day.times[city], day.visits[city], release_of(data, day, city)
    start = unwarped_start(data, day, city, free, state.stops[city].leg, release)
    times.done = min(start, visit.latest) + data.cities[city].service
    times.warp = warp + max(0.0, start - visit.latest)
    times.release, times.held = release, max(visit.not_before, 0.0 if data.arrive else release)


@inlined
def _time_tail(data: Data, state: State, day: Day, city: int, due: float, tail: float) -> None:
    """`due` and `tail` are what its own route asks of the moment when it is done."""
    times, visit, service = day.times[city], day.visits[city], data.cities[city].service
    their_due, their_tail = owed_to_successors(data, state, day, city)
    times.due = min(visit.latest, max(visit.earliest, min(due, their_due) - service))
    times.tail = service + max(tail, their_tail)


@inlined
def _time_home(state: State, day: Day, index: int) -> None:
    route = state.routes[index]
    last, latest = day.times[origin_slot(day, index, route.last)], shift_end(day, index)
    home = 0.0 if route.last == DEPOT else last.done + route.way_home
    route.finish, day.duties[index].warp = min(home, latest), last.warp + max(0.0, home - latest)


@inlined
def shift_end(day: Day, route: int) -> float:
    return day.times[target_slot(day, route, DEPOT)].due


@inlined
def time_unrouted(data: Data, state: State, day: Day, city: int) -> None:
    _time_head(data, state, day, city, 0.0, 0.0)
    _time_tail(data, state, day, city, math.inf, 0.0)


@kernel
def retime_route(data: Data, state: State, day: Day, route: int, first: int, last: int) -> None:
    """The heads from `first` on and the tails from `last` back, with other routes as they are."""
    before = day.times[origin_slot(day, route, state.stops[first].previous)]
    city, free, warp = first, before.done, before.warp
    while city != DEPOT:
        _time_head(data, state, day, city, free, warp)
        city, free, warp = state.stops[city].next, day.times[city].done, day.times[city].warp
    _time_home(state, day, route)
    city, after = last, following(state, route, last)
    times, leg = day.times[target_slot(day, route, after)], leg_into(state, route, after)
    due, tail = times.due - leg, times.tail + leg
    while city != DEPOT:
        _time_tail(data, state, day, city, due, tail)
        times, stop = day.times[city], state.stops[city]
        city, due, tail = stop.previous, times.due - stop.leg, times.tail + stop.leg
    day.duties[route].changed = True


@inlined
def _count_down(state: State, city: int, queued: int) -> int:
    """Queue the city in `order` once nothing that it waits for is left to time."""
    state.pending[city] -= 1
    state.order[queued] = city
    return queued + (state.pending[city] == 0)


@inlined
def _time_in_turn(data: Data, state: State, day: Day, city: int) -> None:
    stop, free, warp, key = state.stops[city], 0.0, 0.0, 0.0
    if stop.route != UNROUTED:
        before = day.times[origin_slot(day, stop.route, stop.previous)]
        free, warp, key = before.done, before.warp, max(0.0, before.key)
        day.duties[stop.route].load += day.visits[city].demand
        day.duties[stop.route].stops += 1
    _time_head(data, state, day, city, free, warp)
    for link in range(data.cities[city].before, data.cities[city].after):
        key = max(key, day.times[data.relatives[link]].key)
    day.times[city].key = max(day.times[city].done, key + KEY_STEP * (key + data.unit))


@kernel
def retime_heads(data: Data, state: State, day: Day) -> bool:
    """The exact times, loads and counts of the whole plan. False if there is a deadlock."""
    day.now[0].retimed, queued, place, span = True, 0, 0, 0.0
    for route in range(len(day.duties)):
        day.duties[route].load, day.duties[route].stops = 0.0, 0
    for city in range(data.bases, len(state.stops)):
        links = data.cities[city]
        state.pending[city] = 1 + links.after - links.before + (state.stops[city].previous != DEPOT)
        queued = _count_down(state, city, queued)
    while place < queued:
        city, place = state.order[place], place + 1
        _time_in_turn(data, state, day, city)
        span = max(span, day.times[city].key)
        if state.stops[city].next != DEPOT:
            queued = _count_down(state, state.stops[city].next, queued)
        for link in range(data.cities[city].after, data.cities[city].end):
            queued = _count_down(state, data.relatives[link], queued)
    for route in range(len(day.duties)):
        _time_home(state, day, route)
    day.now[0].key_span = span + data.unit
    return queued == len(state.stops) - data.bases


@kernel
def retime_tails(data: Data, state: State, day: Day) -> None:
    """In the order that `retime_heads` has just found."""
    for place in range(len(state.stops) - data.bases - 1, -1, -1):
        city = state.order[place]
        stop, due, tail = state.stops[city], math.inf, 0.0
        if stop.route != UNROUTED:
            after = day.times[target_slot(day, stop.route, stop.next)]
            leg = leg_into(state, stop.route, stop.next)
            due, tail = after.due - leg, after.tail + leg
        _time_tail(data, state, day, city, due, tail)


@inlined
def retime(data: Data, state: State, day: Day) -> bool:
    if not retime_heads(data, state, day):
        return False
    retime_tails(data, state, day)
    return True


@inlined
def _stack_if_new(state: State, city: int, depth: int) -> int:
    if city == DEPOT or state.seen[city] == state.now[0].stamp:
        return depth
    state.seen[city], state.stack[depth] = state.now[0].stamp, city
    return depth + 1


@kernel
def spread_keys(data: Data, state: State, day: Day, city: int) -> None:
    """After a retiming, make keys allow an unrouted city every place that is no deadlock.

    All that it waits for gets a key below the others, and all that waits for it one above.
    """
    for later in range(2):
        state.now[0].stamp += 1
        depth = _stack_if_new(state, city, 0)
        while depth:
            depth -= 1
            found = state.stack[depth]
            stop, links = state.stops[found], data.cities[found]
            day.times[found].key += day.now[0].key_span * (1.0 if later else -1.0)
            depth = _stack_if_new(state, stop.next if later else stop.previous, depth)
            start, end = (links.after, links.end) if later else (links.before, links.after)
            for link in range(start, end):
                depth = _stack_if_new(state, data.relatives[link], depth)
