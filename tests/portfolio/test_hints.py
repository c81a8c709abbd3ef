"""METHOD@HINT wherever a method is named, and when a run first had its best makespan."""

import csv
import time
from pathlib import Path

import pytest

import routekit as rk
from routekit.generate.layouts import random_instance
from routekit.portfolio.registry import names_method, source_files, split_hint
from routekit.portfolio.supervisor.jobs import PortableMethod
from tests.oracle.cases import load_case

INSTANCE = random_instance(9, 2, seed=3)
FILE = """
def chain(problem):
    import helper
    return helper.plan(problem)

def keep(problem, limits, start):
    import helper
    return start if helper.FOLDER == %r else None

def broken(problem):
    return 1 / 0
"""
HELPER = "FOLDER = %r\ndef plan(problem):\n    return [[c for c in problem.precedence.order if c]]"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("a", "me@home"):
        Path(folder).mkdir()
        Path(folder, "m.py").write_text(FILE % folder)
        Path(folder, "helper.py").write_text(HELPER % folder)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("cp-sat", ("cp-sat", None)),
        ("cp-sat@none", ("cp-sat", "none")),
        ("cp-sat@local-search@beam", ("cp-sat", "local-search@beam")),
        ("me@home/m.py:keep", ("me@home/m.py:keep", None)),
        ("me@away/m.py:keep", ("me@away/m.py:keep", None)),
        ("auto@me@home/m.py:chain", ("auto", "me@home/m.py:chain")),
        ("me@home/m.py:keep@a/m.py:chain", ("me@home/m.py:keep", "a/m.py:chain")),
    ],
)
def test_an_at_sign_in_a_path_names_no_hint(text, parts):
    assert split_hint(text) == parts


def test_a_plan_file_may_bear_the_name_of_a_row():
    assert not names_method("cp-sat@none.json")
    assert source_files("a/m.py:keep@b.py:f", "beam") == [Path("a/m.py"), Path("b.py")]


@pytest.mark.parametrize(
    ("method", "hint", "message"),
    [
        ("cp-sat@nearest-neighbor", None, "did you mean 'nearest-neighbour'"),
        ("cpsat@none", None, "did you mean 'cp-sat'"),
        ("cp-sat@", None, "unknown hint"),
        ("cp-sat@plan.json", None, "--hint"),
        ("cp-sat@gone.py:f", None, "no such file"),
        ("algorithm-1@beam", None, "drop the hint"),
        ("cp-sat@none", "beam", "only one"),
    ],
)
def test_a_bad_hint_is_refused(method, hint, message):
    with pytest.raises(rk.InputError, match=message):
        rk.solve(INSTANCE, method, hint=hint)


def test_a_hinted_row_takes_nothing_from_the_others():
    optimal = rk.solve(INSTANCE)
    seeds = {
        "cp-sat@none": None,
        "cp-sat@algorithm-1": "algorithm-1",
        "auto@auto@beam": "auto@beam",
    }
    first = rk.solve(INSTANCE, "algorithm-1").makespan
    rows = rk.compare(INSTANCE, [*seeds, "a/m.py:keep@algorithm-1"], plans=[optimal]).results
    assert {row.method: row.seeded_by for row in rows[:3]} == seeds
    assert [row.makespan for row in rows[:3]] == pytest.approx([optimal.makespan] * 3)
    assert rows[1].history[0].makespan == rows[3].makespan == first > optimal.makespan


def test_a_failing_hint_fails_only_its_row():
    failed, sound = rk.compare(INSTANCE, ["auto@a/m.py:broken", "beam"]).results
    assert failed.status == "failed" and "a/m.py:broken failed: ZeroDivision" in failed.reason
    assert sound.routes


def test_seconds_to_best_ignores_the_wait_after_it():
    def slow(problem, limits):
        limits.report([[1, 2]])
        time.sleep(0.05)
        limits.report([[1], [2]])
        time.sleep(0.05)

    alone = rk.solve(load_case("wait-depart"), slow)
    hinted = rk.solve(load_case("wait-depart"), "state-space", hint=slow)
    for row in (alone, hinted):
        assert 0.05 <= row.seconds_to_best <= row.seconds - 0.049
        assert row.seconds_to_best == next(at.seconds for at in row.history if at.makespan == 30)


def test_a_study_tells_seeds_apart():
    seeds = {
        "local-search@none": "",
        "local-search@algorithm-1": "algorithm-1",
        "a/m.py:keep@me@home/m.py:chain": "me@home/m.py:chain",
        "algorithm-1": "",
    }
    for _ in ("run", "resumed"):
        study = rk.study(INSTANCE, list(seeds), iterations=200, workers=1, store="runs.db")
        rk.save_runs(study, "runs.csv")
        rows = list(csv.DictReader(Path("runs.csv").read_text().splitlines()))
        assert {row["method"]: row["seeded_by"] for row in rows} == seeds
        assert all(float(row["seconds_to_best"]) <= float(row["seconds"]) for row in rows)
    assert rk.summarise(study).overall.methods[1].seeded_by == ["algorithm-1"]


def test_editing_a_hints_file_changes_the_key():
    before = PortableMethod.named("cp-sat@a/m.py:chain").key
    Path("a/helper.py").write_text("")
    assert PortableMethod.named("cp-sat@a/m.py:chain").key != before


@pytest.mark.parametrize("hint", ["algorithm-1", "a/m.py:chain"])
def test_stress_runs_the_hint(hint):
    case = rk.find_worst_case(f"a/m.py:keep@{hint}", cities=4, time_limit=0.5, workers=1)
    assert (case.status, case.comparison.results[0].seeded_by) == ("found", hint)
