"""Exchanging two segments, so that a city comes next to one of its neighbours.

Within a route the two are adjacent: that gives reversals and or-moves. Between routes it gives
tail exchanges, cross exchanges, and moves of one segment where the other is empty. Prefix sums
over the giant tour, which is the routes laid end to end, price each in constant time.
"""

import math
from typing import NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.search.compiled import IndexTable, inlined, kernel
from routekit.solvers.local_search.acceptance import (
    NEVER,
    draw_threshold,
    keep_if_good,
    latest_finish,
    looks_promising,
    restore,
    restore_work,
)
from routekit.solvers.local_search.data import Data, travel, travel_into
from routekit.solvers.local_search.parameters import MOVES
from routekit.solvers.local_search.state import (
    Settings,
    State,
    add_work,
    any_stop,
    below,
    is_screened,
    join,
    uniform,
)


class Segment(NamedTuple):
    """The places from `start` up to `end`, which is left out. It may be empty."""

    route: int
    start: int
    end: int
    reverse: int
    """1 if it is to be driven backwards."""


Exchange = tuple[Segment, Segment]


@inlined
def cut(route: int, start: int, end: int, reverse: int) -> Segment:
    """Built through a kernel, a segment has the same integer types whatever it is built from."""
    return Segment(route, start, end, reverse)


@kernel
def build_tour(data: Data, state: State, settings: Settings) -> None:
    """Also weigh each route by what one more unit of time on it adds to the cost."""
    place, latest, exp_sum = 0, latest_finish(state), 0.0
    for index in range(len(state.routes)):
        span, route = state.spans[index], state.routes[index]
        span.weight = math.exp((route.finish - latest) / settings.softness)
        exp_sum += span.weight
        span.start = place + 1
        previous, city, forward, backward, served = DEPOT, route.first, 0.0, 0.0, 0.0
        state.tour[place].city, state.tour[place].site = DEPOT, data.starts[index]
        while city != DEPOT:
            place += 1
            forward += state.stops[city].leg
            if previous != DEPOT:
                backward += (
                    state.stops[city].leg if data.symmetric else travel(data, city, previous)
                )
            served += data.cities[city].service
            entry = state.tour[place]
            entry.city, entry.site, entry.served = city, city, served
            entry.forward, entry.backward = forward, backward
            state.stops[city].place = place
            previous, city = city, state.stops[city].next
        span.end = place + 1
        state.tour[place + 1].city, state.tour[place + 1].site = DEPOT, data.ends[index]
        place += 2
    for index in range(len(state.routes)):
        state.spans[index].weight *= settings.makespan_weight / exp_sum


@inlined
def _drive(data: Data, state: State, origin: int, segment: Segment) -> tuple[float, int]:
    """The travel from the origin through the segment, and the city where that ends."""
    if segment.start == segment.end:
        return 0.0, origin
    first, last = state.tour[np.uint32(segment.start)], state.tour[np.uint32(segment.end - 1)]
    if segment.reverse:
        return travel_into(data, last.city, origin) + last.backward - first.backward, first.city
    return travel(data, origin, first.city) + last.forward - first.forward, last.city


@inlined
def added_travel(data: Data, state: State, old: Segment, new: Segment, more: Segment) -> float:
    """What a route gains if `new` and then `more` take the place of `old`."""
    origin, target = state.tour[np.uint32(old.start - 1)].site, state.tour[np.uint32(old.end)].site
    before, city = _drive(data, state, origin, Segment(old.route, old.start, old.end, 0))
    before += travel(data, city, target)
    first, city = _drive(data, state, origin, new)
    second, city = _drive(data, state, city, more)
    return first + second + travel(data, city, target) - before


@inlined
def service_in(data: Data, state: State, segment: Segment) -> float:
    if segment.start == segment.end:
        return 0.0
    first, last = state.tour[np.uint32(segment.start)], state.tour[np.uint32(segment.end - 1)]
    return last.served - first.served + data.cities[first.city].service


@inlined
def city_in(state: State, segment: Segment, step: int) -> int:
    return state.tour[segment.end - 1 - step if segment.reverse else segment.start + step].city


@inlined
def _append(data: Data, state: State, route: int, origin: int, segment: Segment) -> int:
    for step in range(segment.end - segment.start):
        city = city_in(state, segment, step)
        join(data, state, route, origin, city)
        state.stops[city].route, origin = route, city
    return origin


