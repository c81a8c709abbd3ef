import csv
import io
import json
from math import inf

import pytest
from matplotlib.figure import Figure
from rich.console import Console
from typer.testing import CliRunner

import routekit
from routekit.cli import app
from routekit.report.plots.study import draw_profile
from routekit.report.study.documents import show_study, study_json
from routekit.report.study.verdict import verdict
from tests.experiments.statistics.samples import study_of
from tests.report import samples

STUDIES = {
    "one run": study_of({"a": [100]}),
    "no runs": study_of({"a": [None], "b": [None]}),
    "ties": study_of({"a": [100] * 6, "b": [100] * 6}),
    "failures": study_of({"<b>[/x]": ["failed", "no-plan"], "b": [120, "skipped"]}),
    "infeasible": study_of({"a": ["infeasible"], "b": ["no-plan"]}, {0: {"status": "infeasible"}}),
    "zero": study_of({"a": [0], "b": [5]}, {0: {"lower_bound": 0}}),
    "mixed": study_of({"a": [110, 130.02]}, {1: {"status": "feasible", "cities": 20}}),
    "no references": study_of({"a": [110]}).model_copy(update={"references": []}),
}


def on_terminal(study):
    console = Console(file=io.StringIO(), width=80)
    show_study(study, console)
    return console.file.getvalue()


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_every_report_takes_every_study(study, tmp_path):
    document = json.loads(json.dumps(study_json(study), allow_nan=False))
    assert document["format"] == 1
    assert routekit.Study(**document) == study
    assert "…" not in on_terminal(study)
    for suffix in ("csv", "md", "tex"):
        routekit.save_table(study, tmp_path / f"table.{suffix}")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig") as file:
        assert len({len(row) for row in csv.reader(file)}) == 1
    routekit.save_plot(study, tmp_path / "plot.svg")
    routekit.save_html(study, tmp_path / "page.html")
    assert "<b>" not in (tmp_path / "page.html").read_text("utf-8") + study._repr_html_()


def test_limits_are_marked_and_rounded_up():
    text = on_terminal(STUDIES["mixed"])
    assert "≤ 20.1%" in text
    assert "≥ 0.0%" in text
    assert "≤ 10.0%" not in text


def test_runs_as_csv(tmp_path):
    study = study_of({"=żuk": [110]})
    study.runs[0] = study.runs[0].model_copy(update={"seed": 2**63 - 1})
    routekit.save_runs(study, tmp_path / "runs.csv")
    with (tmp_path / "runs.csv").open(encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    assert " ".join(list(row)[:8]) == "instance method seed status makespan lower_bound seconds gap"
    expected = ["i0", "'=żuk", str(2**63 - 1), "feasible", "110", "", "1", "0.1"]
    assert list(row.values())[:8] == expected


@pytest.mark.parametrize(("kind", "name"), [("html", "page.html"), ("plot", "plot.png")])
def test_other_reports_still_need_their_instance(tmp_path, kind, name):
    with pytest.raises(routekit.InputError, match="give the instance"):
        getattr(routekit, f"save_{kind}")(routekit.Plan(routes=[]), tmp_path / name)


@pytest.mark.parametrize(
    ("study", "ending"),
    [
        (STUDIES["one run"], "a is optimal every time."),
        (STUDIES["ties"], "a and b tie for best: optimal every time."),
        (STUDIES["mixed"], "a is on average at most 20.1% above the optimum."),
        (STUDIES["infeasible"], "Every instance is infeasible."),
        (STUDIES["zero"], "to measure a gap against."),
        (STUDIES["failures"], "b has no plan for 1 of 2 instances, and no method misses fewer."),
        (study_of({"a": [100, None], "b": [120, 120]}), "the study is unfinished."),
        (study_of({"a": ["failed"]}), "No method found a plan."),
        (study_of({"a": [100, "failed"], "b": [150, 150]}), "it alone always has a plan."),
        (study_of({"a": [120] * 3, "b": [110] * 3}), "20.0% for a; the lead may be chance."),
        (study_of({"a": [101] * 3, "b": [100, 100, 190]}), "30.0% for b, which wins more often."),
        (
            study_of({"a": [120] * 8, "b": [110] * 8}),
            "b does best: on average 10.0% above the optimum, against 20.0% for a.",
        ),
    ],
)
def test_the_verdict_claims_no_more_than_the_runs_show(study, ending):
    assert verdict(routekit.summarise(study)).endswith(ending)
    assert on_terminal(study).splitlines()[-1].endswith(ending)


def test_each_methods_worst_instance_is_named():
    text = on_terminal(study_of({"a": [110, 150], "b": ["failed", 120], "c": [100, 100]}))
    rows = text.split("Where each method does worst")[1].splitlines()[3:6]
    assert [" ".join(row.split()) for row in rows] == ["a i1 50.0%", "b i0 no plan", "c (none) 0"]


def test_the_profile_counts_a_failure_against_its_method():
    ax = Figure().add_subplot()
    draw_profile(ax, {"a": [1, 1, 1.5, inf], "b": [1, 1, 1, 1.2]})
    assert ax.lines[0].get_xydata().tolist() == [[0, 50], [50, 75], [52.5, 75]]


def test_the_command_plots_a_study_and_refuses_an_unknown_kind_first(monkeypatch, tmp_path):
    monkeypatch.setattr("routekit.cli.experiments.api.study", lambda *_, **__: STUDIES["mixed"])
    routekit.save_instance(samples.instance(), file := tmp_path / "a.json")
    command = ["study", str(file), "--plot"]
    refused = CliRunner().invoke(app, [*command, str(tmp_path / "a.gif")])
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert CliRunner().invoke(app, [*command, str(tmp_path / "a.svg")]).exit_code == 0
    assert "where it is unproven" in (tmp_path / "a.svg").read_text("utf-8")
