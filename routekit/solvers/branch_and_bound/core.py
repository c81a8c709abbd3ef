"""The cities that a search routes: all of them, or in a large instance a telling few.

Leaving cities out is a relaxation, so a horizon that the core cannot keep, no plan keeps.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from math import fsum

import numpy as np

from routekit.core.arrays import DEPOT, Floats, Indices
from routekit.core.problem import Problem
from routekit.search.compiled import records
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails
from routekit.solvers.bounds.paths import shortest_paths
from routekit.solvers.branch_and_bound.tree import CITY, Rules


@dataclass(frozen=True)
class Core:
    cities: Indices
    """In the problem's indices, each after its predecessors, the depot first."""
    fleet: int
    is_whole: bool
    rules: Rules
    heads_tails: HeadsAndTails


def make_core(
    problem: Problem, heads_tails: HeadsAndTails, most: int, should_stop: Callable[[], bool]
) -> Core:
    is_whole = problem.size <= most
    chosen = set(range(problem.size)) if is_whole else _spread_out(problem, heads_tails, most)
    ordered = [city for city in problem.precedence.order if city != DEPOT and city in chosen]
    cities = np.array([DEPOT, *ordered])
    drive = path = np.array(shortest_paths(problem, cities, should_stop), order="C")
    if problem.service.any():
        unserved = replace(problem, service=np.zeros(problem.size))
        drive = np.array(shortest_paths(unserved, cities, should_stop), order="C")
    direct = np.array(problem.travel(cities[:, None], cities), order="C") if is_whole else path
    groups = _relatives(problem, cities.tolist())
    starts = list(accumulate(map(len, groups), initial=0))
    facts = records(len(cities), CITY)
    facts.service, facts.outside_leg = problem.service[cities], _outside_legs(problem, cities)
    facts.before, facts.after, facts.end = starts[:-1:2], starts[1::2], starts[2::2]
    rules = Rules(
        cities=facts,
        relatives=np.fromiter(chain(*groups), np.uint32),
        direct=direct,
        path=path,
        drive=drive,
        nearest_origins=_nearest_origins(direct),
        total_service=fsum(problem.service),
        salesmen=problem.fleet,
        arrive=problem.rule == "arrive",
    )
    own_heads_tails = HeadsAndTails(
        heads_tails.head[cities], heads_tails.tail[cities], heads_tails.cheapest_leg[cities]
    )
    return Core(cities, min(problem.fleet, len(ordered)), is_whole, rules, own_heads_tails)


def _spread_out(problem: Problem, heads_tails: HeadsAndTails, most: int) -> set[int]:
    """Cities far from the depot and from each other, each with one of its predecessors."""
    everyone, chosen = np.arange(problem.size), {DEPOT}
    urgency = (heads_tails.head + heads_tails.tail) ** 2
    apart = np.full(problem.size, heads_tails.bound)
    while len(chosen) < most - 1:
        score = apart * urgency
        score[list(chosen)] = -1.0
        city = int(score.argmax())
        for member in (city, *problem.predecessors[city][:1]):
            chosen.add(member)
            apart = np.minimum(apart, problem.travel(member, everyone))
    return chosen


def _relatives(problem: Problem, cities: list[int]) -> list[list[int]]:
    """Each city's predecessors and then its successors, as far as they are in the core."""
    place = {city: index for index, city in enumerate(cities)}
    return [
        [place[relative] for relative in relatives if relative in place]
        for city in cities
        for relatives in (problem.predecessors[city], problem.successors[city])
    ]


def _outside_legs(problem: Problem, cities: Indices) -> list[float]:
    outside = np.setdiff1d(np.arange(problem.size), cities)
    return [problem.travel(outside, city).min(initial=np.inf) for city in cities]


def _nearest_origins(direct: Floats) -> Indices:
    """Per target, all cities by their road into it, and itself last."""
    into = direct.T.copy()
    np.fill_diagonal(into, np.nan)
    return np.ascontiguousarray(np.argsort(into, axis=1), np.uint32)
