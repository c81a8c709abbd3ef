"""The giant tour: all routes in one row, with a copy of the depot at each end of each.

Leg `p` leads from place `p` to place `p + 1`. Its two ends are numbered `2p` and `2p + 1`.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.search.compiled import (
    FloatRow,
    FloatTable,
    IndexRow,
    IndexTable,
    inlined,
    kernel,
    record,
    records,
)
from routekit.solvers.local_search.data import Data
from routekit.solvers.local_search.draws import Generator, draw_below, new_generator
from routekit.solvers.local_search.parameters import K_OPT
from routekit.solvers.local_search.state import Settings

_TIME, _INDEX = np.float64, np.int64
BRIDGE_CUTS = 4
# A share of a cost that rounding does not reach.
NOISE = 1e-11

VISIT = record(leg=_TIME, city=np.uint32, route=np.uint32)  # With the leg that leaves it.
# A move cuts some legs, and joins the second end of each to the first end of the next.
CUT = record(end=_INDEX, gain=_TIME, tried=_INDEX, rank=_INDEX)
PIECE = record(first=_INDEX, last=_INDEX)  # Places; it is driven backwards if last < first.
NOW = record(
    cost=_TIME,
    best_makespan=_TIME,
    best_work=_TIME,
    queued=_INDEX,
    changed_from=_INDEX,  # Outside these places, the tour is the kept one.
    changed_to=_INDEX,
)


class Tour(NamedTuple):
    visits: Annotated[Any, VISIT, 1]
    clock: FloatRow
    """Per place, the travel and service before it."""
    places: IndexRow
    """Per city."""
    depots: IndexRow
    """Per route the place where it starts, and then the last place."""
    candidates: IndexTable
    """Per city, the few that a move may join it to, nearest first."""
    candidate_legs: FloatTable
    kept: Annotated[Any, VISIT, 1]
    """What a rejected kick goes back to."""
    best: IndexRow
    spare: Annotated[Any, VISIT, 1]
    cuts: Annotated[Any, CUT, 1]
    by_place: Annotated[Any, _INDEX, 1]
    pieces: Annotated[Any, PIECE, 1]
    finishes: FloatRow
    queue: IndexRow
    is_queued: Annotated[Any, np.bool_, 1]
    generator: Generator
    now: Annotated[Any, NOW, 1]
    directed: bool
    """No piece may be driven backwards."""


def new_tour(row: list[int], candidates: Any, legs: Any, directed: bool, seed: int) -> Tour:
    """With every city queued for a descent."""
    visits, size, fleet = records(len(row), VISIT), len(candidates), row.count(DEPOT) - 1
    now = records(1, NOW)
    visits.city, now.queued, now.best_makespan = row, size, math.inf
    room = max(K_OPT.max_cuts, BRIDGE_CUTS)
    return Tour(
        visits=visits,
        clock=np.zeros(len(row)),
        places=np.zeros(size, np.uint32),
        depots=np.zeros(fleet + 1, np.uint32),
        candidates=candidates,
        candidate_legs=legs,
        kept=visits.copy(),
        best=np.array(row, np.uint32),
        spare=visits.copy(),
        cuts=records(room, CUT),
        by_place=np.zeros(room, _INDEX),
        pieces=records(room + 1, PIECE),
        finishes=np.zeros(fleet),
        queue=np.arange(size, dtype=np.uint32),
        is_queued=np.ones(size, np.bool_),
        generator=new_generator(seed),
        now=now,
        directed=directed,
    )


@inlined
def city_at(tour: Tour, end: int) -> int:
    return tour.visits[np.uint32((end + 1) >> 1)].city


@inlined
def end_at(tour: Tour, city: int, leaving: int) -> int:
    """The city's end of the leg that leaves it, or else enters it. Of any copy of the depot."""
    if city == DEPOT:
        route = draw_below(tour.generator, len(tour.finishes)) + 1 - leaving
        return 2 * tour.depots[route] - 1 + leaving
    return 2 * tour.places[np.uint32(city)] - 1 + leaving


@kernel
def recount(data: Data, tour: Tour, first: int, last: int) -> None:
    """After the visits from the first place to the last have changed, though not those two."""
    clock, route, before = tour.clock[first], tour.visits[first].route, tour.clock[last]
    visits, clocks, places, cities = tour.visits, tour.clock, tour.places, data.cities
    for place in range(np.uint32(first + 1), np.uint32(last + 1)):
        previous, visit = visits[np.uint32(place - 1)], visits[place]
        clock += previous.leg + cities[previous.city].service
        if visit.city == DEPOT:
            route += 1
            tour.depots[route] = place
        clocks[place], visit.route, places[visit.city] = clock, route, place
    later, shift = clocks[last + 1 :], clock - before
    for place in range(len(later)):
        later[place] += shift


@inlined
def read_finishes(tour: Tour) -> None:
    for route in range(len(tour.finishes)):
        tour.finishes[route] = tour.clock[tour.depots[route + 1]] - tour.clock[tour.depots[route]]


@kernel
def cost_of_finishes(tour: Tour, settings: Settings, limit: float) -> float:
    """As the annealer's `plan_cost`. Above the limit it may be too low, but stays above."""
    latest, work, fleet = 0.0, 0.0, len(tour.finishes)
    for finish in tour.finishes:
        latest, work = max(latest, finish), work + finish
    cost, exp_sum = fleet * latest + settings.travel_weight * work, 0.0
    if cost > limit or fleet == 1:
        return cost
    for finish in tour.finishes:
        exp_sum += math.exp((finish - latest) / settings.softness)
    return cost + fleet * settings.softness * math.log(exp_sum)


@inlined
def enqueue(tour: Tour, city: int) -> None:
    if not tour.is_queued[city]:
        tour.is_queued[city], tour.queue[tour.now[0].queued] = True, city
        tour.now[0].queued += 1
