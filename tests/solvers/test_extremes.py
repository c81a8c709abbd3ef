"""Numbers that strain floats and 32 bits give no false proof."""

import json

import pytest
from ortools.sat.python import cp_model

import routekit as rk
from routekit.core.problem import Problem
from routekit.core.rules import Unsupported
from routekit.generate.layouts import random_instance
from routekit.solvers import enumeration
from tests.oracle.cases import CASES
from tests.oracle.engines import BRANCH_AND_BOUND, LABELLING, run
from tests.oracle.extremes import RUNS, TEXTBOOK, faults_at_extremes, heaviest_constraint, is_right

EXTREMES = CASES / "extremes"
EXPECTED = json.loads((EXTREMES / "expected.json").read_text())
SOLVABLE = [name for name in EXPECTED if name != "tiny-time"]


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", SOLVABLE)
def test_every_exact_engine_proves_the_known_answer(name, workers):
    instance, best = rk.load_instance(EXTREMES / f"{name}.json"), EXPECTED[name]["makespan"]
    results = [run(engine, instance, workers=workers) for engine in (BRANCH_AND_BOUND, LABELLING)]
    for method in ("cp-sat", "state-space", "auto"):
        for hint in ("nearest-neighbour", "none"):
            results.append(rk.solve(instance, method, hint=hint, workers=workers))
    for result in results:
        assert (result.status, result.makespan) == ("optimal", pytest.approx(best, rel=1e-12))
    assert is_right(instance, best, rk.solve(instance, TEXTBOOK, workers=workers), must_prove=False)


@pytest.mark.parametrize("hinted", [False, True])
@pytest.mark.parametrize("name", SOLVABLE)
def test_a_default_solver_gets_the_known_answer_from_the_exported_model(name, hinted):
    instance, best = rk.load_instance(EXTREMES / f"{name}.json"), EXPECTED[name]["makespan"]
    start = rk.solve(instance, "nearest-neighbour")
    model = rk.CpSatModel(instance, horizon=start.makespan if hinted else None)
    if hinted:
        model.hint(start)
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False
    assert solver.solve(model.model) == cp_model.OPTIMAL
    assert rk.check(instance, model.plan(solver)).makespan == pytest.approx(best, rel=1e-12)
    assert best * (1 - 1e-6) <= model.lower_bound(solver.best_objective_bound) <= best


@pytest.mark.parametrize("salesmen", [1, 3, 20])
def test_long_sums_stay_within_30_bits(salesmen):
    instance = random_instance(40, salesmen, seed=1).replace(metric="euclidean")
    assert 2**27 < heaviest_constraint(rk.CpSatModel(instance).model) <= 2**30


def test_a_road_beyond_the_horizon_leaves_the_grid_exact():
    matrix = [[0, 1, 10**15], [10**15, 0, 2], [3, 10**15, 0]]
    assert rk.CpSatModel(rk.Instance.from_matrix(matrix, salesmen=1), horizon=10).scale == 1


@pytest.mark.parametrize("seed", range(len(RUNS)))
def test_a_sample_of_the_campaign(seed):
    assert faults_at_extremes(seed) == []


def test_the_exhaustive_search_sees_a_shortcut_of_one_in_a_trillion():
    far = 10**12
    matrix = [[0, far, 2 * far + 1], [far, 0, far], [far, far, 0]]
    with pytest.raises(Unsupported, match="triangle"):
        enumeration.require(Problem.from_instance(rk.Instance.from_matrix(matrix, salesmen=2)))


def test_a_time_that_underflows_is_refused():
    with pytest.raises(rk.InputError, match="5e-324 is too small"):
        rk.load_instance(EXTREMES / "tiny-time.json")


@pytest.mark.parametrize("field", ["x", "service"])
def test_so_is_such_a_number_of_a_city(field):
    instance = random_instance(3, 1, seed=1)
    stop = instance.cities[-1].model_dump() | {field: 1e-200}
    with pytest.raises(rk.InputError, match="1e-200 is too small"):
        instance.replace(cities=[*instance.cities[:-1], stop])
