"""Finding the cheapest place for a removed city, and putting it there."""

import math
from typing import NamedTuple

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.linking import following, leg_into, link
from routekit.solvers.local_search.network import Network, travel, travel_into
from routekit.solvers.local_search.pricing import Gap, Window, effect_of, key_range, window_of
from routekit.solvers.local_search.state import UNROUTED, Climate, State, below

# Overlooking a place now and then varies the repairs.
PLACES_PER_BLINK = 100


class Offer(NamedTuple):
    price: float
    route: int
    previous: int
    timely: int
    """How many of the places tried had no waiting."""


class Errand(NamedTuple):
    """A city to insert, and how its places are priced."""

    city: int
    window: Window
    travel_price: float
    wait_weight: float
    free_until: float
    ramp: float


@inlined
def _gap(net: Network, state: State, city: int, route: int, previous: int, after: int) -> Gap:
    leg_in, leg_out = travel_into(net, city, previous), travel(net, city, after)
    return Gap(route, previous, after, leg_in, leg_out, leg_into(state, route, after))


@inlined
def _overtime(errand: Errand, path: float) -> float:
    over = max(0.0, path - errand.free_until)
    return over * over * errand.ramp


@inlined
def _try(
    net: Network, state: State, errand: Errand, best: Offer, route: int, previous: int, after: int
) -> Offer:
    if net.has_precedence:
        least, most = key_range(state, errand.window, previous, after)
        if least >= most:
            return best
    gap = _gap(net, state, errand.city, route, previous, after)
    detour, timely = gap.leg_in + gap.leg_out - gap.replaced, best.timely + 1
    price = errand.travel_price * detour
    if price < best.price:
        if net.can_wait:
            effect = effect_of(net, state, errand.city, errand.window, gap)
            price += errand.travel_price * errand.wait_weight * effect.waiting
            price += _overtime(errand, effect.path_after) - _overtime(errand, effect.path_before)
        else:
            finish, service = state.routes[route].finish, net.cities[errand.city].service
            price += _overtime(errand, finish + detour + service) - _overtime(errand, finish)
        if price < best.price and below(state, PLACES_PER_BLINK):
            return Offer(price, route, previous, timely)
    return Offer(best.price, best.route, best.previous, timely)


@inlined
def _try_everywhere(net: Network, state: State, errand: Errand, best: Offer) -> Offer:
    for route in range(len(state.routes)):
        previous, after = DEPOT, state.routes[route].first
        while True:
            best = _try(net, state, errand, best, route, previous, after)
            if after == DEPOT:
                break
            previous, after = after, state.stops[after].next
    return best


@inlined
def _try_route_ends(net: Network, state: State, errand: Errand, best: Offer) -> Offer:
    for index in range(2 * len(state.routes)):
        route = state.routes[index // 2]
        previous, after = (route.last, DEPOT) if index % 2 else (DEPOT, route.first)
        best = _try(net, state, errand, best, index // 2, previous, after)
    return best


@inlined
def _try_neighbours(net: Network, state: State, errand: Errand, wanted: int) -> Offer:
    best = Offer(math.inf, UNROUTED, DEPOT, 0)
    ends_matter = net.open_routes or state.now[0].idle_route
    for index in range(net.near_before.shape[1]):
        origin, target = net.near_before[errand.city, index], net.near_after[errand.city, index]
        ends_matter |= origin == DEPOT or target == DEPOT
        stop = state.stops[origin]
        if stop.route != UNROUTED:
            best = _try(net, state, errand, best, stop.route, origin, stop.next)
        stop = state.stops[target]
        if stop.route != UNROUTED:
            best = _try(net, state, errand, best, stop.route, stop.previous, target)
        if best.timely >= wanted:
            break
    return _try_route_ends(net, state, errand, best) if ends_matter else best


@inlined
def _estimate_times(net: Network, state: State, errand: Errand, gap: Gap) -> None:
    """Enough for pricing the next cities without a retiming."""
    effect = effect_of(net, state, errand.city, errand.window, gap)
    least, most = key_range(state, errand.window, gap.previous, gap.next)
    margin = (most - least) / 10 if most < math.inf else (least + net.unit) * 1e-6
    times = state.times[errand.city]
    times.key = min(max(effect.done, least + margin), most - margin)
    times.done, times.release = effect.done, errand.window.release
    times.excess = state.times[gap.next].excess
    times.tail = effect.path_before - effect.done


@kernel
def insert(net: Network, state: State, climate: Climate, city: int, travel_price: float) -> bool:
    """False if no place was found."""
    errand = Errand(
        city,
        window_of(net, state, city),
        travel_price,
        climate.wait_weight,
        state.now[0].makespan - climate.ramp,
        0.5 / climate.ramp if climate.makespan_weight else 0.0,
    )
    best = Offer(math.inf, UNROUTED, DEPOT, 0)
    if climate.neighbours:
        best = _try_neighbours(net, state, errand, climate.neighbours)
    if best.route == UNROUTED:
        best = _try_everywhere(net, state, errand, best)
    if best.route == UNROUTED:
        return False
    if net.has_precedence:
        after = following(state, best.route, best.previous)
        _estimate_times(
            net, state, errand, _gap(net, state, city, best.route, best.previous, after)
        )
    link(net, state, city, best.route, best.previous)
    return True
