import math
import sys
import time

import pytest

import routekit as rk
from routekit.portfolio import plugins
from tests.oracle.cases import load_case

INSTANCE = load_case("wait-depart")


def raises(problem):
    return 1 / 0


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (raises, "ZeroDivisionError: division by zero (test_plugins.py, line"),
        (lambda problem: sys.exit(3), "SystemExit"),
        (lambda problem: [["H"]], "not visited: 'B'"),
        (lambda problem: [[2, 1]], "deadlock"),
        (lambda problem: [[1, -1]], "-1 is no city"),
        (lambda problem: [[1.0, 2.0]], "1.0 is no city"),
        (lambda problem: [1, 2], "is not a plan"),
        (lambda problem: "HB", "is not a plan"),
        (lambda problem: rk.Outcome([[1, 2]], math.nan), "not a number"),
        (lambda problem: rk.Outcome([[1, 2]], 99), "claims a lower bound of 99"),
        (lambda problem: rk.Outcome([[1, 2]], 34.142135), "has a valid plan of makespan 30"),
        (lambda problem: rk.Outcome(None, math.inf), "claims that no plan exists"),
        (lambda problem: problem.matrix.fill(0), "read-only"),
    ],
)
def test_a_faulty_method_costs_only_its_own_row(method, reason):
    comparison = rk.compare(INSTANCE, {"mine": method, "exact": "cp-sat"})
    mine, exact = comparison.results
    assert (mine.status, mine.routes, mine.lower_bound) == ("failed", None, None)
    assert reason in mine.reason
    assert (exact.status, comparison.lower_bound) == ("optimal", pytest.approx(30))


@pytest.mark.parametrize("routes", [[[1], [2]], [["H"], ["B"]], rk.Plan(routes=[["H"], ["B"]])])
def test_routes_may_be_indices_or_ids(routes):
    result = rk.solve(INSTANCE, lambda problem, limits: routes)
    assert (result.status, result.makespan, result.lower_bound) == ("feasible", 30, None)


def test_a_method_gets_the_hint_and_may_report_as_it_goes():
    def improve(problem, limits, start):
        limits.report(start)
        limits.report([[1], [2]])

    result = rk.solve(INSTANCE, improve, hint=[["H", "B"]])
    assert [round(moment.makespan) for moment in result.history] == [34, 30]


def test_a_method_that_hangs_is_given_up(monkeypatch):
    def hang(problem):
        while True:
            time.sleep(0.01)

    monkeypatch.setattr(plugins, "PATIENCE_SECONDS", 0.1)
    result = rk.solve(INSTANCE, hang, time_limit=0.05)
    assert result.status == "failed"
    assert "still running" in result.reason


def test_a_file_is_loaded_by_path_and_name(tmp_path):
    (tmp_path / "mine.py").write_text("def plan(problem):\n    return [[1, 2]]\n")
    assert rk.solve(INSTANCE, f"{tmp_path}/mine.py:plan").status == "feasible"
    with pytest.raises(rk.InputError, match="did you mean 'plan'"):
        rk.solve(INSTANCE, f"{tmp_path}/mine.py:plans")
    with pytest.raises(rk.InputError, match="no such file"):
        rk.solve(INSTANCE, f"{tmp_path}/other.py:plan")


def test_a_file_that_cannot_be_imported_is_a_failed_row(tmp_path):
    (tmp_path / "mine.py").write_text("def plan(:\n")
    result = rk.solve(INSTANCE, f"{tmp_path}/mine.py:plan")
    assert result.status == "failed"
    assert "SyntaxError" in result.reason
