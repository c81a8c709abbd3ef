"""Entries through which the tests reach the inner kernels."""

from routekit.search.compiled import entry, make_ready
from routekit.solvers.local_search.acceptance import keep_if_good
from routekit.solvers.local_search.exchanges import draw_exchange
from routekit.solvers.local_search.insertion import _gap
from routekit.solvers.local_search.line import lay_line
from routekit.solvers.local_search.linking import add_load, following, link, unlink
from routekit.solvers.local_search.network import Network, travel
from routekit.solvers.local_search.pricing import effect_of, key_range, window_of
from routekit.solvers.local_search.segments import _undo, exchange, price_exchange
from routekit.solvers.local_search.state import Climate, State
from routekit.solvers.local_search.timing import retime_heads, retime_tails


def probe(function):
    compiled = entry(function)

    def call(*arguments):
        if not compiled.signatures:
            make_ready("a probe", compiled)
        return compiled(*arguments)

    return call


@probe
def travel_time(net: Network, origin: int, target: int):
    return travel(net, origin, target)


@probe
def remove(net: Network, state: State, city: int):
    unlink(net, state, city)
    retime_heads(net, state)
    retime_tails(net, state)


@probe
def insert_if_safe(net: Network, state: State, city: int, route: int, previous: int):
    """Whether the keys allow the place, the predicted effect, and whether it could be retimed."""
    window, after = window_of(net, state, city), following(state, route, previous)
    least, most = key_range(state, window, previous, after)
    effect = effect_of(net, state, city, window, _gap(net, state, city, route, previous, after))
    if least >= most:
        return False, effect, False
    link(net, state, city, route, previous)
    return True, effect, retime_heads(net, state)


@probe
def force_exchange(net: Network, state: State, climate: Climate, threshold: float):
    """Make a drawn exchange whatever its price, and keep it if it meets the threshold."""
    lay_line(net, state, climate)
    one, two = draw_exchange(net, state)
    first, second, service = price_exchange(net, state, one, two)
    add_load(state, one.route, first, service)
    add_load(state, two.route, second, -service)
    exchange(net, state, one, two)
    kept = keep_if_good(net, state, climate, threshold)
    if not kept:
        _undo(net, state, one, two)
    return kept