@kernel
def splice(data: Data, state: State, old: Segment, new: Segment, more: Segment) -> None:
    """Relink a route with `new` and then `more` in the place of `old`. The tour is not changed."""
    city = _append(data, state, old.route, state.tour[old.start - 1].city, new)
    city = _append(data, state, old.route, city, more)
    join(data, state, old.route, city, state.tour[old.end].city)


@inlined
def _neighbour(state: State, near: IndexTable, city: int) -> int:
    return near[city, int((1.0 - uniform(state)) ** 2 * min(MOVES.neighbours_drawn, near.shape[1]))]


@inlined
def _reversal(route: int, start: int, end: int) -> Exchange:
    return cut(route, start, end, 1), cut(route, end, end, 0)


@inlined
def _at_depot(state: State, route: int, here: int) -> Exchange:
    """Turn round a route or one of its ends, or hand that end to another salesman."""
    span, other, kind = state.spans[route], below(state, len(state.routes)), below(state, 3)
    start = here if kind == 0 else span.start
    end = here + 1 if kind == 1 else span.end
    if other == route or kind == 2:
        return _reversal(route, start, end)
    place = state.spans[other].start if below(state, 2) else state.spans[other].end
    return cut(route, start, end, below(state, 2)), cut(other, place, place, 0)


@inlined
def _within(data: Data, state: State, route: int, here: int, there: int) -> Exchange:
    if below(state, 3) == 0:
        shift = below(state, 2)
        return _reversal(route, min(here, there) + shift, max(here, there) + shift)
    # The third cut goes where the city that loses its predecessor finds a close one.
    third = state.stops[_neighbour(state, data.near_before, state.tour[here + 1].site)].place + 1
    reverse = 1 if below(state, 4) == 0 else 0
    if here < there:
        third = third if there < third <= state.spans[route].end else there + 1
        return cut(route, here + 1, there, reverse), cut(route, there, third, 0)
    third = third if there < third <= here else here
    return cut(route, there, third, 0), cut(route, third, here + 1, 0)


@inlined
def _between(data: Data, state: State, route: int, here: int, other: int, there: int) -> Exchange:
    reverse, own_end, span = below(state, 2), state.spans[route].end, state.spans[other]
    room = there + 1 - span.start if reverse else span.end - there
    whole = uniform(state) < MOVES.share_of_tails
    length = room if whole else 1 + int((1.0 - uniform(state)) ** 3 * room)
    start = there + 1 - length if reverse else there
    taken = cut(other, start, start + length, reverse)
    if whole:
        return cut(route, here + 1, own_end, reverse), taken
    far_end = state.tour[start if reverse else start + length - 1].city
    third = state.stops[_neighbour(state, data.near_after, far_end)].place
    return cut(route, here + 1, third if here < third < own_end else here + 1, reverse), taken


@inlined
def draw_exchange(data: Data, state: State) -> Exchange:
    city = any_stop(data, state)
    neighbour = _neighbour(state, data.near_after, city)
    here, there = state.stops[city], state.stops[neighbour]
    if neighbour < data.bases or uniform(state) < MOVES.share_at_depot:
        return _at_depot(state, here.route, here.place)
    if here.route == there.route:
        return _within(data, state, here.route, here.place, there.place)
    return _between(data, state, here.route, here.place, there.route, there.place)


@inlined
def forwards(route: int, start: int, end: int) -> Segment:
    return Segment(route, start, end, 0)


@inlined
def price_exchange(
    data: Data, state: State, one: Segment, two: Segment
) -> tuple[float, float, float]:
    """The travel that each route gains, and the service that passes to the first."""
    nothing = forwards(one.route, 0, 0)
    if one.route == two.route:
        both = forwards(one.route, one.start, two.end)
        return added_travel(data, state, both, two, one), 0.0, 0.0
    return (
        added_travel(data, state, one, two, nothing),
        added_travel(data, state, two, one, nothing),
        service_in(data, state, two) - service_in(data, state, one),
    )


@inlined
def exchange(data: Data, state: State, one: Segment, two: Segment) -> None:
    nothing = forwards(one.route, 0, 0)
    if one.route == two.route:
        splice(data, state, forwards(one.route, one.start, two.end), two, one)
    else:
        splice(data, state, one, two, nothing)
        splice(data, state, two, one, nothing)


