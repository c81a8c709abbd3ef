"""One thread's plan, its times and its working space."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.search.compiled import IndexRow, inlined, record, records

_TIME, _INDEX = np.float64, np.uint32
UNROUTED = 2**32 - 1

# Routes are doubly linked lists that begin and end at the depot.
STOP = record(leg=_TIME, previous=_INDEX, next=_INDEX, route=_INDEX, place=_INDEX)
ROUTE = record(
    load=_TIME,  # Travel and service, without waiting.
    finish=_TIME,  # Exact after a retiming, and until the next one moved along with the load.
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
# All routes end to end, each between two depots, with running sums for pricing any segment.
LINE = record(forward=_TIME, backward=_TIME, served=_TIME, city=_INDEX)
SPAN = record(weight=_TIME, start=_INDEX, end=_INDEX)
NOW = record(
    random=np.uint64,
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
    walk=np.int64,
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
    removed: Annotated[Any, REMOVED, 1]
    line: Annotated[Any, LINE, 1]
    spans: Annotated[Any, SPAN, 1]
    pending: IndexRow
    stack: IndexRow
    seen: Annotated[Any, np.int64, 1]
    now: Annotated[Any, NOW, 1]


class Climate(NamedTuple):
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
    longest_string: int
    neighbours: int
    retiming: int
    segment_tries: int


def new_state(size: int, fleet: int, seed: int) -> State:
    now = records(1, NOW)
    now.random = np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)
    return State(
        stops=records(size, STOP),
        routes=records(fleet, ROUTE),
        times=records(size, TIMES),
        order=np.arange(size, dtype=np.uint32),
        kept_routes=records(fleet, ROUTE),
        kept_times=records(size, TIMES),
        best_stops=records(size, STOP),
        removed=records(size, REMOVED),
        line=records(size + 2 * fleet, LINE),
        spans=records(fleet, SPAN),
        pending=np.zeros(size, np.uint32),
        stack=np.zeros(size + 1, np.uint32),
        seen=np.zeros(size, np.int64),
        now=now,
    )


@inlined
def uniform(state: State) -> float:
    """In (0, 1], by Marsaglia's xorshift."""
    now = state.now[0]
    bits = now.random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    now.random = bits
    return (np.int64(bits >> np.uint64(11)) + 1) * 2.0**-53


@inlined
def below(state: State, count: int) -> int:
    return int((1.0 - uniform(state)) * count)
