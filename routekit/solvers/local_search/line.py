"""The routes laid end to end, on which exchanging two segments is priced in constant time."""

import math
from typing import NamedTuple

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.acceptance import latest_finish
from routekit.solvers.local_search.linking import join
from routekit.solvers.local_search.network import Network, travel, travel_into
from routekit.solvers.local_search.state import Climate, State


class Segment(NamedTuple):
    """The places from `start` up to `end`, which is left out. It may be empty."""

    route: int
    start: int
    end: int
    turned: int
    """1 if it is to be driven backwards."""


@inlined
def cut(route: int, start: int, end: int, turned: int) -> Segment:
    """Built through a kernel, a segment has the same integer types whatever it is built from."""
    return Segment(route, start, end, turned)


@kernel
def lay_line(net: Network, state: State, climate: Climate) -> None:
    """Also weigh each route by what one more unit of time on it adds to the cost."""
    place, latest, crowd = 0, latest_finish(state), 0.0
    for index in range(len(state.routes)):
        span, route = state.spans[index], state.routes[index]
        span.weight = math.exp((route.finish - latest) / climate.softness)
        crowd += span.weight
        span.start = place + 1
        previous, city, forward, backward, served = DEPOT, route.first, 0.0, 0.0, 0.0
        state.line[place].city = DEPOT
        while city != DEPOT:
            place += 1
            forward += state.stops[city].leg
            backward += travel(net, city, previous) if previous != DEPOT else 0.0
            served += net.cities[city].service
            entry = state.line[place]
            entry.city, entry.forward, entry.backward, entry.served = (
                city,
                forward,
                backward,
                served,
            )
            state.stops[city].place = place
            previous, city = city, state.stops[city].next
        span.end = place + 1
        state.line[place + 1].city = DEPOT
        place += 2
    for index in range(len(state.routes)):
        state.spans[index].weight *= climate.makespan_weight / crowd


@inlined
def _drive(net: Network, state: State, origin: int, segment: Segment) -> tuple[float, int]:
    """The travel from the origin through the segment, and the city where that ends."""
    if segment.start == segment.end:
        return 0.0, origin
    first, last = state.line[segment.start], state.line[segment.end - 1]
    if segment.turned:
        return travel_into(net, last.city, origin) + last.backward - first.backward, first.city
    return travel(net, origin, first.city) + last.forward - first.forward, last.city


@inlined
def added_travel(net: Network, state: State, old: Segment, new: Segment, more: Segment) -> float:
    """What a route gains if `new` and then `more` take the place of `old`."""
    origin, target = state.line[old.start - 1].city, state.line[old.end].city
    before, city = _drive(net, state, origin, Segment(old.route, old.start, old.end, 0))
    before += travel(net, city, target)
    first, city = _drive(net, state, origin, new)
    second, city = _drive(net, state, city, more)
    return first + second + travel(net, city, target) - before


@inlined
def service_in(net: Network, state: State, segment: Segment) -> float:
    if segment.start == segment.end:
        return 0.0
    first, last = state.line[segment.start], state.line[segment.end - 1]
    return last.served - first.served + net.cities[first.city].service


@inlined
def _append(net: Network, state: State, route: int, origin: int, segment: Segment) -> int:
    for step in range(segment.end - segment.start):
        city = state.line[segment.end - 1 - step if segment.turned else segment.start + step].city
        join(net, state, route, origin, city)
        state.stops[city].route, origin = route, city
    return origin


@kernel
def splice(net: Network, state: State, old: Segment, new: Segment, more: Segment) -> None:
    """Relink a route with `new` and then `more` in the place of `old`. The line is not changed."""
    city = _append(net, state, old.route, state.line[old.start - 1].city, new)
    city = _append(net, state, old.route, city, more)
    join(net, state, old.route, city, state.line[old.end].city)
