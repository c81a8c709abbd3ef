"""Removing strings of neighbouring cities and inserting them again.

After Christiaens and Vanden Berghe (2020).
"""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.acceptance import (
    AFTER_EACH_INSERTION,
    NEVER,
    draw_threshold,
    keep_if_good,
    looks_promising,
    restore,
)
from routekit.solvers.local_search.data import Data, travel
from routekit.solvers.local_search.insertion import insert
from routekit.solvers.local_search.parameters import MOVES
from routekit.solvers.local_search.state import (
    UNROUTED,
    Settings,
    State,
    any_stop,
    below,
    link,
    uniform,
    unlink,
)
from routekit.solvers.local_search.timing import retime_heads, retime_tails


@inlined
def remove(data: Data, state: State, city: int) -> None:
    now, stop = state.now[0], state.stops[city]
    entry = state.removed[now.removed]
    entry.city, entry.previous, entry.route = city, stop.previous, stop.route
    now.removed += 1
    unlink(data, state, city)


@inlined
def _remove_string(data: Data, state: State, anchor: int, length: int) -> None:
    """Remove cities in a row around the anchor, sometimes sparing a few in the middle."""
    spared = (
        1 + below(state, MOVES.max_spared)
        if length > 1 and uniform(state) < MOVES.share_split
        else 0
    )
    spared_from = 1 + below(state, length - 1)
    city = anchor
    for _ in range(below(state, length + spared)):
        if state.stops[city].previous != DEPOT:
            city = state.stops[city].previous
    for step in range(length + spared):
        after = state.stops[city].next
        if not spared_from <= step < spared_from + spared and not state.pinned[city]:
            remove(data, state, city)
        if after == DEPOT:
            break
        city = after


@inlined
def _relative_of_removed(data: Data, state: State) -> int:
    city = data.cities[state.removed[below(state, state.now[0].removed)].city]
    count = city.end - city.before
    return data.relatives[city.before + below(state, count)] if count else DEPOT


@kernel
def ruin(data: Data, state: State, settings: Settings) -> None:
    state.now[0].removed = 0
    longest = 1 + below(state, MOVES.max_string)
    wanted = 1 + int(2 * settings.mean_removed * uniform(state))
    centre = anchor = any_stop(data, state)
    for neighbour in range(data.near_after.shape[1]):
        if anchor != DEPOT and state.stops[anchor].route != UNROUTED:
            _remove_string(data, state, anchor, 1 + below(state, min(longest, wanted)))
            if state.now[0].removed >= wanted:
                break
            if data.has_precedence and uniform(state) < MOVES.share_at_relatives:
                anchor = _relative_of_removed(data, state)
                continue
        anchor = data.near_after[centre, neighbour]


@inlined
def queue_up(state: State, index: int, score: float) -> None:
    """Give a removed city its `turn` among those removed before it, the lowest score first."""
    removed, place = state.removed, index
    while place and removed[place - 1].score > score:
        removed[place].score = removed[place - 1].score
        removed[place].turn = removed[place - 1].turn
        place -= 1
    removed[place].score, removed[place].turn = score, removed[index].city


@inlined
def _draw_order(data: Data, state: State) -> None:
    """Order the removed cities: at random, by distance from their start, or as removed."""
    removed, kind = state.removed, below(state, 10)
    for index in range(state.now[0].removed):
        city = removed[index].city
        if kind < 5:
            score = uniform(state)
        elif kind < 8:
            score = travel(data, data.starts[removed[index].route], city)
            score *= 1.0 if kind == 7 else -1.0
        else:
            score = state.times[city].key if data.has_precedence else float(index)
            score *= 1.0 if kind == 8 else -1.0
        queue_up(state, index, score)


@inlined
def _recreate(data: Data, state: State, settings: Settings) -> bool:
    now = state.now[0]
    now.idle_route = False
    for index in range(len(state.routes)):
        now.idle_route |= state.routes[index].first == DEPOT
    _draw_order(data, state)
    travel_price = MOVES.min_travel_price + uniform(state)
    for index in range(now.removed):
        if settings.retiming == AFTER_EACH_INSERTION or (settings.retiming != NEVER and not index):
            if not retime_heads(data, state):
                return False
            retime_tails(data, state)
        if not insert(data, state, settings, state.removed[index].turn, travel_price):
            return False
    return True


@inlined
def undo_repair(data: Data, state: State) -> None:
    count = state.now[0].removed
    for index in range(count):
        if state.stops[state.removed[index].city].route != UNROUTED:
            unlink(data, state, state.removed[index].city)
    for index in range(count - 1, -1, -1):
        entry = state.removed[index]
        link(data, state, entry.city, entry.route, entry.previous)
        if data.has_precedence:
            state.times[entry.city] = state.kept_times[entry.city]
    restore(state)


@inlined
def is_unchanged(state: State) -> bool:
    """By the work: a plan that only ties with the old one is rarely worth a retiming."""
    for index in range(len(state.routes)):
        old = state.kept_routes[index].work
        if abs(state.routes[index].work - old) > 1e-13 * old:
            return False
    return below(state, MOVES.ties_per_retiming) > 0


@kernel
def ruin_and_recreate(data: Data, state: State, settings: Settings) -> None:
    threshold = draw_threshold(state, settings)
    ruin(data, state, settings)
    if not (
        _recreate(data, state, settings)
        and not (data.has_precedence and is_unchanged(state))
        and looks_promising(data, state, settings, threshold)
        and keep_if_good(data, state, settings, threshold)
    ):
        undo_repair(data, state)
