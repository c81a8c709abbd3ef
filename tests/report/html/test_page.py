import re
from pathlib import Path

import numpy as np
import pytest

import routekit as rk
from routekit.report.html.page import MAX_STOPS_LISTED, render_page
from routekit.report.units import units_of
from routekit.report.verdict import comparison_of, verdict

ROOT = Path(__file__).parents[3]
CASES = [
    path
    for folder in ("tests/cases", "instances/features")
    for path in sorted((ROOT / folder).glob("*.json"))
    if path.stem != "expected"
]
pytestmark = pytest.mark.filterwarnings("ignore::routekit.InputWarning")


def checked(instance, routes, name="plan.json"):
    check = rk.check(instance, routes)
    figures = {"makespan": check.makespan, "total_travel": check.total_travel}
    return rk.Result(method=name, status="feasible", routes=routes, **figures)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_every_kind_of_instance_has_a_page(path):
    instance = rk.load_instance(path)
    comparison = comparison_of(
        rk.solve(instance, "algorithm-1", time_limit=1, seed=7), instance.name
    )
    page = render_page(instance, comparison)
    assert verdict(comparison, units_of(instance)).replace("'", "&#39;") in page
    assert "Seed 7, time limit 1 s" in page
    assert not re.search(r"\b(nan|inf)\b|[>\"]None[<\"]", page)


def test_a_checked_plan_of_no_length():
    instance = rk.Instance.from_matrix(np.zeros((3, 3)), salesmen=2, open_routes=True)
    page = render_page(instance, comparison_of(checked(instance, [["1", "2"], []]), instance.name))
    for words in ("Valid: makespan 0", "One salesman stays idle", "nothing to draw", "done at 0"):
        assert words in page


def test_an_invalid_plan_lists_its_violations():
    instance = rk.Instance.from_matrix(1 - np.eye(3), salesmen=1)
    row = rk.Result(method="plan.json", status="failed", reason="invalid", notes=["<2> is missed"])
    page = render_page(instance, comparison_of(row, instance.name))
    assert "Invalid plan." in page and "&lt;2&gt; is missed" in page
    assert "No plan was found" not in page


def test_large_pages_list_only_the_best_plan():
    points = np.random.default_rng(0).random((MAX_STOPS_LISTED // 2 + 2, 2)) * 1000
    cities = [{"id": index, "x": x, "y": y} for index, (x, y) in enumerate(points.tolist())]
    instance = rk.Instance(salesmen=1, depot="0", cities=cities)
    row = checked(instance, [[city.id for city in instance.cities[1:]]])
    rows = [row.model_copy(update={"method": name}) for name in "abc"]
    page = render_page(
        instance, rk.Comparison(instance="large", best="b", lower_bound=None, results=rows)
    )
    assert page.count("<details") == 1
    assert len(page) < 1_500_000


def test_a_lone_heuristic_stands_beside_the_reference():
    instance = rk.Instance.from_matrix(1 - np.eye(3), salesmen=2)
    page = render_page(instance, rk.compare(instance, {"mine": lambda problem: [[1, 2]]}))
    assert re.findall(r"<h3>(.*) <small>(.*)</small>", page)[:2] == [
        ("mine", "makespan 3, 50.0% above the optimum"),
        ("the reference", "makespan 2, optimal"),
    ]
