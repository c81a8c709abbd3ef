"""Relaxations that keep only the farthest cities, so that every route pays to go out and back."""

from collections.abc import Callable
from math import fsum

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel, MetricTravel
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, releases
from routekit.solvers.bounds.paths import MAX_CITIES_EXACT, shortest_paths
from routekit.solvers.bounds.relaxation import Relaxation, is_directed
from routekit.solvers.bounds.straight import MAX_LOST_BY_ROUNDING, NEAREST, Straight

MAX_CITIES_IN_TABLE = 1_500
# A city is as far as the lesser of its head and this many tails. Waiting makes heads the larger,
# and a late city is a dear start even where it is a cheap end.
TAIL_WEIGHTS = (1.7, 2.4, 5.0, 1.0)


class FarCities:
    def __init__(
        self, problem: Problem, heads_tails: HeadsAndTails, should_stop: Callable[[], bool]
    ) -> None:
        self._problem, self._windows = problem, heads_tails
        self._release = releases(problem, heads_tails.head)
        self._pool = np.arange(1, problem.size)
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
            self._directed = is_directed(self._roads.matrix)
        distinct = {order.tobytes(): order for order in map(self._order, TAIL_WEIGHTS)}
        self.orders = list(distinct.values())
        """Ways to rank the places of the pool, the farthest first."""

    def relaxation(self, places: Indices) -> Relaxation:
        cities, problem = self._pool[places], self._problem
        before, after = (self._windows.head - problem.service)[cities], self._windows.tail[cities]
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
        return Relaxation(roads, self._directed, before, after, constant, problem.fleet)

    def _order(self, tail_weight: float) -> Indices:
        reach = (self._windows.head - self._problem.service)[self._pool]
        if not self._problem.open_routes:
            reach = np.minimum(reach, tail_weight * self._windows.tail[self._pool])
        return np.argsort(-reach, kind="stable")

    def _across_the_border(self, cities: Indices) -> tuple[Floats, Floats]:
        """A route's first far city is entered from a near one, and its last is left for one."""
        problem, heads_tails = self._problem, self._windows
        near = np.delete(np.arange(problem.size), cities)
        free = heads_tails.head[near, None]
        if problem.rule == "depart":
            free = np.maximum(free, self._release[cities])
        inward = free + problem.travel(near[:, None], cities)
        outward = problem.travel(cities[:, None], near) + (problem.service + heads_tails.tail)[near]
        return inward.min(axis=0), outward.min(axis=1)
