import time
from itertools import count

import numpy as np
import pytest

import routekit as rk
from routekit.core import travel
from routekit.core.timing import schedule
from routekit.generate.layouts import random_instance
from routekit.solvers.construction import PAPER_POLICIES
from routekit.solvers.construction.batch import Batch, choices_in
from routekit.solvers.construction.lookahead import beam, rollout
from tests.solvers.construction.examples import from_matrix, mixed_instance, on_a_line

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def never():
    return False


def test_the_greedy_finish_is_nearest_neighbour():
    compared = 0
    for seed in range(400):
        instance = mixed_instance(seed).replace(rule="depart")
        # A leg of no time is an event of its own in the process, which can reorder ties.
        matrix = [[way if way is None else way + 1 for way in row] for row in instance.matrix]
        problem = rk.Problem.from_instance(instance.replace(matrix=matrix))
        expected = PAPER_POLICIES["nearest-neighbour"].construct(problem)
        assert Batch.start(problem).finished(never)[1] == expected, seed
        compared += expected is not None
    assert 200 < compared < 400


def test_any_choices_are_timed_as_their_routes_are():
    for seed in range(150):
        problem = rk.Problem.from_instance(mixed_instance(seed))
        states, random = Batch.start(problem), np.random.default_rng(seed)
        while len(states) and not states.is_complete:
            choices = choices_in(states)
            states = choices.taken(random.permutation(len(choices.rows))[:4])
        for row, makespan in enumerate(states.makespans()):
            if makespan < np.inf:
                assert schedule(problem, states.routes(row)).makespan == makespan, seed


@pytest.mark.parametrize("method", ["rollout", "beam"])
def test_never_worse_than_nearest_neighbour(method):
    rescued = 0
    for seed in range(70):
        instance = mixed_instance(seed, most_cities=8)
        greedy, found = rk.solve(instance, "nearest-neighbour"), rk.solve(instance, method)
        if greedy.routes is None:
            rescued += found.routes is not None
        else:
            assert found.makespan <= greedy.makespan, seed
    assert rescued


@pytest.mark.parametrize("search", [rollout, beam])
def test_a_dead_end_is_avoided(search):
    problem = from_matrix([[0, 1, 5], [1, 0, np.inf], [1, 1, 0]])
    assert list(search(problem, never)) == [[[2, 1]]]


@pytest.mark.parametrize("search", [rollout, beam])
def test_plans_are_valid_whenever_time_runs_out(search):
    problem = on_a_line()
    for checks in range(40):
        for routes in search(problem, lambda calls=count(-checks): next(calls) > 0):  # noqa: B008
            schedule(problem, routes)


@pytest.mark.parametrize("method", ["rollout", "beam"])
def test_runs_repeat_with_or_without_a_matrix(method, monkeypatch):
    instance = random_instance(12, 3, seed=1)
    expected = rk.solve(instance, method).routes
    monkeypatch.setattr(travel, "MAX_CITIES_TABULATED", 0)
    assert rk.solve(instance, method, seed=5).routes == expected


@pytest.mark.parametrize("method", ["rollout", "beam"])
def test_the_time_limit_holds(method):
    instance, started = random_instance(600, 10, seed=1), time.perf_counter()
    assert rk.solve(instance, method, time_limit=0.2).status == "feasible"
    assert time.perf_counter() - started < 30
