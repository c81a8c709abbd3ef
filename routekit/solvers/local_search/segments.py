"""One step of exchanging two segments."""

from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.acceptance import (
    NEVER,
    draw_threshold,
    keep_if_good,
    looks_promising,
    restore,
    restore_loads,
)
from routekit.solvers.local_search.exchanges import draw_exchange
from routekit.solvers.local_search.line import Segment, added_travel, lay_line, service_in, splice
from routekit.solvers.local_search.linking import add_load
from routekit.solvers.local_search.network import Network
from routekit.solvers.local_search.state import Climate, State

# What a priced exchange that needs relinking and retiming costs, in exchanges only priced.
CITIES_PER_TRY = 10
HOPELESS_TEMPERATURES = 8.0


@inlined
def _unturned(route: int, start: int, end: int) -> Segment:
    return Segment(route, start, end, 0)


@inlined
def price_exchange(
    net: Network, state: State, one: Segment, two: Segment
) -> tuple[float, float, float]:
    """The travel that each route gains, and the service that passes to the first."""
    nothing = _unturned(one.route, 0, 0)
    if one.route == two.route:
        return (
            added_travel(net, state, _unturned(one.route, one.start, two.end), two, one),
            0.0,
            0.0,
        )
    return (
        added_travel(net, state, one, two, nothing),
        added_travel(net, state, two, one, nothing),
        service_in(net, state, two) - service_in(net, state, one),
    )


@inlined
def exchange(net: Network, state: State, one: Segment, two: Segment) -> None:
    nothing = _unturned(one.route, 0, 0)
    if one.route == two.route:
        splice(net, state, _unturned(one.route, one.start, two.end), two, one)
    else:
        splice(net, state, one, two, nothing)
        splice(net, state, two, one, nothing)


@inlined
def _undo(net: Network, state: State, one: Segment, two: Segment) -> None:
    nothing = _unturned(one.route, 0, 0)
    splice(net, state, one, _unturned(one.route, one.start, one.end), nothing)
    splice(net, state, two, _unturned(two.route, two.start, two.end), nothing)
    restore(state)


@inlined
def _changes_nothing(one: Segment, two: Segment) -> bool:
    first, second = one.end - one.start, two.end - two.start
    if one.route != two.route:
        return first + second == 0
    return (first == 0 and not two.turned) or (second == 0 and (first < 2 or not one.turned))


@inlined
def _try_exchange(net: Network, state: State, climate: Climate) -> bool:
    """True if it went as far as relinking."""
    one, two = draw_exchange(net, state)
    if _changes_nothing(one, two):
        return False
    first, second, service = price_exchange(net, state, one, two)
    # The cost is convex in the finishes, so its tangent is a lower bound.
    tangent = (
        state.spans[one.route].weight * (first + service)
        + state.spans[two.route].weight * (second - service)
        + climate.travel_weight * (first + second)
    )
    if climate.retiming == NEVER and tangent > HOPELESS_TEMPERATURES * climate.temperature:
        return False
    threshold = draw_threshold(state, climate)
    add_load(state, one.route, first, service)
    add_load(state, two.route, second, -service)
    if not looks_promising(net, state, climate, threshold):
        restore_loads(state)
        return False
    exchange(net, state, one, two)
    if keep_if_good(net, state, climate, threshold):
        lay_line(net, state, climate)
    else:
        _undo(net, state, one, two)
    return True


@kernel
def exchange_segments(net: Network, state: State, climate: Climate, tries: int) -> None:
    lay_line(net, state, climate)
    while tries > 0:
        tries -= 1 + len(state.stops) // CITIES_PER_TRY if _try_exchange(net, state, climate) else 1
