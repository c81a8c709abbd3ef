from itertools import islice
from random import Random

import pytest

import routekit as rk
from routekit.solvers.local_search.data import build_data
from routekit.solvers.local_search.parameters import PARAMETERS
from routekit.solvers.local_search.planning import draw_schedule, plan_runs
from tests.solvers.local_search.instances import scattered


def first_runs(size, share_left, **fields):
    problem = rk.Problem.from_instance(scattered(size, salesmen=2, **fields))
    runs = plan_runs(problem, Random(0), lambda: share_left, lambda: [list(problem.stops)])
    return list(islice(runs, 4))


def test_runs_grow_and_start_afresh_after_the_opening():
    runs = first_runs(100, 1.0)
    assert [run.profile for run in runs] == [PARAMETERS.refining] + 3 * [PARAMETERS.exploring]
    assert [bool(run.start) for run in runs] == [True, True, True, False]
    assert runs[0].steps < runs[1].steps < runs[2].steps


def test_a_large_instance_with_precedence_starts_afresh_from_sketches():
    quick, *later = first_runs(900, 1.0)[:3]
    assert quick.start and quick.share < 0.1
    assert all(run.profile.sketches and not run.start for run in later)


def test_a_large_instance_without_sketches_or_kicks_opens_by_melting():
    quick, long = first_runs(900, 1.0, precedences=[], open_routes=True)[:2]
    assert (quick.profile, long.profile) == (PARAMETERS.melting, PARAMETERS.slow_melting)
    assert long.steps > 10 * quick.steps


def test_the_closing_runs_refine_a_known_plan():
    assert all(run.start and run.profile == PARAMETERS.refining for run in first_runs(300, 0.1))


def test_a_run_cools_geometrically():
    problem = rk.Problem.from_instance(scattered(30))
    data = build_data(problem)
    cooling = draw_schedule(problem, data, Random(0), PARAMETERS.exploring)
    first, middle, last = (cooling.settings(share, data.unit).temperature for share in (0, 0.5, 1))
    assert last == pytest.approx(PARAMETERS.exploring.end_temperature * data.unit)
    assert first > 10 * last and middle**2 == pytest.approx(first * last)
