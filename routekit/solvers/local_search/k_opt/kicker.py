"""Iterated k-opt on one plan, as Python sees it, and the problems that it takes."""

from random import Random
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from routekit.core.arrays import DEPOT, Routes
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel
from routekit.search.compiled import make_ready
from routekit.solvers.local_search.data import build_data, is_day
from routekit.solvers.local_search.k_opt.candidates import choose_candidates
from routekit.solvers.local_search.k_opt.kicks import take_kicks
from routekit.solvers.local_search.k_opt.tour import new_tour
from routekit.solvers.local_search.parameters import PARAMETERS
from routekit.solvers.local_search.state import Settings

_CANDIDATES: WeakKeyDictionary[Problem, tuple[Any, Any]] = WeakKeyDictionary()


def is_directed(problem: Problem) -> bool:
    """Whether a piece of a route may cost more backwards, or be forbidden."""
    closed = isinstance(problem.roads, MatrixTravel) and np.isinf(problem.matrix).any()
    return bool(problem.precedence.pairs or problem.open_routes or problem.is_asymmetric or closed)


def suits_k_opt(problem: Problem) -> bool:
    """One depot and no waiting. Small problems are solved without it, and spared its compiling."""
    if problem.size < PARAMETERS.min_cities_kicked or problem.bases > 1 or is_day(problem):
        return False
    is_small_trip = problem.fleet == 1 and problem.size <= PARAMETERS.max_directed_cities
    return is_small_trip or not is_directed(problem)


def prepare() -> None:
    make_ready("the k-opt search", take_kicks)


class Kicker:
    def __init__(self, problem: Problem, routes: Routes, fleet: int, random: Random) -> None:
        """The routes must hold every stop, and keep the precedences."""
        self._data, self._service = build_data(problem), float(problem.service.sum())
        directed = is_directed(problem)
        if problem not in _CANDIDATES:
            _CANDIDATES[problem] = choose_candidates(problem, self._data, directed)
        row = [city for route in routes if route for city in (DEPOT, *route)]
        row += [DEPOT] * (fleet + 1 - row.count(DEPOT))
        self.tour = new_tour(row, *_CANDIDATES[problem], directed, random.getrandbits(63))
        self._now = self.tour.now.view(np.ndarray)[0]

    def kick(self, settings: Settings, kicks: int) -> None:
        take_kicks(self._data, self.tour, settings, kicks)

    def mean_leg(self) -> float:
        travel = float(self.tour.clock[-1]) - self._service
        return max(travel / len(self.tour.places), self._data.unit / 4)

    def has_valid_best(self) -> bool:
        return self._now["best_makespan"] < self._data.closed / 2

    def best_quality(self) -> tuple[float, float]:
        return float(self._now["best_makespan"]), float(self._now["best_work"]) - self._service

    def best_routes(self) -> list[list[int]]:
        parts = np.split(self.tour.best, np.flatnonzero(self.tour.best == DEPOT))
        return [part[1:].tolist() for part in parts if len(part) > 1]
