"""Heads and tails: the longest paths to and from each city."""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel, release_lag, start_time
from routekit.solvers.local_search.data import Data
from routekit.solvers.local_search.state import UNROUTED, State

UNTIMED = 2**32 - 1
# Sets equal times apart by rank, and leaves room for some twenty halvings between them.
KEY_STEP = 1e-10


@inlined
def done_after(data: Data, city: int, free: float, leg: float, release: float) -> float:
    return start_time(data.arrive, free, release, leg, 0.0) + data.cities[city].service


@inlined
def lag(data: Data, state: State, city: int) -> float:
    """The least time from a city's release until it is done."""
    return data.cities[city].service + release_lag(data.arrive, state.stops[city].leg)


@inlined
def _time_city(data: Data, state: State, city: int, rank: int) -> int:
    """Time the city, or else give one that must be timed first."""
    stop, times = state.stops[city], state.times
    if times[stop.previous].rank == UNTIMED:
        return stop.previous
    release = 0.0
    for link in range(data.cities[city].before, data.cities[city].after):
        before = data.relatives[link]
        if times[before].rank == UNTIMED:
            return before
        release = max(release, times[before].done)
    done = done_after(data, city, times[stop.previous].done, stop.leg, release)
    times[city].done, times[city].release, times[city].rank = done, release, rank
    times[city].key = (done + KEY_STEP * data.unit) * (1.0 + KEY_STEP * rank)
    state.order[rank] = city
    return DEPOT


@kernel
def retime_heads(data: Data, state: State) -> bool:
    """Retime from the first change on, mostly in the old order. False if there is a deadlock."""
    now, size = state.now[0], len(state.order)
    first = rank = now.stale_from
    now.stale_from, now.retimed = size, True
    for place in range(first, size):
        state.pending[place] = state.order[place]
        state.times[state.order[place]].rank = UNTIMED
    for place in range(first, size):
        city, depth = state.pending[place], 0
        while state.times[city].rank == UNTIMED:
            blocker = _time_city(data, state, city, rank)
            if blocker == DEPOT:
                rank += 1
                if depth:
                    depth -= 1
                    city = state.stack[depth]
            elif depth == size - first:
                return False
            else:
                state.stack[depth], city = city, blocker
                depth += 1
    for index in range(len(state.routes)):
        route = state.routes[index]
        route.finish = state.times[route.last].done + route.way_home
    return True


@kernel
def retime_tails(data: Data, state: State) -> None:
    for rank in range(len(state.order) - 1, 0, -1):
        city = state.order[rank]
        stop, times, tail = state.stops[city], state.times[city], 0.0
        for link in range(data.cities[city].after, data.cities[city].end):
            after = data.relatives[link]
            tail = max(tail, lag(data, state, after) + state.times[after].tail)
        if stop.route != UNROUTED:
            route = state.routes[stop.route]
            leg_out = route.way_home if stop.next == DEPOT else state.stops[stop.next].leg
            tail = max(tail, leg_out + data.cities[stop.next].service + state.times[stop.next].tail)
            # Under arrive, a wait at the door is no part of the path over the leg.
            unhindered = state.times[stop.previous].done + stop.leg + data.cities[city].service
            times.excess = (unhindered if data.arrive else times.done) + tail - route.finish
        times.tail = tail
