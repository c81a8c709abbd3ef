import pytest

from routekit.core.rules import Support
from routekit.report.verdict import at_least, gap_text, judgement, verdict
from routekit.schema.result import Comparison, Result
from routekit.solvers import bounds, branch_and_bound, labelling


@pytest.mark.parametrize(
    ("gap", "proven", "text"),
    [
        (0.12341, True, "12.3%"),
        (0.12341, False, "≤ 12.4%"),
        (0.05, False, "≤ 5.0%"),
        (1e-13, False, "≤ 0.1%"),
        (0, False, "0"),
        (None, False, ""),
    ],
)
def test_an_unproven_gap_is_marked_and_rounded_up(gap, proven, text):
    assert gap_text(gap, proven) == text


def test_a_bound_is_rounded_down():
    assert [at_least(bound) for bound in (99.999, 12.3, 7.0)] == ["99.99", "12.30", "7"]


def test_an_open_gap_is_an_at_most():
    row = Result(method="mine", status="feasible", makespan=110, gap=0.1)
    comparison = Comparison(
        instance="a", best="mine", lower_bound=100, bound_source="cp-sat", results=[row]
    )
    assert verdict(comparison) == (
        "Best: 110 (mine), at most 10.0% above the optimum. No plan is shorter than 100 (cp-sat)."
    )


def test_the_bound_is_rounded_down_where_no_plan_was_found():
    comparison = Comparison(instance="a", best=None, lower_bound=99.999, results=[])
    assert verdict(comparison).endswith("None can be shorter than 99.99.")


def proven(source="cp-sat", **makespans):
    rows = [
        Result(method=name, status="feasible", makespan=value, gap=value / 100 - 1, routes=[])
        for name, value in {"cp-sat": 100, **makespans}.items()
    ]
    return Comparison(
        instance="a", best="cp-sat", lower_bound=100, bound_source=source, results=rows
    )


def test_a_headline_says_what_kind_of_proof_it_has():
    sources = [each for each in vars(bounds).values() if isinstance(each, Support)]
    assert {verdict(proven(source.name)) for source in sources} == {
        "Optimal: 100, proven by a lower bound."
    }
    for search in (branch_and_bound, labelling):
        assert verdict(proven(search.SUPPORT.name)).endswith("by an exact search.")
    assert verdict(proven("mine, as it claims")).endswith("by mine, as it claims.")


@pytest.mark.parametrize(
    ("rows", "text"),
    [
        ({}, ""),
        (
            {"cp-sat@none": 100, "algorithm-2": 150},
            "algorithm-2 takes 150, 50.0% more than the optimum.",
        ),
        ({"algorithm-1": 150, "mine": 110}, "mine takes 110, 10.0% more than the optimum."),
        ({"algorithm-1": 150, "mine": 100}, "mine is as short."),
    ],
)
def test_the_users_own_plan_is_judged_first(rows, text):
    assert judgement(proven(**rows)) == text
