"""Pricing a stop's places with the limits that each would break, and taking the cheapest."""

import math
from typing import NamedTuple

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.acceptance import AFTER_EACH_INSERTION
from routekit.solvers.local_search.data import Data
from routekit.solvers.local_search.day.acceptance import miscount, overload
from routekit.solvers.local_search.day.state import (
    COUNT,
    LOAD,
    WARP,
    Day,
    origin_slot,
    target_slot,
)
from routekit.solvers.local_search.day.timing import (
    owed_to_successors,
    release_of,
    retime,
    retime_route,
    spread_keys,
    unwarped_start,
)
from routekit.solvers.local_search.insertion import Candidate, Gap, gap_at, routed_relatives
from routekit.solvers.local_search.parameters import DAY_MOVES, MOVES
from routekit.solvers.local_search.state import (
    UNROUTED,
    Settings,
    State,
    below,
    link,
    uniform,
)


class Request(NamedTuple):
    """A stop to insert, what its relatives and its group ask of it, and how places are priced."""

    city: int
    route: int
    """Where its group is; `UNROUTED` if it is free to choose."""
    min_key: float
    max_key: float
    release: float
    due: float
    tail: float
    travel_price: float
    wait_price: float
    free_until: float
    ramp: float


@inlined
def _route_of_group(state: State, day: Day, city: int) -> int:
    mate = day.visits[city].mate
    while mate != city and state.stops[mate].route == UNROUTED:
        mate = day.visits[mate].mate
    return UNROUTED if mate == city else state.stops[mate].route


@inlined
def request_for(
    data: Data, state: State, day: Day, settings: Settings, city: int, travel_price: float
) -> Request:
    min_key, max_key = -math.inf, math.inf
    if data.has_precedence:
        for index in range(routed_relatives(data, state, city, False)):
            min_key = max(min_key, day.times[state.pending[index]].key)
        for index in range(routed_relatives(data, state, city, True)):
            max_key = min(max_key, day.times[state.pending[index]].key)
    visit, (due, tail) = day.visits[city], owed_to_successors(data, state, day, city)
    return Request(
        city,
        _route_of_group(state, day, city),
        min_key,
        max_key,
        release_of(data, day, city),
        min(visit.latest, max(visit.earliest, due - data.cities[city].service)),
        tail,
        travel_price,
        travel_price * settings.wait_weight * DAY_MOVES.wait_share,
        state.now[0].makespan - settings.ramp,
        0.5 / settings.ramp if settings.makespan_weight else 0.0,
    )


@inlined
def _may_join(day: Day, request: Request, route: int) -> bool:
    return day.may_serve[request.city, route] and request.route in (UNROUTED, route)


@inlined
def _key_range(
    day: Day, request: Request, route: int, previous: int, after: int
) -> tuple[float, float]:
    low = max(request.min_key, day.times[origin_slot(day, route, previous)].key)
    return low, min(request.max_key, day.times[target_slot(day, route, after)].key)


@inlined
def _joining_penalty(data: Data, day: Day, city: int, route: int) -> float:
    load, stops = day.duties[route].load, day.duties[route].stops
    more_load = overload(day, route, load + day.visits[city].demand) - overload(day, route, load)
    more_stops = miscount(data, day, route, stops + 1) - miscount(data, day, route, stops)
    return day.prices[LOAD] * more_load + day.prices[COUNT] * more_stops


@inlined
def _overtime(request: Request, path: float) -> float:
    over = max(0.0, path - request.free_until)
    return over * over * request.ramp


@inlined
def effect_of(data: Data, day: Day, request: Request, gap: Gap) -> tuple[float, float]:
    """The warp that it adds, exact without precedences, and the price of its waiting and path."""
    free = day.times[origin_slot(day, gap.route, gap.previous)].done
    after = day.times[target_slot(day, gap.route, gap.next)]
    start = unwarped_start(data, day, request.city, free, gap.leg_in, request.release)
    done = min(start, request.due) + data.cities[request.city].service
    is_idle = gap.previous == gap.next
    old = 0.0 if is_idle else max(free, after.held) + gap.replaced
    new = max(done, after.held) + gap.leg_out
    warp = max(0.0, start - request.due) + max(0.0, new - after.due) - max(0.0, old - after.due)
    path = max(min(new, after.due) + after.tail, done + request.tail)
    overtime = _overtime(request, path) - _overtime(request, min(old, after.due) + after.tail)
    waiting = start - (max(free, day.visits[request.city].not_before) + gap.leg_in)
    return warp, overtime + request.wait_price * waiting


