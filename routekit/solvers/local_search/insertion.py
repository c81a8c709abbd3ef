"""Pricing the places for a removed city in constant time, and putting it in the cheapest."""

import math
from typing import NamedTuple

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel, start_time
from routekit.solvers.local_search.data import Data, travel, travel_into
from routekit.solvers.local_search.parameters import MOVES
from routekit.solvers.local_search.state import (
    UNROUTED,
    Settings,
    State,
    below,
    following,
    is_screened,
    link,
)
from routekit.solvers.local_search.timing import done_after, lag


class PrecedenceLimits(NamedTuple):
    """What a city's routed predecessors and successors ask of it."""

    min_key: float
    max_key: float
    release: float
    due: float
    """Being done later delays a successor."""
    tail: float


class Gap(NamedTuple):
    """A place between two stops of a route, with the legs that a city would have there."""

    route: int
    previous: int
    next: int
    leg_in: float
    leg_out: float
    replaced: float


class Effect(NamedTuple):
    done: float
    waiting: float
    """How long the salesman would wait for the city, and a successor after it."""
    path_before: float
    path_after: float
    """The longest path through the city, if the times are fresh.

    Under depart it is only an estimate where the next city is released no earlier than `done`.
    """


@inlined
def routed_relatives(data: Data, state: State, city: int, later: bool) -> int:
    """List in `pending` the nearest routed cities before or after, looking through removed ones."""
    state.now[0].stamp += 1
    stamp, found, depth = state.now[0].stamp, 0, 1
    state.stack[0] = city
    while depth:
        depth -= 1
        links = data.cities[state.stack[depth]]
        start, end = (links.after, links.end) if later else (links.before, links.after)
        for index in range(start, end):
            relative = data.relatives[index]
            if state.seen[relative] != stamp:
                state.seen[relative] = stamp
                if state.stops[relative].route == UNROUTED:
                    state.stack[depth] = relative
                    depth += 1
                else:
                    state.pending[found] = relative
                    found += 1
    return found


@inlined
def precedence_limits(data: Data, state: State, city: int) -> PrecedenceLimits:
    min_key, max_key, release, due, tail = 0.0, math.inf, 0.0, math.inf, 0.0
    if data.has_precedence:
        for index in range(routed_relatives(data, state, city, False)):
            times = state.times[state.pending[index]]
            min_key, release = max(min_key, times.key), max(release, times.done)
        for index in range(routed_relatives(data, state, city, True)):
            times, needed = (
                state.times[state.pending[index]],
                lag(data, state, state.pending[index]),
            )
            max_key, due = min(max_key, times.key), min(due, times.done - needed)
            tail = max(tail, needed + times.tail)
    return PrecedenceLimits(min_key, max_key, release, due, tail)


@inlined
def key_range(
    state: State, limits: PrecedenceLimits, previous: int, after: int
) -> tuple[float, float]:
    """Any key strictly inside keeps the plan free of deadlock."""
    high = limits.max_key if after == DEPOT else min(limits.max_key, state.times[after].key)
    return max(limits.min_key, state.times[previous].key), high


@inlined
def effect_of(data: Data, state: State, city: int, limits: PrecedenceLimits, gap: Gap) -> Effect:
    free, after = state.times[gap.previous].done, state.times[gap.next]
    done = done_after(data, city, free, gap.leg_in, limits.release)
    waiting = done - (free + gap.leg_in + data.cities[city].service) + max(0.0, done - limits.due)
    # Under arrive, a wait at the next door is no part of the path over the leg.
    held = 0.0 if data.arrive else after.release
    later = start_time(data.arrive, done, held, gap.leg_out, 0.0)
    delay = later - start_time(data.arrive, free, held, gap.replaced, 0.0)
    path = state.routes[gap.route].finish + after.excess
    return Effect(done, waiting, path, max(path + delay, done + limits.tail))


class Candidate(NamedTuple):
    price: float
    route: int
    previous: int
    timely: int
    """How many of the places tried had no waiting."""


class Request(NamedTuple):
    """A city to insert, and how its places are priced."""

    city: int
    limits: PrecedenceLimits
    travel_price: float
    wait_weight: float
    free_until: float
    ramp: float


@inlined
def gap_at(data: Data, state: State, city: int, route: int, previous: int, after: int) -> Gap:
    leg_in = travel_into(data, city, data.starts[route] if previous == DEPOT else previous)
    if after == DEPOT:
        leg_out, replaced = travel(data, city, data.ends[route]), state.routes[route].way_home
    else:
        leg_out, replaced = travel(data, city, after), state.stops[after].leg
    return Gap(route, previous, after, leg_in, leg_out, replaced)


