"""One thread's plan, its times and its working space, and changing its links."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.search.compiled import IndexRow, inlined, record, records
from routekit.solvers.local_search.data import Data, travel
from routekit.solvers.local_search.draws import Generator, draw_below, draw_uniform, new_generator
from routekit.solvers.local_search.parameters import MOVES

_TIME, _INDEX = np.float64, np.uint32
UNROUTED = 2**32 - 1

# Routes are doubly linked lists in which `DEPOT` stands for the route's own start and end.
STOP = record(leg=_TIME, previous=_INDEX, next=_INDEX, route=_INDEX, place=_INDEX)
ROUTE = record(
    work=_TIME,  # Travel and service, without waiting.
    finish=_TIME,  # Exact after a retiming, and until the next one moved along with the work.
    way_home=_TIME,
    first=_INDEX,
    last=_INDEX,
)
TIMES = record(
    done=_TIME,
    release=_TIME,
    tail=_TIME,  # The longest path from being done to the end of the day.
    excess=_TIME,  # The longest path over the leg into the city, less its route's finish.
    key=_TIME,  # Rises strictly along routes and precedences, which rules out deadlock.
    rank=_INDEX,  # Its place in `order`.
)
REMOVED = record(score=_TIME, city=_INDEX, previous=_INDEX, route=_INDEX, turn=_INDEX)
# The giant tour: all routes end to end, each between two `DEPOT`s, with prefix sums. The `site` of
# a stop is the stop, and that of a `DEPOT` the base that it stands for.
TOUR = record(forward=_TIME, backward=_TIME, served=_TIME, city=_INDEX, site=_INDEX)
SPAN = record(weight=_TIME, start=_INDEX, end=_INDEX)
NOW = record(
    travel=_TIME,
    cost=_TIME,
    makespan=_TIME,
    best_makespan=_TIME,
    best_travel=_TIME,
    kept_travel=_TIME,
    stale_from=np.int64,  # The first place in `order` whose times may be wrong.
    retimed=np.bool_,
    removed=np.int64,
    idle_route=np.int64,
    stamp=np.int64,
)


class State(NamedTuple):
    stops: Annotated[Any, STOP, 1]
    routes: Annotated[Any, ROUTE, 1]
    times: Annotated[Any, TIMES, 1]
    order: IndexRow
    """The cities, each after all that it waits for."""
    kept_routes: Annotated[Any, ROUTE, 1]
    kept_times: Annotated[Any, TIMES, 1]
    """With kept_routes, what a rejected move goes back to."""
    best_stops: Annotated[Any, STOP, 1]
    pinned: Annotated[Any, np.bool_, 1]
    """The stops that no ruin removes."""
    removed: Annotated[Any, REMOVED, 1]
    tour: Annotated[Any, TOUR, 1]
    spans: Annotated[Any, SPAN, 1]
    pending: IndexRow
    stack: IndexRow
    seen: Annotated[Any, np.int64, 1]
    generator: Generator
    now: Annotated[Any, NOW, 1]


class Settings(NamedTuple):
    """What steers a batch of moves."""

    temperature: float
    softness: float
    """Routes that finish within about this time of the makespan count towards it."""
    makespan_weight: float
    travel_weight: float
    ramp: float
    """Insertions pay for coming within this time of the makespan."""
    wait_weight: float
    mean_removed: float
    neighbours: int
    """An insertion tries about so many places; with 0, all."""
    retiming: int


def new_state(size: int, fleet: int, seed: int) -> State:
    return State(
        stops=records(size, STOP),
        routes=records(fleet, ROUTE),
        times=records(size, TIMES),
        order=np.arange(size, dtype=np.uint32),
        kept_routes=records(fleet, ROUTE),
        kept_times=records(size, TIMES),
        best_stops=records(size, STOP),
        pinned=np.zeros(size, np.bool_),
        removed=records(size, REMOVED),
        tour=records(size + 2 * fleet, TOUR),
        spans=records(fleet, SPAN),
        pending=np.zeros(size, np.uint32),
        stack=np.zeros(size + 1, np.uint32),
        seen=np.zeros(size, np.int64),
        generator=new_generator(seed),
        now=records(1, NOW),
    )


@inlined
def uniform(state: State) -> float:
    return draw_uniform(state.generator)


@inlined
def below(state: State, count: int) -> int:
    return draw_below(state.generator, count)


@inlined
def is_screened(state: State) -> bool:
    """Whether a retiming takes so long that moves are first judged by estimated waits."""
    return len(state.stops) > MOVES.max_cities_unscreened


@inlined
def any_stop(data: Data, state: State) -> int:
    return data.bases + below(state, len(state.stops) - data.bases)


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
def join(data: Data, state: State, route: int, origin: int, target: int) -> float:
    """Make the target follow the origin, and give the leg between them."""
    if origin == DEPOT:
        state.routes[route].first, site = target, data.starts[route]
    else:
        state.stops[origin].next, site = target, np.uint32(origin)
    if target == DEPOT:
        leg = travel(data, site, data.ends[route])
        state.routes[route].last, state.routes[route].way_home = origin, leg
    else:
        leg = travel(data, site, target)
        state.stops[target].previous, state.stops[target].leg = origin, leg
        if data.has_precedence:
            mark_stale(state, target)
    return leg


@inlined
def add_work(state: State, route: int, driving: float, service: float) -> None:
    state.now[0].travel += driving
    state.routes[route].work += driving + service
    state.routes[route].finish += driving + service


@inlined
def unlink(data: Data, state: State, city: int) -> None:
    """The city keeps its place among the precedences, with no travel of its own."""
    stop = state.stops[city]
    saved = stop.leg + leg_into(state, stop.route, stop.next)
    shortcut = join(data, state, stop.route, stop.previous, stop.next)
    add_work(state, stop.route, shortcut - saved, -data.cities[city].service)
    stop.previous, stop.next, stop.route, stop.leg = DEPOT, DEPOT, UNROUTED, 0.0
    mark_stale(state, city)


@inlined
def link(data: Data, state: State, city: int, route: int, previous: int) -> None:
    after = following(state, route, previous)
    replaced = leg_into(state, route, after)
    detour = join(data, state, route, previous, city) + join(data, state, route, city, after)
    add_work(state, route, detour - replaced, data.cities[city].service)
    state.stops[city].route = route
