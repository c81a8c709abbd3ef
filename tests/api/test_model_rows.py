"""A CpSatModel as a row of a comparison."""

import csv

import pytest

import routekit as rk

CITIES = [{"id": "D", "x": 0, "y": 0}, {"id": "A", "x": 3, "y": 4}, {"id": "B", "x": -6, "y": 0}]
INSTANCE = rk.Instance(salesmen=2, depot="D", cities=CITIES)


def model_with(constraint):
    model = rk.CpSatModel(INSTANCE, horizon=1000)
    model.model.add(constraint(model))
    return model


def late(model):
    return model.done["A"] >= model.ticks(500)


@pytest.mark.parametrize("others", [[], ["algorithm-1", "cp-sat"]])
@pytest.mark.parametrize(
    ("constraint", "status", "makespan"),
    [
        (late, "optimal", 505),
        (lambda model: model.makespan >= model.ticks(40), "optimal", 40),
        (lambda model: model.makespan <= model.ticks(11), "infeasible", None),
    ],
)
def test_its_bound_is_its_own(tmp_path, constraint, status, makespan, others):
    comparison = rk.compare(INSTANCE, [model_with(constraint), *others])
    row, *rest = comparison.results
    assert (row.status, row.makespan, row.narrower) == (status, pytest.approx(makespan), True)
    assert row.gap == (makespan and pytest.approx(makespan / 12 - 1))
    assert comparison.lower_bound == pytest.approx(12) and comparison.infeasible is None
    assert [(other.gap, other.narrower) for other in rest] == [(0, False)] * len(others)
    rk.save_html(comparison, tmp_path / "a.html", INSTANCE)
    assert f"{status} (narrower)" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_reports_mark_it_and_keep_its_waits(tmp_path):
    stored = rk.compare(INSTANCE, {"late": model_with(late)}).model_dump_json()
    comparison = rk.Comparison.model_validate_json(stored)
    for name in ("a.md", "a.tex", "a.csv"):
        rk.save_table(comparison, tmp_path / name)
        lines = (tmp_path / name).read_text(encoding="utf-8").splitlines()
        assert "narrower" in next(line for line in lines if line.lstrip("| ").startswith("late"))
    rk.save_timetable(comparison, tmp_path / "stops.csv", INSTANCE)
    stops = csv.DictReader((tmp_path / "stops.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {stop["City"]: stop["Done"] for stop in stops}["A"] == "500"
    rk.save_html(comparison, tmp_path / "a.html", INSTANCE)
    assert "a constraint of the model" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_an_invalid_model_costs_only_its_row():
    model = rk.CpSatModel(INSTANCE)
    model.model.new_int_var(1, 0, "empty")
    rows = rk.compare(INSTANCE, [model, "algorithm-1"]).results
    assert [row.status for row in rows] == ["failed", "feasible"]


@pytest.mark.parametrize(
    "change", [{"salesmen": 1}, {"precedences": [("A", "B")]}, {"metric": "manhattan"}]
)
def test_a_model_of_another_instance_is_refused(change):
    with pytest.raises(rk.InputError, match="another instance"):
        rk.compare(INSTANCE.replace(**change), rk.CpSatModel(INSTANCE))


def test_solve_points_to_the_models_own():
    with pytest.raises(rk.InputError, match=r"its solve\(\)"):
        rk.solve(INSTANCE, rk.CpSatModel(INSTANCE))
