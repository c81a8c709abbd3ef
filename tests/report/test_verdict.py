import pytest

from routekit.report.verdict import at_least, gap_text, verdict
from routekit.schema.result import Comparison, Result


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
        "Best: 110 (mine), at most 10.0% above the optimum (bound 100, cp-sat)."
    )


def test_the_bound_is_rounded_down_where_no_plan_was_found():
    comparison = Comparison(instance="a", best=None, lower_bound=99.999, results=[])
    assert verdict(comparison).endswith("None can be shorter than 99.99.")
