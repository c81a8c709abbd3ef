import csv
from itertools import pairwise

import pytest

import routekit as rk
from routekit.generate.layouts import random_instance
from routekit.solvers.branch_and_bound import search, worker
from tests.oracle.brute_force import optimum, valid_plans
from tests.oracle.cases import EXPECTED, load_case
from tests.oracle.engines import BRANCH_AND_BOUND, agrees, run
from tests.oracle.random_instances import mixed_instance
from tests.oracle.working_days import working_day


def assert_equal_to_brute_force(seeds, draw=mixed_instance, **settings):
    for seed in seeds:
        instance = draw(seed)
        best = optimum(instance)
        for start in (None, next(valid_plans(instance)) if best else None):
            assert agrees(run(BRANCH_AND_BOUND, instance, start, **settings), best and best[0]), (
                seed
            )


@pytest.mark.parametrize("name", EXPECTED)
def test_each_trap_gets_its_answer(name):
    assert agrees(run(BRANCH_AND_BOUND, load_case(name)), EXPECTED[name]["optimum"])


def test_it_equals_brute_force_with_no_incumbent_and_with_a_poor_one():
    assert_equal_to_brute_force(range(300))


def test_it_equals_brute_force_on_working_days():
    assert_equal_to_brute_force(range(400), working_day)


def test_rising_horizons_end_at_the_optimum(monkeypatch):
    monkeypatch.setattr(search, "GLANCE_SECONDS", 0)
    assert_equal_to_brute_force(range(600, 680))


@pytest.mark.parametrize("workers", [1, 3])
def test_a_costly_horizon_waits_for_lower_ones_and_loses_no_branch(workers, monkeypatch):
    for name, value in {"GLANCE_SECONDS": 0, "NEGLIGIBLE_NODES": 1, "OVERRUN": 1}.items():
        monkeypatch.setattr(search, name, value)
    monkeypatch.setattr(worker, "WORK_PER_BURST", 0)
    concluded, postponed = [], []
    for name, attempts in (("_conclude", concluded), ("_postpone", postponed)):
        method = getattr(search.BranchAndBound, name)

        def noting(self, attempt, limits, method=method, attempts=attempts):
            attempts.append(attempt)
            method(self, attempt, limits)

        monkeypatch.setattr(search.BranchAndBound, name, noting)
    assert_equal_to_brute_force(range(700, 740), workers=workers)
    assert set(postponed) & set(concluded)


def test_no_branch_is_lost_when_threads_share_them(monkeypatch):
    monkeypatch.setattr(worker, "WORK_PER_BURST", 0)
    assert_equal_to_brute_force(range(300, 360), workers=3)


# Without the quick bounds before it, the search here also meets cities that cannot be reached.
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_core_of_the_cities_gives_true_bounds(monkeypatch):
    monkeypatch.setattr(search, "FIRST_CORE", 3)
    assert_equal_to_brute_force(range(400, 600))
    assert_equal_to_brute_force(range(400, 600), working_day)


def test_the_largest_core_closes_in_on_its_own_optimum(monkeypatch):
    monkeypatch.setattr(search, "FIRST_CORE", 8)
    monkeypatch.setattr(search, "LARGEST_CORE", 8)
    instance, bounds = random_instance(40, 2, seed=1), []
    for step in (0.02, 0.9):
        monkeypatch.setattr(search, "FIRST_STEP", step)
        bounds.append(run(BRANCH_AND_BOUND, instance).lower_bound)
    assert bounds[0] == pytest.approx(bounds[1], abs=1)
    assert bounds[0] > 0


@pytest.mark.parametrize("seed", range(4))
def test_sets_wider_than_one_word(seed):
    # Under arrive, cities at the depot's own place change no optimum.
    small = random_instance(8, 2, seed, "arrive").replace(metric="euclidean")
    padding = [small.cities[0].model_copy(update={"id": f"pad{n}"}) for n in range(59)]
    padded = small.replace(cities=[*padding, *small.cities])
    assert agrees(run(BRANCH_AND_BOUND, padded), optimum(small)[0])


def test_cut_short_it_leaves_a_rising_true_bound():
    instance = random_instance(110, 2, seed=1)
    plan = rk.solve(instance, "local-search", iterations=20_000, workers=1)
    result = run(BRANCH_AND_BOUND, instance, plan.routes, time_limit=0.5, workers=2)
    bounds = [moment.lower_bound for moment in result.history if moment.lower_bound]
    assert result.status == "feasible"
    assert len(set(bounds)) > 2
    assert all(earlier <= later < plan.makespan for earlier, later in pairwise(bounds))


def test_it_stops_within_the_gap_without_claiming_a_proof():
    instance = random_instance(40, 2, seed=1)
    result = rk.solve(instance, "state-space", gap=0.1, time_limit=60)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.1


def test_it_proves_the_reference_optima_from_a_poor_plan(data_root):
    with (data_root / "bench/reference.csv").open() as table:
        proven = [row for row in csv.DictReader(table) if row["proven"] == "true"]
    assert proven
    for row in proven:
        file = data_root / "bench" / row["file"]
        result = rk.solve(file, "state-space", hint="algorithm-1", time_limit=60)
        assert (result.status, result.makespan) == ("optimal", float(row["best_known"]))
