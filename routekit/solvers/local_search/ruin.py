"""Removing strings of neighbouring cities, after Christiaens and Vanden Berghe."""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.linking import unlink
from routekit.solvers.local_search.network import Network
from routekit.solvers.local_search.state import UNROUTED, Climate, State, below, uniform

SHARE_AT_RELATIVES = 0.15
SHARE_SPLIT = 0.3


@inlined
def _remove(net: Network, state: State, city: int) -> None:
    now, stop = state.now[0], state.stops[city]
    entry = state.removed[now.removed]
    entry.city, entry.previous, entry.route = city, stop.previous, stop.route
    now.removed += 1
    unlink(net, state, city)


@inlined
def _remove_string(net: Network, state: State, anchor: int, length: int) -> None:
    """Remove cities in a row around the anchor, sometimes sparing a few in the middle."""
    spared = 1 + below(state, 4) if length > 1 and uniform(state) < SHARE_SPLIT else 0
    spared_from = 1 + below(state, length - 1)
    city = anchor
    for _ in range(below(state, length + spared)):
        if state.stops[city].previous != DEPOT:
            city = state.stops[city].previous
    for step in range(length + spared):
        after = state.stops[city].next
        if not spared_from <= step < spared_from + spared:
            _remove(net, state, city)
        if after == DEPOT:
            break
        city = after


@inlined
def _relative_of_removed(net: Network, state: State) -> int:
    city = net.cities[state.removed[below(state, state.now[0].removed)].city]
    count = city.end - city.before
    return net.relatives[city.before + below(state, count)] if count else DEPOT


@kernel
def ruin(net: Network, state: State, climate: Climate) -> None:
    state.now[0].removed = 0
    longest = 1 + below(state, 2 * climate.longest_string)
    wanted = 1 + int(2 * climate.mean_removed * uniform(state))
    centre = anchor = 1 + below(state, len(state.stops) - 1)
    for neighbour in range(net.near_after.shape[1]):
        if anchor != DEPOT and state.stops[anchor].route != UNROUTED:
            _remove_string(net, state, anchor, 1 + below(state, min(longest, wanted)))
            if state.now[0].removed >= wanted:
                break
            if net.has_precedence and uniform(state) < SHARE_AT_RELATIVES:
                anchor = _relative_of_removed(net, state)
                continue
        anchor = net.near_after[centre, neighbour]
