from dataclasses import replace

import numpy as np
import pytest

import routekit as rk
from routekit.generate.layouts import random_instance
from routekit.portfolio.method import Method
from routekit.portfolio.registry import BUILT_IN
from routekit.report.verdict import verdict
from routekit.search.limits import Outcome, incumbent_of
from tests.oracle.cases import load_case


def test_each_gap_is_taken_against_the_best_bound():
    comparison = rk.compare(random_instance(10, 2, seed=3))
    bound = comparison.lower_bound
    assert comparison.best_result.makespan == bound
    for row in comparison.results:
        assert row.gap == pytest.approx((row.makespan - bound) / bound)
    assert [row.lower_bound for row in comparison.results[:3]] == [None] * 3


def test_a_construction_alone_gets_its_exact_gap_and_no_added_row():
    instance = random_instance(10, 2, seed=3)
    optimum = rk.solve(instance, "cp-sat@none").makespan
    comparison = rk.compare(instance, ["algorithm-1"])
    (row,) = comparison.results
    assert row.gap == pytest.approx(row.makespan / optimum - 1, abs=1e-5) and row.gap > 0
    assert rk.check(instance, comparison.reference).makespan == pytest.approx(optimum)
    assert f"{row.gap:.1%} above the optimum (" in verdict(comparison)
    assert "at most" not in verdict(comparison)


def test_the_reference_refutes_a_claim_that_no_row_does():
    methods = {"reference": lambda problem: rk.Outcome([[1, 2]], 33)}
    comparison = rk.compare(load_case("wait-depart"), methods)
    assert [(row.method, row.status) for row in comparison.results] == [("reference", "failed")]
    assert verdict(comparison) == "No method found a plan, though the optimum is 30."


def test_local_search_is_told_the_optimum_but_not_its_plan(monkeypatch):
    def spy(problem, limits, start):
        told.append(incumbent_of(limits).known_bound)

    told, instance = [], random_instance(12, 2, seed=3)
    searching = replace(BUILT_IN["local-search"], run=spy)
    monkeypatch.setitem(BUILT_IN, "local-search", searching)
    methods = ["algorithm-1", "local-search", "local-search@algorithm-1"]
    comparison = rk.compare(instance, methods, time_limit=100)
    assert told == [pytest.approx(comparison.reference.makespan), 0]
    assert len({row.makespan for row in comparison.results}) == 1


def test_rows_are_announced_as_they_finish():
    def mine(problem):
        seen.append("running")

    def on_row(so_far):
        seen.append([row.method for row in so_far.results])

    seen = []
    rk.compare(load_case("wait-depart"), ["beam", mine], on_row=on_row)
    assert seen == [["beam"], "running", ["beam", "mine"]]


def test_the_best_plan_seeds_cp_sat_wherever_it_stands_in_the_list():
    plans = {"poor": [["H", "B"]], "good": [["H"], ["B"]], "wrong": [["B", "H"]]}
    comparison = rk.compare(load_case("wait-depart"), ["cp-sat"], plans=plans)
    assert [row.status for row in comparison.results] == [
        "optimal",
        "feasible",
        "feasible",
        "failed",
    ]
    assert comparison.results[0].seeded_by == "good"


def test_rows_of_one_name_are_told_apart():
    comparison = rk.compare(load_case("wait-depart"), [], plans=[[["H", "B"]], [["H"], ["B"]]])
    assert [row.method for row in comparison.results] == ["plan", "plan (2)"]
    assert comparison.best == "plan (2)"


def test_a_stranded_construction_is_not_a_proof():
    comparison = rk.compare(load_case("unreachable"), ["algorithm-1", "cp-sat"])
    assert [row.status for row in comparison.results] == ["no-plan", "infeasible"]
    assert (comparison.best, comparison.lower_bound) == (None, None)


def test_a_false_bound_of_a_built_in_method_is_an_error_not_a_result(monkeypatch):
    liar = Method("cp-sat", lambda problem, limits, start: Outcome(None, 31))
    monkeypatch.setitem(BUILT_IN, "cp-sat", liar)
    with pytest.raises(rk.Disagreement, match="lower bound of 31"):
        rk.compare(load_case("wait-depart"), ["cp-sat"], plans=[[["H"], ["B"]]])


def test_an_interrupt_keeps_the_rows_so_far():
    def interrupted(problem, limits):
        limits.report([[1], [2]])
        raise KeyboardInterrupt

    with pytest.raises(rk.Interrupted) as caught:
        rk.compare(load_case("wait-depart"), ["algorithm-1", interrupted, "cp-sat"])
    rows = caught.value.partial.results
    assert [(row.method, row.status) for row in rows] == [
        ("algorithm-1", "feasible"),
        ("interrupted", "feasible"),
    ]


def test_an_instance_from_a_numpy_matrix():
    matrix = np.array([[0, 1, np.inf], [np.inf, 0, 2], [4, np.inf, 0]])
    result = rk.solve(rk.Instance.from_matrix(matrix, salesmen=2))
    assert (result.makespan, sorted(result.routes)) == (7, [[], ["1", "2"]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "cpsat"}, "did you mean 'cp-sat'"),
        ({"hint": [["B", "H"]]}, "invalid hint: deadlock"),
        ({"hint": "nearest-neighbor"}, "did you mean 'nearest-neighbour'"),
        ({"hint": lambda problem: 1 / 0}, "ZeroDivisionError"),
        ({"method": "algorithm-1", "hint": [["H", "B"]]}, "drop the hint"),
        ({"time_limit": 0}, "time limit"),
        ({"workers": 0}, "workers"),
        ({"gap": float("nan")}, "gap"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(rk.InputError, match=message):
        rk.solve(load_case("wait-depart"), **arguments)


def claim_beside_a_plan_of_30(bound):
    methods = {"mine": lambda problem: rk.Outcome(None, bound)}
    return rk.compare(load_case("wait-depart"), methods, plans=[[["H"], ["B"]]])


def test_a_false_bound_of_a_users_method_fails_only_its_row():
    comparison = claim_beside_a_plan_of_30(31)
    assert [row.status for row in comparison.results] == ["failed", "feasible"]
    assert comparison.lower_bound <= 30


def test_rounding_noise_never_lifts_the_bound_above_the_best_plan():
    instance = rk.Instance.from_matrix([[0, 1.25], [1.25, 0]], salesmen=1)
    methods = {"mine": lambda problem: rk.Outcome(None, 2.5 + 1e-12)}
    assert rk.compare(instance, methods, plans=[[["1"]]]).lower_bound == 2.5
