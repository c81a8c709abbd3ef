"""Branch and cut against brute force and insertion, also with a simplex method that errs."""

import numpy as np
import pytest

import routekit as rk
from routekit.generate.layouts import random_instance
from routekit.portfolio import racing
from routekit.solvers.branch_and_cut import relaxation, search
from tests.oracle.brute_force import optimum
from tests.oracle.engines import BRANCH_AND_BOUND, BRANCH_AND_CUT, agrees, run
from tests.oracle.extremes import cutting_is_right, symmetric_instance


def points(size, salesmen, seed):
    return random_instance(size, salesmen, seed).replace(companies=[])


def test_it_equals_brute_force():
    assert [seed for seed in range(50) if not cutting_is_right(seed)] == []


@pytest.mark.parametrize(("size", "salesmen"), [(30, 1), (24, 2), (18, 3), (14, 4)])
def test_it_equals_insertion(size, salesmen):
    instance = points(size, salesmen, seed=size)
    reference = run(BRANCH_AND_BOUND, instance, time_limit=60)
    assert reference.status == "optimal"
    assert agrees(run(BRANCH_AND_CUT, instance, workers=2, time_limit=60), reference.makespan)


def test_wrong_duals_make_no_false_proof(monkeypatch):
    relaxation.prepare()
    minimise, noise = relaxation.minimise, np.random.default_rng(0)

    def erring(lp, cutoff, pivots):
        objective = minimise(lp, cutoff, pivots)
        lp.certificate[:] *= noise.normal(1.05, 0.1, len(lp.certificate))
        return objective

    monkeypatch.setattr(search, "prepare", lambda: None)
    monkeypatch.setattr(relaxation, "minimise", erring)
    for seed in range(0, 20, 2):
        instance = symmetric_instance(seed, 4, 5)
        best = optimum(instance)
        assert agrees(run(BRANCH_AND_CUT, instance, time_limit=60), best and best[0]), seed


def test_it_stops_with_a_true_bound_when_its_memory_is_full(monkeypatch):
    instance = points(24, 2, seed=24)
    monkeypatch.setattr(search, "MAX_BYTES", 6_000)
    result = run(BRANCH_AND_CUT, instance, time_limit=60)
    assert 0 < result.lower_bound < run(BRANCH_AND_BOUND, instance, time_limit=60).makespan


def test_it_declines_precedence():
    assert run(BRANCH_AND_CUT, random_instance(9, 2, seed=1)).status == "skipped"


@pytest.mark.parametrize("method", ["auto", "state-space"])
def test_long_routes_are_left_to_it(method, monkeypatch):
    monkeypatch.setattr(racing, "FIRST_TURN_SECONDS", 0.05)
    result = rk.solve(points(70, 1, seed=3), method, time_limit=60)
    assert (result.status, result.bound_source) == ("optimal", "branch and cut")
