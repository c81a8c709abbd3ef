"""Every split of the cities among the salesmen, then every order, cut off by a subset table.

It relies on the triangle inequality, and on a city waiting for one head office at most.
In a set of cities, city c is bit c - 1.
"""

from math import inf
from typing import Annotated, Any

import numpy as np

from routekit.search.compiled import FloatRow, FloatTable, entry, inlined, kernel, start_time

Row = Annotated[Any, np.int64, 1]
Table = Annotated[Any, np.int64, 2]
# The rows of the table of whole numbers: per city, per salesman, per step, and the best plan.
OWNER, PREVIOUS, LEFT, AT, VISITED, BEST_ORDER, BEST_OWNER = range(7)
ROWS = 7


@inlined
def _holds(cities: int, city: int) -> bool:
    return city > 0 and (cities >> (city - 1)) & 1 == 1


@kernel
def _fill_ways(travel: FloatTable, heads: Row, ways: FloatTable) -> None:
    """ways[S, c] is the shortest way from c through S and home, if nobody had to wait."""
    size = len(heads)
    for cities in range(len(ways)):
        for origin in range(size):
            ways[cities, origin] = inf if cities else travel[origin, 0]
        for first in range(1, size):
            if _holds(cities, first) and not _holds(cities, heads[first]):
                onward = ways[cities ^ (1 << (first - 1)), first]
                for origin in range(size):
                    ways[cities, origin] = min(ways[cities, origin], travel[origin, first] + onward)


@kernel
def _best_order(
    travel: FloatTable,
    heads: Row,
    ways: FloatTable,
    state: Table,
    done: FloatRow,
    arrive: bool,
    best: float,
) -> float:
    """Visits are tried in the order in which they end, so that each plan is met once."""
    size, step, city = len(heads), 1, 0
    while True:
        city += 1
        if step == size:
            makespan = 0.0
            for stop in range(1, size):
                makespan = max(makespan, done[stop] + travel[stop, 0])
            if makespan < best:
                best = makespan
                for stop in range(size):
                    state[BEST_ORDER, stop] = state[VISITED, stop]
                    state[BEST_OWNER, stop] = state[OWNER, stop]
        if step == size or city == size:
            step -= 1
            if step == 0:
                return best
            city = state[VISITED, step]
            state[LEFT, state[OWNER, city]] ^= 1 << (city - 1)
            state[AT, state[OWNER, city]] = state[PREVIOUS, city]
            continue
        owner, head = state[OWNER, city], heads[city]
        left, at = state[LEFT, owner], state[AT, owner]
        if not _holds(left, city) or _holds(state[LEFT, state[OWNER, head]], head):
            continue
        time = start_time(arrive, done[at], done[head], travel[at, city], 0.0)
        left ^= 1 << (city - 1)
        if time >= done[state[VISITED, step - 1]] and time + ways[left, city] < best:
            done[city], state[PREVIOUS, city], state[VISITED, step] = time, at, city
            state[LEFT, owner], state[AT, owner] = left, city
            step, city = step + 1, 0


@entry
def least_makespan(
    travel: FloatTable,
    heads: Row,
    ways: FloatTable,
    state: Table,
    done: FloatRow,
    salesmen: int,
    arrive: bool,
    best: float,
) -> float:
    """The optimum if it is below `best`, else `best`. `state` and `done` must be zero."""
    _fill_ways(travel, heads, ways)
    city, owner = 1, 0
    while True:
        # Salesmen are alike, so one sets out only if the one before him does.
        if owner == salesmen or (owner > 0 and state[LEFT, owner - 1] == 0):
            city -= 1
            if city == 0:
                return best
            owner = state[OWNER, city]
        else:
            state[OWNER, city] = owner
            state[LEFT, owner] ^= 1 << (city - 1)
            if ways[state[LEFT, owner], 0] < best:
                if city < len(heads) - 1:
                    city, owner = city + 1, 0
                    continue
                best = _best_order(travel, heads, ways, state, done, arrive, best)
        state[LEFT, owner] ^= 1 << (city - 1)
        owner += 1
