"""OR-Tools routing, loaded as a user's method is, against the oracle."""

from pathlib import Path

import pytest

import routekit
from routekit.generate.layouts import random_instance
from tests.oracle.brute_force import optimum, time_plan
from tests.oracle.random_instances import mixed_instance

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
