"""Drawing two segments whose exchange would put a city next to one of its neighbours.

Within a route the two are adjacent: that gives reversals and or-moves. Between routes it gives
tail exchanges, cross exchanges, and moves of one segment where the other is empty.
"""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import IndexTable, inlined
from routekit.solvers.local_search.line import Segment, cut
from routekit.solvers.local_search.network import Network
from routekit.solvers.local_search.state import State, below, uniform

NEIGHBOURS_DRAWN = 12
SHARE_AT_DEPOT = 0.03
SHARE_OF_TAILS = 0.3

Exchange = tuple[Segment, Segment]


@inlined
def _neighbour(state: State, near: IndexTable, city: int) -> int:
    return near[city, int((1.0 - uniform(state)) ** 2 * min(NEIGHBOURS_DRAWN, near.shape[1]))]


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
def _within(net: Network, state: State, route: int, here: int, there: int) -> Exchange:
    if below(state, 3) == 0:
        shift = below(state, 2)
        return _reversal(route, min(here, there) + shift, max(here, there) + shift)
    # The third cut goes where the city that loses its predecessor finds a close one.
    third = state.stops[_neighbour(state, net.near_before, state.line[here + 1].city)].place + 1
    turned = 1 if below(state, 4) == 0 else 0
    if here < there:
        third = third if there < third <= state.spans[route].end else there + 1
        return cut(route, here + 1, there, turned), cut(route, there, third, 0)
    third = third if there < third <= here else here
    return cut(route, there, third, 0), cut(route, third, here + 1, 0)


@inlined
def _between(net: Network, state: State, route: int, here: int, other: int, there: int) -> Exchange:
    turned, own_end, span = below(state, 2), state.spans[route].end, state.spans[other]
    room = there + 1 - span.start if turned else span.end - there
    whole = uniform(state) < SHARE_OF_TAILS
    length = room if whole else 1 + int((1.0 - uniform(state)) ** 3 * room)
    start = there + 1 - length if turned else there
    taken = cut(other, start, start + length, turned)
    if whole:
        return cut(route, here + 1, own_end, turned), taken
    far_end = state.line[start if turned else start + length - 1].city
    third = state.stops[_neighbour(state, net.near_after, far_end)].place
    return cut(route, here + 1, third if here < third < own_end else here + 1, turned), taken


@inlined
def draw_exchange(net: Network, state: State) -> Exchange:
    city = 1 + below(state, len(state.stops) - 1)
    neighbour = _neighbour(state, net.near_after, city)
    here, there = state.stops[city], state.stops[neighbour]
    if neighbour == DEPOT or uniform(state) < SHARE_AT_DEPOT:
        return _at_depot(state, here.route, here.place)
    if here.route == there.route:
        return _within(net, state, here.route, here.place, there.place)
    return _between(net, state, here.route, here.place, there.route, there.place)
