"""Segment exchanges under a day's rules. Those that travel alone does not rule out are timed."""

from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.acceptance import NEVER, draw_threshold, restore_work
from routekit.solvers.local_search.data import Data, travel
from routekit.solvers.local_search.day.acceptance import (
    assume_no_waiting,
    day_cost,
    distrusts_estimate,
    keep_if_good,
    restore_day,
)
from routekit.solvers.local_search.day.state import WARP, Day, origin_slot
from routekit.solvers.local_search.day.timing import shift_end, unwarped_start
from routekit.solvers.local_search.exchange import (
    Segment,
    build_tour,
    changes_nothing,
    city_in,
    draw_exchange,
    exchange,
    forwards,
    price_exchange,
    undo_exchange,
)
from routekit.solvers.local_search.parameters import MOVES
from routekit.solvers.local_search.state import Settings, State, add_work


@inlined
def _moves_first_stops(state: State, day: Day, segment: Segment) -> bool:
    return segment.start < state.spans[segment.route].start + day.team[segment.route].first


@kernel
def _hand_over(state: State, day: Day, segment: Segment, route: int) -> bool:
    """Move its load and count to the route. False if skills or a group forbid that."""
    load = 0.0
    for place in range(segment.start, segment.end):
        city = state.tour[place].city
        mate = state.stops[day.visits[city].mate].place
        if not (day.may_serve[city, route] and segment.start <= mate < segment.end):
            return False
        load += day.visits[city].demand
    giver, taker, stops = day.duties[segment.route], day.duties[route], segment.end - segment.start
    giver.load, giver.stops = giver.load - load, giver.stops - stops
    taker.load, taker.stops = taker.load + load, taker.stops + stops
    return True


@kernel
def _time_splice(
    data: Data, state: State, day: Day, old: Segment, new: Segment, more: Segment, most_warp: float
) -> bool:
    """Estimate the route's finish and warp, keeping the releases. False beyond `most_warp`."""
    route, entry = old.route, state.tour[old.start - 1]
    before = day.times[origin_slot(day, route, entry.city)]
    site, free, warp = entry.site, before.done, before.warp
    for segment in (new, more, forwards(route, old.end, state.spans[route].end)):
        for step in range(segment.end - segment.start):
            city = city_in(state, segment, step)
            leg, latest = travel(data, site, city), day.visits[city].latest
            start = unwarped_start(data, day, city, free, leg, day.times[city].release)
            site, free = city, min(start, latest) + data.cities[city].service
            warp += max(0.0, start - latest)
            if warp > most_warp:
                return False
    home = 0.0 if site < data.bases else free + travel(data, site, data.ends[route])
    state.routes[route].finish = min(home, shift_end(day, route))
    day.duties[route].warp = warp + max(0.0, home - shift_end(day, route))
    return True


@inlined
def _estimate(
    data: Data, state: State, day: Day, settings: Settings, one: Segment, two: Segment, gain: float
) -> bool:
    """Leave the loads and times that the exchange would give. False if it is hopeless."""
    if one.route != two.route and not (
        _hand_over(state, day, one, two.route) and _hand_over(state, day, two, one.route)
    ):
        return False
    if distrusts_estimate(data, state, settings):
        assume_no_waiting(state, day)
        return True
    most_warp, nothing = gain / day.prices[WARP], forwards(one.route, 0, 0)
    if one.route == two.route:
        both = forwards(one.route, one.start, two.end)
        return _time_splice(data, state, day, both, two, one, most_warp)
    return _time_splice(data, state, day, one, two, nothing, most_warp) and _time_splice(
        data, state, day, two, one, nothing, most_warp
    )


@inlined
def _try_exchange(data: Data, state: State, day: Day, settings: Settings) -> bool:
    """True if it went as far as relinking."""
    one, two = draw_exchange(data, state)
    if changes_nothing(one, two):
        return False
    if _moves_first_stops(state, day, one) or _moves_first_stops(state, day, two):
        return False
    first, second, service = price_exchange(data, state, one, two)
    # What the exchange gains at best, if it ends all warp and the finishes move with the work.
    gain = MOVES.hopeless_temperatures * settings.temperature - (
        state.spans[one.route].weight * (first + service)
        + state.spans[two.route].weight * (second - service)
        + settings.travel_weight * (first + second)
    )
    gain += day.prices[WARP] * (day.duties[one.route].warp + day.duties[two.route].warp)
    if settings.retiming == NEVER and gain < 0:
        return False
    threshold = draw_threshold(state, settings)
    add_work(state, one.route, first, service)
    add_work(state, two.route, second, -service)
    if not (
        _estimate(data, state, day, settings, one, two, gain)
        and day_cost(data, state, day, settings) <= threshold
    ):
        restore_work(state)
        restore_day(state, day)
        return False
    exchange(data, state, one, two)
    if keep_if_good(data, state, day, settings, threshold):
        build_tour(data, state, settings)
    else:
        undo_exchange(data, state, one, two)
        restore_day(state, day)
    return True


@kernel
def exchange_segments(data: Data, state: State, day: Day, settings: Settings, tries: int) -> None:
    build_tour(data, state, settings)
    while tries > 0:
        relinked = _try_exchange(data, state, day, settings)
        tries -= 1 + len(state.stops) // MOVES.cities_per_try if relinked else 1
