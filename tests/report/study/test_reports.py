import csv
import io
import json

import pytest
from rich.console import Console

import routekit
from routekit.report.study.documents import show_study, study_json
from tests.experiments.statistics.samples import study_of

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


def test_other_pages_still_need_their_instance(tmp_path):
    with pytest.raises(routekit.InputError, match="give the instance"):
        routekit.save_html(routekit.Plan(routes=[]), tmp_path / "page.html")
