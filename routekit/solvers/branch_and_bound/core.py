"""The cities that a search routes: all of them, or in a large instance a telling few.

Leaving cities out is a relaxation, so a horizon that the core cannot keep, no plan keeps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import fsum

import numpy as np

from routekit.core.arrays import DEPOT, Floats, Indices
from routekit.core.problem import Problem
from routekit.search.compiled import records, relatives
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails
from routekit.solvers.bounds.paths import shortest_paths
from routekit.solvers.branch_and_bound.tree import CITY, Tables


@dataclass(frozen=True)
class Core:
    cities: Indices
    """In the problem's indices, each after its predecessors, the depot first."""
    fleet: int
    is_whole: bool
    tables: Tables
    times: HeadsAndTails


def make_core(
    problem: Problem, times: HeadsAndTails, max_size: int, should_stop: Callable[[], bool]
) -> Core:
    is_whole = problem.size <= max_size
    chosen = set(range(problem.size)) if is_whole else _spread_out(problem, times, max_size)
    ordered = [city for city in problem.precedence.order if city != DEPOT and city in chosen]
    cities = np.array([DEPOT, *ordered])
    drive = path = np.array(shortest_paths(problem, cities, should_stop), order="C")
    if problem.service.any():
        drive = shortest_paths(problem, cities, should_stop, with_service=False).copy()
    kept = problem.among(cities.tolist(), path)
    direct = np.array(problem.travel(cities[:, None], cities), order="C") if is_whole else path
    facts = records(len(cities), CITY)
    facts.service, facts.outside_leg = kept.service, _outside_legs(problem, cities)
    tables = Tables(
        cities=facts,
        relatives=relatives(kept, facts),
        direct=direct,
        path=path,
        drive=drive,
        nearest_origins=_nearest_origins(direct),
        total_service=fsum(problem.service),
        salesmen=problem.fleet,
        arrive=kept.arrive,
    )
    own_times = HeadsAndTails(times.head[cities], times.tail[cities], times.cheapest_leg[cities])
    return Core(cities, min(kept.fleet, len(ordered)), is_whole, tables, own_times)


def _spread_out(problem: Problem, times: HeadsAndTails, max_size: int) -> set[int]:
    """Cities far from the depot and from each other, each with one of its predecessors."""
    everyone, chosen = np.arange(problem.size), {DEPOT}
    urgency = (times.head + times.tail) ** 2
    apart = np.full(problem.size, times.bound)
    while len(chosen) < max_size - 1:
        score = apart * urgency
        score[list(chosen)] = -1.0
        city = int(score.argmax())
        for member in (city, *problem.predecessors[city][:1]):
            chosen.add(member)
            apart = np.minimum(apart, problem.travel(member, everyone))
    return chosen


def _outside_legs(problem: Problem, cities: Indices) -> list[float]:
    outside = np.setdiff1d(np.arange(problem.size), cities)
    return [problem.travel(outside, city).min(initial=np.inf) for city in cities]


def _nearest_origins(direct: Floats) -> Indices:
    """Per target, all cities by their road into it, and itself last."""
    into = direct.T.copy()
    np.fill_diagonal(into, np.nan)
    return np.ascontiguousarray(np.argsort(into, axis=1), np.uint32)