@inlined
def _overtime(request: Request, path: float) -> float:
    over = max(0.0, path - request.free_until)
    return over * over * request.ramp


@inlined
def _try(
    data: Data,
    state: State,
    request: Request,
    best: Candidate,
    route: int,
    previous: int,
    after: int,
) -> Candidate:
    if data.has_precedence:
        low, high = key_range(state, request.limits, previous, after)
        if low >= high:
            return best
    gap = gap_at(data, state, request.city, route, previous, after)
    detour, timely = gap.leg_in + gap.leg_out - gap.replaced, best.timely + 1
    price = request.travel_price * detour
    if price < best.price:
        if data.can_wait:
            effect = effect_of(data, state, request.city, request.limits, gap)
            price += request.travel_price * request.wait_weight * effect.waiting
            price += _overtime(request, effect.path_after) - _overtime(request, effect.path_before)
        else:
            finish, service = state.routes[route].finish, data.cities[request.city].service
            price += _overtime(request, finish + detour + service) - _overtime(request, finish)
        if price < best.price and below(state, MOVES.places_per_blink):
            return Candidate(price, route, previous, timely)
    return Candidate(best.price, best.route, best.previous, timely)


@inlined
def _try_everywhere(data: Data, state: State, request: Request, best: Candidate) -> Candidate:
    for route in range(len(state.routes)):
        previous, after = DEPOT, state.routes[route].first
        while True:
            best = _try(data, state, request, best, route, previous, after)
            if after == DEPOT:
                break
            previous, after = after, state.stops[after].next
    return best


@inlined
def _try_route_ends(data: Data, state: State, request: Request, best: Candidate) -> Candidate:
    for index in range(2 * len(state.routes)):
        route = state.routes[index // 2]
        previous, after = (route.last, DEPOT) if index % 2 else (DEPOT, route.first)
        best = _try(data, state, request, best, index // 2, previous, after)
    return best


@inlined
def _try_neighbours(data: Data, state: State, request: Request, wanted: int) -> Candidate:
    best = Candidate(math.inf, UNROUTED, DEPOT, 0)
    origins, targets = data.near_before[request.city], data.near_after[request.city]
    lowest = data.bases  # Less once a base is among the neighbours.
    for index in range(len(origins)):
        origin, target = origins[index], targets[index]
        lowest = min(lowest, origin, target)
        stop = state.stops[origin]
        if stop.route != UNROUTED:
            best = _try(data, state, request, best, stop.route, origin, stop.next)
        stop = state.stops[target]
        if stop.route != UNROUTED:
            best = _try(data, state, request, best, stop.route, stop.previous, target)
        if best.timely >= wanted:
            break
    ends_matter = lowest < data.bases or data.open_routes or state.now[0].idle_route
    return _try_route_ends(data, state, request, best) if ends_matter else best


@inlined
def _estimate_times(data: Data, state: State, request: Request, gap: Gap) -> None:
    """Enough for pricing the next cities without a retiming."""
    effect = effect_of(data, state, request.city, request.limits, gap)
    low, high = key_range(state, request.limits, gap.previous, gap.next)
    margin = (high - low) / 10 if high < math.inf else (low + data.unit) * 1e-6
    times = state.times[request.city]
    times.key = min(max(effect.done, low + margin), high - margin)
    times.done, times.release = effect.done, request.limits.release
    times.excess = state.times[gap.next].excess
    times.tail = effect.path_before - effect.done
    if data.can_wait and is_screened(state):
        state.routes[gap.route].finish += effect.waiting


@kernel
def insert(data: Data, state: State, settings: Settings, city: int, travel_price: float) -> bool:
    """False if no place was found."""
    request = Request(
        city,
        precedence_limits(data, state, city),
        travel_price,
        settings.wait_weight,
        state.now[0].makespan - settings.ramp,
        0.5 / settings.ramp if settings.makespan_weight else 0.0,
    )
    best = Candidate(math.inf, UNROUTED, DEPOT, 0)
    if settings.neighbours:
        best = _try_neighbours(data, state, request, settings.neighbours)
    if best.route == UNROUTED:
        best = _try_everywhere(data, state, request, best)
    if best.route == UNROUTED:
        return False
    if data.has_precedence:
        after = following(state, best.route, best.previous)
        _estimate_times(
            data, state, request, gap_at(data, state, city, best.route, best.previous, after)
        )
    link(data, state, city, best.route, best.previous)
    return True
