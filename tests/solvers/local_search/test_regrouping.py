from itertools import pairwise
from random import Random

import pytest

import routekit as rk
from routekit.solvers.local_search.completion import complete
from routekit.solvers.local_search.planning import regroup
from tests.oracle.brute_force import time_plan
from tests.solvers.local_search.instances import scattered


def legs(routes):
    return {leg for route in routes for leg in pairwise(route)}


@pytest.mark.parametrize(("used", "dropped"), [(4, 6), (3, 0), (1, 0)])
def test_a_regrouped_plan_drops_a_route_only_to_free_a_salesman(used, dropped):
    instance = scattered(25, salesmen=4)
    problem = rk.Problem.from_instance(instance)
    routes = [list(range(1 + first, 25, used)) for first in range(used)]
    for seed in range(20):
        regrouped = regroup(problem, routes, Random(seed))
        assert len(regrouped) == min(used + 1, 4) and legs(regrouped) <= legs(routes)
        assert sum(map(len, regrouped)) == 24 - dropped
        completed = complete(problem, regrouped) if dropped else regrouped
        assert time_plan(instance, [[f"c{city}" for city in route] for route in completed]) > 0


def test_a_seed_repeats_a_search_long_enough_to_regroup():
    options = {"workers": 1, "iterations": 60_000, "time_limit": 60}
    first, again = (rk.solve(scattered(40), "local-search", **options) for _ in range(2))
    assert first.routes == again.routes
