from itertools import pairwise
from math import cos, dist, pi, sin
from random import Random

import pytest

import routekit as rk
from routekit.core.timing import schedule
from routekit.portfolio import steps
from routekit.solvers.construction.strips import strip_routes
from routekit.solvers.local_search.tidying import _no_longer_than
from tests.oracle.brute_force import time_plan
from tests.oracle.random_instances import mixed_instance

NEAR = [(-24, 30), (-31, 12), (21, 32), (-22, 23), (1, 13), (19, 21), (-17, -29)]


def at(points, salesmen, **more):
    cities = [{"id": str(n), "x": x, "y": y} for n, (x, y) in enumerate([(0, 0), *points])]
    fields = {"name": "far", "depot": "0", "metric": "euclidean", **more}
    return rk.Instance.model_validate({"salesmen": salesmen, "cities": cities, **fields})


def scattered(size, seed=0):
    random = Random(seed)
    return [(random.uniform(-500, 500), random.uniform(-500, 500)) for _ in range(size)]


@pytest.mark.parametrize("method", ["auto", "local-search", "cp-sat", "state-space"])
def test_a_far_stop_leaves_the_others_no_detour(method):
    result = rk.solve(at([(90, 120), *NEAR], 8, metric="euc_2d"), method, workers=1)
    assert (result.status, result.makespan, result.total_travel) == ("optimal", 300, 441)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("precedences", [[], [["5", "9"], ["20", "30"]]])
def test_stops_on_a_circle_are_driven_round_it(seed, precedences):
    circle = [(100 * cos(2 * pi * n / 40) - 100, 100 * sin(2 * pi * n / 40)) for n in range(1, 40)]
    far = [(9_000.7, 1.1 + seed)]
    instance = at([*circle, *far], 4, precedences=precedences)
    hint = [["40"], *([str(n) for n in range(first, 40, 3)] for first in (1, 2, 3))]
    result = rk.solve(instance, "local-search", hint=hint, gap=0.01, workers=1, seed=seed)
    least = sum(dist(*leg) for leg in pairwise([(0, 0), *circle, (0, 0), *far, (0, 0)]))
    assert result.makespan <= rk.check(instance, hint).makespan
    assert result.total_travel == pytest.approx(least)


def test_a_route_that_rounding_makes_longer_is_turned_back():
    problem = rk.Problem.from_instance(at([*scattered(30), (1, 1), (1, 2)], 3))
    ways = (Random(seed).sample(range(1, 31), 30) for seed in range(50))
    pairs = ([schedule(problem, [each, [31], [32]]) for each in (way, way[::-1])] for way in ways)
    start, turned = next(pair for pair in pairs if pair[0].makespan < pair[1].makespan)
    plan = _no_longer_than(problem, start, [turned.routes[0], [31, 32]])
    assert plan.makespan == start.makespan and plan.total_travel < start.total_travel


def test_an_exact_engines_plan_is_tidied_too():
    hint = [[str(city) for city in range(1, 9)]]
    instance = at([(90, 120), *NEAR], 8, metric="euc_2d")
    result = rk.solve(instance, "cp-sat", hint=hint, workers=1)
    assert (result.status, result.makespan, result.total_travel) == ("optimal", 300, 441)


def test_tidying_repeats_itself():
    instance = at([(1e5, 0), *scattered(100)], 5)
    first, again = (rk.solve(instance, "local-search", iterations=900, workers=1) for _ in "12")
    assert first.routes == again.routes


def test_constructions_and_unseeded_engines_are_left_alone(monkeypatch):
    monkeypatch.setattr("routekit.solvers.local_search.tidying.tidy", pytest.fail)
    instance = at([(90, 120), *NEAR], 8, metric="euc_2d")
    assert rk.solve(instance, "algorithm-1").total_travel > 441
    assert rk.solve(instance, "state-space", hint="none").makespan == 300


@pytest.mark.parametrize("size", [30, 1_600])
@pytest.mark.parametrize("hint", [None, "none"])
def test_auto_has_a_plan_however_short_the_limit(size, hint, monkeypatch):
    monkeypatch.setattr(steps, "CONSTRUCTION_GRACE_SECONDS", 0.0)
    pairs = [[str(n + 7), str(n)] for n in range(1, size - 7, 2)]
    instance = at(scattered(size), 3, precedences=pairs)
    result = rk.solve(instance, hint=hint, time_limit=1e-6)
    assert result.status == "feasible" and rk.check(instance, result).valid


def test_strips_never_deadlock():
    instances = [mixed_instance(seed, 2, 25) for seed in range(60)]
    problems = [(each, rk.Problem.from_instance(each)) for each in instances]
    all_open = [pair for pair in problems if pair[1].matrix.max() < float("inf")]
    assert all_open
    for instance, problem in all_open:
        routes = strip_routes(problem)
        expected = time_plan(instance, problem.named(routes))
        assert schedule(problem, routes).makespan == pytest.approx(expected)
