"""A user's file that hangs, exits, changes directory or prints from C, under each command."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import routekit as rk
from routekit.experiments.stress import workers
from routekit.portfolio import plugins
from routekit.portfolio.supervisor import worker
from tests.experiments.studies.processes import gone, start, until
from tests.oracle.cases import load_case

pytestmark = pytest.mark.skipif(os.name != "posix", reason="calls the C library by name")
INSTANCE = load_case("wait-depart")
PRELUDE = """
import ctypes, os, pathlib, signal, subprocess, sys, time

HERE = pathlib.Path(__file__).parent

def plan(problem):
    return [[city for city in problem.precedence.order if city]]

def hang():
    helper = subprocess.Popen(["sleep", "600"])
    with (HERE / "pids").open("a") as file:
        print(os.getpid(), helper.pid, file=file)
    ctypes.PyDLL(None).sleep(600)

def wander():
    os.chdir(HERE / "elsewhere")
    ctypes.CDLL(None).printf(b"from C")
"""
FATAL = {"hang()": "it was still", "os._exit(0)": "status 0", "sys.exit(3)": "SystemExit"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Hangs are given up early, and no process may be left."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plugins, "PATIENCE_SECONDS", 0.0)
    Path("elsewhere").mkdir()
    Path("pids").touch()
    rk.save_instance(INSTANCE, "a.json")
    yield
    pids = set(map(int, (tmp_path / "pids").read_text().split()))
    until(lambda: all(gone(each) for each in psutil.process_iter() if each.pid in pids), 10)


def mine(*lines, on_import="", arguments="problem, limits"):
    body = "".join(f"    {line}\n" for line in lines)
    Path("mine.py").write_text(f"{PRELUDE}\n{on_import}\ndef f({arguments}):\n{body}")
    return "mine.py:f"


@pytest.mark.parametrize("fault", FATAL)
@pytest.mark.parametrize("reports", [False, True])
@pytest.mark.parametrize("command", ["solve", "compare"])
def test_a_lost_method_leaves_what_it_reported(routekit, command, reports, fault):
    method = mine("limits.report([[1], [2]])" if reports else "pass", fault)
    run = routekit(command, "a.json", "--method", method, "--time-limit", 0.1, "--json")
    answer = json.loads(run.stdout)
    row = answer["results"][0] if command == "compare" else answer
    expected = (0, "feasible", 30) if reports else (1, "failed", None)
    assert (run.exit_code, row["status"], row["makespan"]) == expected
    assert FATAL[fault] in (row["notes"][0] if reports else row["reason"])


@pytest.mark.parametrize("fault", FATAL)
@pytest.mark.parametrize("reports", [False, True])
def test_a_lost_hint_is_noted_and_the_method_has_its_time(reports, fault):
    def improve(problem, limits, start):
        given.append((start, limits.remaining() > 0))
        return [[1], [2]]

    given = []
    hint = mine("limits.report([[1, 2]])" if reports else "pass", fault)
    result = rk.solve(INSTANCE, improve, hint=hint, time_limit=0.5)
    assert given == [([[1, 2], []] if reports else None, True)]
    assert result.makespan == 30 and FATAL[fault] in result.notes[0]


@pytest.mark.parametrize("fault", FATAL)
@pytest.mark.parametrize("on_import", [False, True])
def test_stress_reports_a_lost_method(routekit, monkeypatch, on_import, fault):
    monkeypatch.setattr(workers, "IMPORTING_SECONDS", 0.0 if on_import else 30.0)
    method = mine(fault, on_import=fault if on_import else "")
    limits = ["--time-limit", 0.5, "--run-limit", 0.2, "--workers", 2]
    run = routekit("stress", method, *limits, "--json", "--output", "worst.json")
    assert run.exit_code == 1 and FATAL[fault] in json.loads(run.stdout)["reason"]
    assert rk.load_instance("worst.json").cities


@pytest.mark.parametrize("fault", FATAL)
def test_a_lost_rule_has_no_trace(routekit, monkeypatch, fault):
    monkeypatch.setattr(plugins, "PATIENCE_SECONDS", 0.5)
    method = mine(fault, arguments="goal")
    run = routekit("solve", "a.json", "--method", method, "--trace", "--time-limit", 0.1)
    assert run.exit_code == 2 and FATAL[fault] in run.stderr


@pytest.mark.parametrize("fault", FATAL)
def test_a_file_that_is_lost_on_import_costs_its_row(monkeypatch, fault):
    monkeypatch.setattr(worker, "IMPORTING_SECONDS", 0.0)
    methods = [mine("pass", on_import=fault), "algorithm-1"]
    lost, sound = rk.compare(INSTANCE, methods, time_limit=0.1).results
    assert FATAL[fault] in lost.reason and sound.routes


@pytest.mark.parametrize(
    "command",
    [
        "solve a.json --method mine.py:f --output out.json",
        "solve a.json --method mine.py:rule --trace --output out.json",
        "solve a.json --method mine.py:f --hint mine.py:f --output out.json",
        "compare a.json --method mine.py:f --table out.md",
        "stress mine.py:f --cities 4 --time-limit 1 --workers 1 --output out.json",
    ],
)
def test_changing_directory_and_printing_from_c_harm_nothing(command):
    rule = "wander()\ndef rule(goal):\n    wander()\n    return 1"
    mine("wander()", "return plan(problem)", on_import=rule)
    words = [sys.executable, "-m", "routekit", *command.split(), "--json"]
    run = subprocess.run(words, capture_output=True, text=True, check=True)
    assert json.loads(run.stdout) and Path(words[-2]).exists()
    assert ("from C" in run.stderr) == (not command.startswith("stress"))


def test_ctrl_c_keeps_the_plan_of_a_method_that_holds_the_gil():
    method = mine("limits.report([[1, 2]])", "limits.report([[1], [2]])", "hang()")
    with start("routekit", "solve", "a.json", "--method", method, "--json") as run:
        try:
            until(Path("pids").read_text)
            run.send_signal(signal.SIGINT)
            result = json.loads(run.communicate(timeout=20)[0])
        finally:
            run.kill()
    assert (run.returncode, result["makespan"], result["notes"]) == (130, 30, ["interrupted"])


@pytest.mark.parametrize("command", ["solve a.json --method", "stress"])
def test_a_killed_command_leaves_no_orphan(command):
    with start("routekit", *command.split(), mine("pass", on_import="hang()")) as run:
        try:
            until(Path("pids").read_text)
            family = psutil.Process(run.pid).children(recursive=True)
        finally:
            run.kill()
    assert family
    until(lambda: all(map(gone, family)), 10)


def test_progress_is_relayed_and_start_up_is_not_charged(monkeypatch):
    monkeypatch.setattr(plugins, "PATIENCE_SECONDS", 5.0)
    lines = ["assert limits.remaining()", "limits.report(start)", "return [[1], [2]]"]
    method = mine(*lines, on_import="time.sleep(1)", arguments="problem, limits, start")
    seen = []
    result = rk.solve(
        INSTANCE, method, hint=[["H", "B"]], time_limit=1, progress=lambda _, at: seen.append(at)
    )
    assert [round(moment.makespan) for moment in seen[1:]] == [34, 30]
    assert result.history == seen[1:] and result.seconds < 1


def test_a_file_keeps_its_threads_and_its_bound(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    check = "assert (os.environ['OMP_NUM_THREADS'], limits.workers) == ('3', 3)"
    method = mine(check, "return rk.Outcome([[1], [2]], 30)", on_import="import routekit as rk")
    assert rk.solve(INSTANCE, method, workers=3).status == "optimal"


def test_a_callable_runs_in_this_process_and_its_plan_outlives_it():
    def leaves(problem, limits):
        pids.append(os.getpid())
        limits.report([[1], [2]])
        sys.exit()

    pids = []
    assert rk.solve(INSTANCE, leaves).makespan == 30 and pids == [os.getpid()]
