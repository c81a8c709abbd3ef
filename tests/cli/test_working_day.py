"""The manual's working day, run as it is printed there."""

import json
import re
import shlex
from pathlib import Path

import pytest

import routekit as rk

PAGE = (Path(__file__).parents[2] / "docs/working-day.md").read_text(encoding="utf-8")


@pytest.fixture
def day(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    morning, gained = map(json.loads, re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL)[:2])
    Path("day.json").write_text(json.dumps(morning))
    Path("later.json").write_text(json.dumps({**morning, "cities": [*morning["cities"], gained]}))
    return morning


def test_the_commands_of_the_page_run_and_print_what_it_shows(routekit, day):
    printed = ""
    for command in re.findall(r"^routekit (.*)", PAGE, re.MULTILINE):
        ran = routekit(*shlex.split(command))
        assert ran.exit_code == 0, ran.output
        printed += ran.stdout
    next(city for city in day["cities"] if city["id"] == "B")["latest"] = "09:00"
    Path("day.json").write_text(json.dumps(day))
    refused = routekit("solve", "day.json")
    assert refused.exit_code == 1
    words = " ".join((printed + refused.stdout).split())
    for shown in re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL):
        assert " ".join(shown.split()) in words


def test_a_replanned_file_is_checked_with_what_it_kept(routekit, day):
    routekit("solve", "day.json", "--output", "plan.json")
    keep = ("--keep", "plan.json", "--at", "09:00")
    new = json.loads(routekit("solve", "later.json", *keep, "--json").stdout)
    Path("new.json").write_text(json.dumps(new))
    Path("bare.json").write_text(json.dumps({"routes": new["routes"]}))
    checks = [
        json.loads(routekit("check", "later.json", *words, "--json").stdout)
        for words in (["new.json"], ["bare.json", *keep], ["bare.json"])
    ]
    assert checks[0] == checks[1] != checks[2] and checks[0]["makespan"] == new["makespan"]
    assert "go together" in routekit("solve", "later.json", "--at", "09:00").stderr


def test_a_trace_has_times_of_day_and_names(routekit, day):
    shown = routekit("solve", "day.json", "--method", "algorithm-1", "--trace").stdout
    assert "t = 30 min, at 08:30" in shown and re.search(r"fitter +\(H, 30\)", shown)


def test_a_conflict_is_listed_once_on_the_page_and_in_a_notebook(day):
    next(city for city in day["cities"] if city["id"] == "B")["latest"] = "09:00"
    result = rk.solve(instance := rk.Instance(**day))
    rk.save_html(result, "page.html", instance)
    for html in (Path("page.html").read_text("utf-8"), result._repr_html_()):
        assert html.count("must wait until its head office") == 1


def test_own_columns_are_named_by_convert_but_not_for_each_generated_file(routekit, day):
    Path("stops.csv").write_text("id,x,y,Phone\ndepot,0,0,\nA,1,1,7\nB,2,1,8")
    assert "not saved" in routekit("convert", "stops.csv", "a.json", "--salesmen", 1).stderr
    made = routekit(
        "generate", "--from", "stops.csv", "--salesmen", 1, "--count", 2, "--output", "b"
    )
    assert made.exit_code == 0 and made.stderr.count("Phone") == 1
