"""Changing the routes, with their loads kept exact."""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined
from routekit.solvers.local_search.network import Network, travel
from routekit.solvers.local_search.state import UNROUTED, State


@inlined
def following(state: State, route: int, city: int) -> int:
    return state.routes[route].first if city == DEPOT else state.stops[city].next


@inlined
def leg_into(state: State, route: int, city: int) -> float:
    return state.routes[route].way_home if city == DEPOT else state.stops[city].leg


@inlined
def mark_stale(state: State, city: int) -> None:
    state.now[0].stale_from = min(state.now[0].stale_from, state.times[city].rank)


@inlined
def join(net: Network, state: State, route: int, origin: int, target: int) -> float:
    """Make the target follow the origin, and give the leg between them."""
    leg = travel(net, origin, target)
    if origin == DEPOT:
        state.routes[route].first = target
    else:
        state.stops[origin].next = target
    if target == DEPOT:
        state.routes[route].last, state.routes[route].way_home = origin, leg
    else:
        state.stops[target].previous, state.stops[target].leg = origin, leg
        if net.has_precedence:
            mark_stale(state, target)
    return leg


@inlined
def add_load(state: State, route: int, driving: float, service: float) -> None:
    state.now[0].travel += driving
    state.routes[route].load += driving + service
    state.routes[route].finish += driving + service


@inlined
def unlink(net: Network, state: State, city: int) -> None:
    """The city keeps its place among the precedences, with no travel of its own."""
    stop = state.stops[city]
    saved = stop.leg + leg_into(state, stop.route, stop.next)
    shortcut = join(net, state, stop.route, stop.previous, stop.next)
    add_load(state, stop.route, shortcut - saved, -net.cities[city].service)
    stop.previous, stop.next, stop.route, stop.leg = DEPOT, DEPOT, UNROUTED, 0.0
    mark_stale(state, city)


@inlined
def link(net: Network, state: State, city: int, route: int, previous: int) -> None:
    after = following(state, route, previous)
    replaced = leg_into(state, route, after)
    detour = join(net, state, route, previous, city) + join(net, state, route, city, after)
    add_load(state, route, detour - replaced, net.cities[city].service)
    state.stops[city].route = route
