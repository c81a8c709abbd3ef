"""The textbook model, as a user's method, against the oracle."""

from pathlib import Path
from runpy import run_path

import pytest

import routekit
from routekit.generate.layouts import random_instance
from routekit.schema.instance import Instance
from tests.oracle.brute_force import optimum, time_plan
from tests.oracle.cases import EXPECTED, load_case
from tests.oracle.random_instances import mixed_instance

# As a callable, since a file's method starts a process for every run.
TEXTBOOK = run_path(str(Path(__file__).parents[2] / "models" / "textbook.py"))["solve"]


def solve(instance, **settings):
    return routekit.solve(instance, method=TEXTBOOK, **{"workers": 1, "time_limit": 60, **settings})


def assert_proves(instance, best):
    result = solve(instance)
    if best is None:
        assert result.status == "infeasible", instance.name
        return
    # Very large whole numbers are scaled down, and only an exact bound proves those.
    allowed = ("optimal", "feasible") if best > 2**28 else ("optimal",)
    assert result.status in allowed, (instance.name, result.reason)
    assert time_plan(instance, result.routes) == pytest.approx(best, rel=1e-6, abs=0)
    assert best * (1 - 1e-6) <= result.lower_bound <= best * (1 + 1e-9), instance.name


@pytest.mark.parametrize("name", EXPECTED)
def test_it_proves_the_known_answers(name):
    assert_proves(load_case(name), EXPECTED[name]["optimum"])


def test_it_agrees_with_the_oracle():
    for seed in range(100):
        instance = mixed_instance(seed, most=6)
        assert_proves(instance, (optimum(instance) or [None])[0])


@pytest.mark.parametrize("seed", [294, 420, 422, 525, 529])
def test_it_avoids_the_magnitudes_at_which_cp_sat_errs(seed):
    """With a horizon of 36 bits, each got a wrong optimum or was called infeasible."""
    instance = mixed_instance(seed)
    assert_proves(instance, optimum(instance)[0])


def test_times_that_round_to_zero_allow_no_deadlock():
    instant = 1e-20
    matrix = [[0, 10, 1], [1, 0, instant], [10, instant, 0]]
    assert_proves(Instance.from_matrix(matrix, salesmen=1, precedences=[(1, 2)]), 20)


def test_it_takes_the_largest_seed():
    assert solve(load_case("idle"), seed=2**63 - 1).status == "optimal"


def test_it_stops_at_the_time_limit():
    result = solve(random_instance(30, 2, seed=1), time_limit=0.3)
    assert result.status in ("feasible", "no-plan")
    assert result.seconds < 30