@inlined
def undo_exchange(data: Data, state: State, one: Segment, two: Segment) -> None:
    nothing = forwards(one.route, 0, 0)
    splice(data, state, one, forwards(one.route, one.start, one.end), nothing)
    splice(data, state, two, forwards(two.route, two.start, two.end), nothing)
    restore(state)


@inlined
def changes_nothing(one: Segment, two: Segment) -> bool:
    first, second = one.end - one.start, two.end - two.start
    if one.route != two.route:
        return first + second == 0
    return (first == 0 and not two.reverse) or (second == 0 and (first < 2 or not one.reverse))


@inlined
def _time_along(state: State, segment: Segment, place: int) -> float:
    """From the city at which the segment is entered to the one at this place, without waiting."""
    here = state.tour[place]
    if segment.reverse:
        first = state.tour[segment.end - 1]
        return first.backward + first.served - here.backward - here.served
    first = state.tour[segment.start]
    return here.forward + here.served - first.forward - first.served


@kernel
def _breaks_order(
    data: Data, state: State, moved: Segment, other: Segment, entered: float, slack: float
) -> bool:
    """Whether a segment, entered at this time, comes far too early or late for some relative."""
    for place in range(moved.start, moved.end):
        city, done = state.tour[place].city, entered + _time_along(state, moved, place)
        links = data.cities[city]
        for link in range(links.before, links.end):
            relative = data.relatives[link]
            there, lead = state.stops[relative].place, state.times[relative].done - done
            wait = lead if link < links.after else -lead
            if moved.start <= there < moved.end:
                if moved.reverse:
                    return True
            elif wait > slack and not other.start <= there < other.end:
                return True
    return False


@inlined
def _entered(data: Data, state: State, place: int, segment: Segment) -> float:
    """When the segment's first city is done, if it comes after this place."""
    before, city = state.tour[place], city_in(state, segment, 0)
    leg = travel(data, before.site, city) if segment.start < segment.end else 0.0
    return state.times[before.city].done + leg + data.cities[city].service


@inlined
def _is_untimely(data: Data, state: State, settings: Settings, one: Segment, two: Segment) -> bool:
    """Most long exchanges are, which a few of their cities show sooner than a retiming does."""
    idle = state.now[0].makespan - min(
        state.kept_routes[one.route].finish, state.kept_routes[two.route].finish
    )
    slack = idle + MOVES.untimely_temperatures * settings.temperature
    first = _entered(data, state, one.start - 1, two)
    if one.route != two.route:
        second = _entered(data, state, two.start - 1, one)
    elif two.start == two.end:
        second = _entered(data, state, one.start - 1, one)
    else:
        second = first + _time_along(state, two, two.start if two.reverse else two.end - 1)
    return _breaks_order(data, state, two, one, first, slack) or _breaks_order(
        data, state, one, two, second, slack
    )


@inlined
def _try_exchange(data: Data, state: State, settings: Settings) -> bool:
    """True if it went as far as relinking."""
    one, two = draw_exchange(data, state)
    if changes_nothing(one, two):
        return False
    first, second, service = price_exchange(data, state, one, two)
    # The cost is convex in the finishes, so its tangent is a lower bound.
    tangent = (
        state.spans[one.route].weight * (first + service)
        + state.spans[two.route].weight * (second - service)
        + settings.travel_weight * (first + second)
    )
    if settings.retiming == NEVER and tangent > MOVES.hopeless_temperatures * settings.temperature:
        return False
    threshold = draw_threshold(state, settings)
    add_work(state, one.route, first, service)
    add_work(state, two.route, second, -service)
    if not looks_promising(data, state, settings, threshold) or (
        data.has_precedence and is_screened(state) and _is_untimely(data, state, settings, one, two)
    ):
        restore_work(state)
        return False
    exchange(data, state, one, two)
    if keep_if_good(data, state, settings, threshold):
        build_tour(data, state, settings)
    else:
        undo_exchange(data, state, one, two)
    return True


@kernel
def exchange_segments(data: Data, state: State, settings: Settings, tries: int) -> None:
    build_tour(data, state, settings)
    while tries > 0:
        relinked = _try_exchange(data, state, settings)
        tries -= 1 + len(state.stops) // MOVES.cities_per_try if relinked else 1
