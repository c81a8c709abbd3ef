"""Sketching a large problem's plan on a coarse one."""

from random import Random

import numpy as np
import pytest

import routekit as rk
from routekit.solvers.local_search import search
from routekit.solvers.local_search.coarsening import coarsened
from tests.oracle.brute_force import time_plan

CITIES = 420


def large(**options):
    return rk.generate_instance(**{"cities": CITIES, "salesmen": 4, "seed": 3, **options})


def chained(length):
    chains = [(str(city), str(city + 1)) for city in range(2, CITIES) if city % length != 1]
    return large().replace(companies=[], precedences=chains)


def at_one_point():
    instance = large()
    return instance.replace(cities=[c.model_copy(update={"x": 1, "y": 1}) for c in instance.cities])


KINDS = {
    "companies": large,
    "few companies": lambda: large(companies=3, max_branches=4, max_service=30),
    "asymmetric": lambda: large(asymmetry=0.4, rule="arrive"),
    "open": lambda: large().replace(open_routes=True),
    "homes": lambda: large(rules="homes"),
    "chains": lambda: chained(4),
    "one point": at_one_point,
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_coarse_plan_expands_to_a_valid_one(kind):
    instance, random = KINDS[kind](), Random(0)
    problem = rk.Problem.from_instance(instance)
    coarse = coarsened(problem)
    assert len(coarse.problem.stops) < CITIES / 4 and coarse.problem.bases == problem.bases
    assert coarse.problem.service.sum() >= problem.service.sum()
    assert np.isfinite(coarse.problem.service).all()
    for _ in range(5):
        sketch, left = [[] for _ in problem.team], set(coarse.problem.stops)
        while left:
            ready = [c for c in sorted(left) if left.isdisjoint(coarse.problem.predecessors[c])]
            left.remove(cluster := random.choice(ready))
            random.choice(sketch).append(cluster)
        assert time_plan(instance, problem.named(coarse.expand(problem, sketch))) is not None


def closed_road():
    instance = large(asymmetry=0.1)
    matrix = [list(row) for row in instance.matrix]
    matrix[5][6] = None
    return instance.replace(matrix=matrix)


@pytest.mark.parametrize(
    "make",
    [
        lambda: large(cities=300),
        lambda: large(salesmen=1),
        lambda: large(salesmen=60),
        lambda: large().replace(companies=[]),
        lambda: large(rules="all"),
        lambda: chained(9),
        closed_road,
    ],
    ids=["small", "alone", "crowded", "unrelated", "day", "deep", "closed"],
)
def test_other_problems_are_not_coarsened(make):
    assert coarsened(rk.Problem.from_instance(make())) is None


@pytest.mark.parametrize("kind", ["companies", "homes"])
def test_a_sketched_search_repeats_and_counts_the_sketchs_steps(kind, monkeypatch):
    pools, instance = [], KINDS[kind]()

    class Watched(search.Pool):
        def __init__(self, **fields):
            super().__init__(**fields)
            pools.append(self)

    monkeypatch.setattr(search, "Pool", Watched)
    options = {"iterations": 8_000, "workers": 1, "time_limit": 120}
    first, second = (rk.solve(instance, "local-search", **options) for _ in range(2))
    assert first.routes == second.routes and time_plan(instance, first.routes) == first.makespan
    assert first.makespan < 0.8 * rk.solve(instance, "nearest-neighbour").makespan
    whole, sketch = pools[:2]
    assert sketch.counts_for is whole and 1_000 < sketch.steps < 3_000
    assert 8_000 <= whole.steps < 8_600
