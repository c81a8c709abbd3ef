"""OR-Tools routing, loaded as a user's method is, against the oracle."""

from collections import Counter
from pathlib import Path
from random import Random
from runpy import run_path
from statistics import median
from types import SimpleNamespace

import pytest

import routekit
from routekit import Problem
from routekit.generate.layouts import random_instance
from tests.oracle.brute_force import Rules, optimum, time_plan
from tests.oracle.plans import random_plan
from tests.oracle.random_instances import mixed_instance
from tests.oracle.working_days import working_day

ROUTING = f"{Path(__file__).parents[2] / 'models' / 'ortools_routing.py'}:solve"


def solve(instance, time_limit):
    return routekit.solve(instance, ROUTING, hint="none", time_limit=time_limit, iterations=30)


@pytest.mark.parametrize("seed", range(25))
def test_it_finds_a_valid_plan_where_there_is_one(seed):
    instance = mixed_instance(seed, most=6)
    result = solve(instance, 0.2)
    if optimum(instance) is None:
        assert result.status in ("no-plan", "infeasible"), result.reason
    else:
        assert result.routes is not None, result.reason
        assert time_plan(instance, result.routes) == pytest.approx(result.makespan)


@pytest.mark.parametrize("rule", ["depart", "arrive"])
def test_it_improves_on_nearest_neighbour(rule):
    instance = random_instance(12, 2, 1, rule)
    assert solve(instance, 2).makespan < routekit.solve(instance, "nearest-neighbour").makespan


def test_its_model_takes_the_oracles_best_plan_of_any_day_and_no_plan_that_breaks_a_limit():
    peer, verdicts = run_path(ROUTING.rpartition(":")[0]), Counter()
    limits = SimpleNamespace(remaining=lambda: 2, iterations=None)
    for seed in range(60):
        instance = working_day(seed, least=4)
        problem, rules, best = (use(instance) for use in (Problem.from_instance, Rules, optimum))
        # Too few stops have a price in the model, and only the final check refuses them.
        priced = any(man.min_stops for man in problem.team)
        others = [] if priced else [random_plan(Random(seed), rules)]
        for plan in [*others, best[1]] if best else others:
            if problem.stops and rules.start_times(plan) is not None:
                routes = [[problem.index[name] for name in route] for route in plan]
                is_valid = rules.makespan(plan) is not None
                model = peer["Model"](problem)
                model.routing.CloseModelWithParameters(peer["search_parameters"](problem, limits))
                assert (model.assignment(routes) is not None) == is_valid, seed
                verdicts[is_valid] += 1
    assert min(verdicts[True], verdicts[False]) > 10


def test_it_mostly_finds_the_optimum_of_a_tiny_day():
    method, ratios = run_path(ROUTING.rpartition(":")[0])["solve"], []
    for seed in range(20):
        if (best := optimum(instance := working_day(seed, least=4))) and best[0]:
            result = routekit.solve(instance, method, time_limit=0.5, iterations=30)
            assert time_plan(instance, result.routes) == pytest.approx(result.makespan)
            ratios.append(result.makespan / best[0])
    assert median(ratios) == pytest.approx(1)
