"""Relaxations that keep only the farthest cities, so that every route pays to go out and back."""

from collections.abc import Callable
from math import fsum

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel, MetricTravel, is_symmetric
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, earliest_starts, releases
from routekit.solvers.bounds.paths import MAX_CITIES_EXACT, shortest_paths
from routekit.solvers.bounds.relaxation import Relaxation
from routekit.solvers.bounds.straight import MAX_LOST_BY_ROUNDING, NEAREST, Straight
from routekit.solvers.bounds.subgradient import Ascent

MAX_CITIES_IN_TABLE = 1_500
# A city is as far as the lesser of its head and this many tails. Waiting makes heads the larger,
# and a late city is a dear start even where it is a cheap end.
TAIL_WEIGHTS = (1.7, 2.4, 5.0, 1.0)
# The bound has several peaks, so shares all along are tried, the quickest first.
SHARES = (0.01, 0.04, 0.12, 0.3, 0.5, 0.7, 0.85)
NUDGES = (0.12, 0.06, 0.03)
MIN_CITIES_APART = 3
# A scan this far behind another bound will not catch up by a nudge.
HOPELESS = 0.92


class FarCities:
    def __init__(
        self, problem: Problem, times: HeadsAndTails, should_stop: Callable[[], bool]
    ) -> None:
        self._problem, self._times = problem, times
        self._release = releases(problem, times.head)
        self._pool = np.array(problem.stops)
        self._roads: MatrixTravel | Straight
        self._directed, self._allowance = False, 0.0
        if isinstance(problem.roads, MetricTravel):
            self._roads = Straight.of(problem.roads).among(self._pool)
            if self._roads.rounding == NEAREST:
                # Unrounded lines are shortest paths, and a plan has under one inner leg per city.
                self._roads = self._roads.unrounded()
                self._allowance = MAX_LOST_BY_ROUNDING * problem.size
        else:
            self._pool = self._pool[self._order(TAIL_WEIGHTS[0])[:MAX_CITIES_IN_TABLE]]
            self._roads = MatrixTravel(shortest_paths(problem, self._pool, should_stop))
            self._directed = not is_symmetric(self._roads.matrix)
        distinct = {order.tobytes(): order for order in map(self._order, TAIL_WEIGHTS)}
        self.orders = list(distinct.values())
        """Ways to rank the places of the pool, the farthest first."""

    def relaxation(self, places: Indices) -> Relaxation:
        cities, problem = self._pool[places], self._problem
        before, after = (self._times.head - problem.service)[cities], self._times.tail[cities]
        roads: MatrixTravel | Straight
        if isinstance(self._roads, Straight):
            roads = self._roads.among(places)
        else:
            roads = MatrixTravel(self._roads.matrix.take(places, 0).take(places, 1))
        # The border takes a pass over the matrix, which a large one does not repay.
        if isinstance(roads, MatrixTravel) and problem.size <= MAX_CITIES_EXACT:
            inward, outward = self._across_the_border(cities)
            before, after = np.maximum(before, inward), np.maximum(after, outward)
        constant = fsum(problem.service[cities]) - self._allowance
        return Relaxation(cities, roads, self._directed, before, after, constant, problem.fleet)

    def _order(self, tail_weight: float) -> Indices:
        reach = (self._times.head - self._problem.service)[self._pool]
        if not self._problem.open_routes:
            reach = np.minimum(reach, tail_weight * self._times.tail[self._pool])
        return np.argsort(-reach, kind="stable")

    def _across_the_border(self, cities: Indices) -> tuple[Floats, Floats]:
        """A route's first far city is entered from a near one, and its last is left for one."""
        problem, times = self._problem, self._times
        near = np.delete(np.arange(problem.size), cities)
        free, legs = times.head[near, None], problem.travel(near[:, None], cities)
        inward = earliest_starts(problem, free, self._release[cities], legs, cities)
        outward = problem.travel(cities[:, None], near) + (problem.service + times.tail)[near]
        return inward.min(axis=0), outward.min(axis=1)


def scan_radius(
    far: FarCities,
    scout: Callable[[Relaxation], Ascent],
    rival: float,
    should_stop: Callable[[], bool],
) -> list[Ascent]:
    """The most promising ascent, if there is any."""
    max_count = len(far.orders[0])
    tried: set[tuple[int, int]] = set()
    leader: list[Ascent] = []
    best_order = best_count = 0

    def attempt(order: int, count: int) -> None:
        nonlocal best_order, best_count
        mark = order, count // MIN_CITIES_APART
        if 2 <= count <= max_count and mark not in tried and not should_stop():
            tried.add(mark)
            ascent = scout(far.relaxation(far.orders[order][:count]))
            if not leader or ascent.bound > leader[0].bound:
                leader[:], best_order, best_count = [ascent], order, count

    for share in SHARES:
        attempt(0, round(share * max_count))
    if not leader or leader[0].bound < HOPELESS * rival:
        return []
    for order in range(1, len(far.orders)):
        attempt(order, best_count)
    for nudge in NUDGES:
        centre = best_count
        attempt(best_order, round(centre * (1 - nudge)))
        attempt(best_order, round(centre * (1 + nudge)))
    return leader
