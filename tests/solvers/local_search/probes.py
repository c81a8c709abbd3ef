"""Entries through which the tests reach the inner kernels."""

from routekit.search.compiled import entry, make_ready
from routekit.solvers.local_search.acceptance import draw_threshold, keep_if_good, plan_cost
from routekit.solvers.local_search.data import Data, travel
from routekit.solvers.local_search.exchange import (
    build_tour,
    draw_exchange,
    exchange,
    price_exchange,
    undo_exchange,
)
from routekit.solvers.local_search.insertion import effect_of, gap_at, key_range, precedence_limits
from routekit.solvers.local_search.state import Settings, State, add_work, following, link, unlink
from routekit.solvers.local_search.timing import retime_heads, retime_tails


def probe(function):
    compiled = entry(function)

    def call(*arguments):
        if not compiled.signatures:
            make_ready("a probe", compiled)
        return compiled(*arguments)

    return call


@probe
def travel_time(data: Data, origin: int, target: int):
    return travel(data, origin, target)


@probe
def remove(data: Data, state: State, city: int):
    unlink(data, state, city)
    retime_heads(data, state)
    retime_tails(data, state)


@probe
def insert_if_safe(data: Data, state: State, city: int, route: int, previous: int):
    """Whether the keys allow the place, the predicted effect, and whether it could be retimed."""
    limits, after = precedence_limits(data, state, city), following(state, route, previous)
    low, high = key_range(state, limits, previous, after)
    effect = effect_of(data, state, city, limits, gap_at(data, state, city, route, previous, after))
    if low >= high:
        return False, effect, False
    link(data, state, city, route, previous)
    return True, effect, retime_heads(data, state)


@probe
def force_exchange(data: Data, state: State, settings: Settings, threshold: float):
    """Make a drawn exchange whatever its price, and keep it if it meets the threshold."""
    build_tour(data, state, settings)
    one, two = draw_exchange(data, state)
    first, second, service = price_exchange(data, state, one, two)
    add_work(state, one.route, first, service)
    add_work(state, two.route, second, -service)
    exchange(data, state, one, two)
    kept = keep_if_good(data, state, settings, threshold)
    if not kept:
        undo_exchange(data, state, one, two)
    return kept


@probe
def cost_and_threshold(state: State, settings: Settings):
    return plan_cost(state, settings), draw_threshold(state, settings)