@inlined
def _try(
    data: Data,
    state: State,
    day: Day,
    request: Request,
    best: Candidate,
    route: int,
    previous: int,
    after: int,
) -> Candidate:
    if day.visits[after].is_first or not _may_join(day, request, route):
        return best
    if data.has_precedence:
        low, high = _key_range(day, request, route, previous, after)
        if low >= high:
            return best
    gap = gap_at(data, state, request.city, route, previous, after)
    price = request.travel_price * (gap.leg_in + gap.leg_out - gap.replaced)
    price += _joining_penalty(data, day, request.city, route)
    if price < best.price:
        warp, time_price = effect_of(data, day, request, gap)
        price += time_price + day.prices[WARP] * warp
        if price < best.price and below(state, MOVES.places_per_blink):
            return Candidate(price, route, previous, best.timely + (warp <= 0))
        if warp > 0:
            return best
    return Candidate(best.price, best.route, best.previous, best.timely + 1)


@inlined
def _try_everywhere(data: Data, state: State, day: Day, request: Request) -> Candidate:
    best = Candidate(math.inf, UNROUTED, DEPOT, 0)
    for route in range(len(state.routes)):
        previous, after = DEPOT, state.routes[route].first
        while _may_join(day, request, route):
            best = _try(data, state, day, request, best, route, previous, after)
            if after == DEPOT:
                break
            previous, after = after, state.stops[after].next
    return best


@inlined
def _try_neighbours(data: Data, state: State, day: Day, request: Request, wanted: int) -> Candidate:
    best = Candidate(math.inf, UNROUTED, DEPOT, 0)
    ends_matter = data.open_routes or state.now[0].idle_route
    for index in range(data.near_before.shape[1]):
        origin, target = data.near_before[request.city, index], data.near_after[request.city, index]
        ends_matter |= min(origin, target) < data.bases
        stop = state.stops[origin]
        if stop.route != UNROUTED:
            best = _try(data, state, day, request, best, stop.route, origin, stop.next)
        stop = state.stops[target]
        if stop.route != UNROUTED:
            best = _try(data, state, day, request, best, stop.route, stop.previous, target)
        if best.timely >= wanted:
            break
    for index in range(2 * len(state.routes) if ends_matter else 0):
        route = state.routes[index // 2]
        previous, after = (route.last, DEPOT) if index % 2 else (DEPOT, route.first)
        best = _try(data, state, day, request, best, index // 2, previous, after)
    return best


@inlined
def _put(data: Data, state: State, day: Day, request: Request, route: int, previous: int) -> None:
    city = request.city
    link(data, state, city, route, previous)
    day.duties[route].load += day.visits[city].demand
    day.duties[route].stops += 1
    retime_route(data, state, day, route, city, city)
    if data.has_precedence:
        low, high = _key_range(day, request, route, previous, state.stops[city].next)
        margin = min((high - low) / 10, day.now[0].key_span * 1e-6)
        day.times[city].key = min(max(day.times[city].done, low + margin), high - margin)


@kernel
def _insert_by_keys(
    data: Data, state: State, day: Day, settings: Settings, city: int, travel_price: float
) -> bool:
    request = request_for(data, state, day, settings, city, travel_price)
    best = Candidate(math.inf, UNROUTED, DEPOT, 0)
    if settings.neighbours and uniform(state) > DAY_MOVES.share_priced_everywhere:
        best = _try_neighbours(data, state, day, request, settings.neighbours)
    if best.route == UNROUTED:
        best = _try_everywhere(data, state, day, request)
    if best.route != UNROUTED:
        _put(data, state, day, request, best.route, best.previous)
    return best.route != UNROUTED


@kernel
def insert(
    data: Data, state: State, day: Day, settings: Settings, city: int, travel_price: float
) -> bool:
    """False if no place was found."""
    is_exact = data.has_precedence and settings.retiming == AFTER_EACH_INSERTION
    if not is_exact and _insert_by_keys(data, state, day, settings, city, travel_price):
        return True
    if not (data.has_precedence and retime(data, state, day)):
        return False
    spread_keys(data, state, day, city)
    return _insert_by_keys(data, state, day, settings, city, travel_price)
