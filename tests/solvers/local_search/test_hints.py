from random import Random

import pytest

import routekit as rk
from routekit.portfolio.method import seed_from
from tests.oracle.brute_force import Rules, time_plan
from tests.oracle.plans import random_plan
from tests.oracle.random_instances import mixed_instance
from tests.solvers.local_search.instances import scattered, sparse


def echo(problem, limits, start):
    return start


def assert_completed(instance, routes, missing):
    def without(plan):
        return [[city for city in route if city not in missing] for route in plan]

    problem = rk.Problem.from_instance(instance)
    completed = problem.named(seed_from(problem, "plan", without(routes)).plan.routes)
    assert time_plan(instance, completed) is not None
    assert without(completed) == without(routes)


@pytest.mark.parametrize("method", ["local-search", "cp-sat", "auto", echo])
def test_a_hint_that_lacks_cities_is_completed_with_a_note(method):
    result = rk.solve(scattered(6), method, hint=[["c2", "c3"], ["c5"]], workers=1)
    assert "the hint lacked 2 cities, now inserted: 'c1', 'c4'" in result.notes
    assert result.routes and result.seeded_by == "plan"


def test_each_salesman_keeps_his_cities_in_their_order():
    for seed in range(150):
        instance, rng = mixed_instance(seed, 3, 25), Random(seed)
        rules = Rules(instance)
        routes = random_plan(rng, rules)
        if rules.makespan(routes) is not None:
            assert_completed(instance, routes, rng.sample(rules.stops, rng.randint(1, 2)))


@pytest.mark.parametrize("seed", range(30))
def test_completion_keeps_off_closed_roads(seed):
    instance, routes = sparse(seed)
    assert_completed(instance, routes, Random(seed).sample(Rules(instance).stops, 4))


def test_a_closed_road_that_no_insertion_mends_is_refused():
    instance, routes = sparse(0)
    with pytest.raises(rk.InputError, match="no completion by open roads"):
        rk.solve(instance, "local-search", hint=[route[:0:-1] for route in routes])


@pytest.mark.parametrize(
    "hint",
    [[["c3", "c2", "c1", "c4"]], [["c2", "c1"]], [["c3", "c1"]]],
    ids=["whole", "partial", "through a missing city"],
)
def test_a_hint_with_a_deadlock_is_refused(hint):
    instance = scattered(5, precedences=[("c1", "c2"), ("c2", "c3")])
    with pytest.raises(rk.InputError, match="invalid hint: deadlock"):
        rk.solve(instance, "local-search", hint=hint)
