import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from typer.testing import CliRunner

import routekit as rk
from routekit.cli import app
from routekit.experiments.stress import workers
from tests.experiments.studies.processes import gone, start, until
from tests.oracle.brute_force import optimum

PLUGINS = """
import ctypes, os, pathlib, random

def in_order(problem):
    print("chatter")
    return [[city for city in problem.precedence.order if city]]

def marking(problem):
    with pathlib.Path(__file__).with_name("runs").open("a") as file:
        file.write(".")
    return in_order(problem)

def erratic(problem):
    return [sorted(range(1, problem.size), key=lambda c: len(problem.predecessors[c]) + random.random())]

def raises(problem):
    return 1 / 0 if problem.size > 3 else in_order(problem)

def crashes(problem):
    return os._exit(7) if problem.size > 3 else in_order(problem)

def forgets(problem):
    return [in_order(problem)[0][:2]]

def hangs(problem):
    pathlib.Path(__file__).with_name("hanging").touch()
    ctypes.PyDLL(None).sleep(60)
"""  # noqa: E501


@pytest.fixture
def plugins(tmp_path):
    (tmp_path / "own.py").write_text(PLUGINS)
    return tmp_path / "own.py"


def stress(*arguments):
    words = ["stress", "--workers", "1", "--cities", "6", *map(str, arguments)]
    return CliRunner().invoke(app, words, env={"COLUMNS": "200"}, catch_exceptions=False)


def test_the_reported_ratio_is_that_of_the_written_instance(tmp_path):
    file, page = tmp_path / "worst.json", tmp_path / "worst.html"
    result = stress("algorithm-1", "--time-limit", 2, "--output", file, "--html", page)
    instance = rk.load_instance(file)
    ratio = rk.solve(instance, "algorithm-1").makespan / optimum(instance)[0]
    assert result.exit_code == 0 and len(instance.cities) <= 6 and ratio > 1.1
    assert f"takes {ratio:.3f} times" in result.stdout and "critical chain" in result.stdout
    assert "algorithm-1" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "reason"),
    [("raises", "ZeroDivisionError"), ("crashes", "ended its process"), ("forgets", "not visited")],
)
def test_a_failure_comes_with_a_least_instance(plugins, name, reason):
    result = stress(f"{plugins}:{name}", "--json")
    case = json.loads(result.stdout)
    assert (result.exit_code, case["status"]) == (1, "failed") and reason in case["reason"]
    assert len(case["instance"]["cities"]) == 4


def test_a_hang_is_a_failure_and_leaves_no_process(plugins, monkeypatch):
    monkeypatch.setattr(workers, "PLUGIN_MARGIN_SECONDS", -4.9)
    before = set(psutil.Process().children())
    case = rk.find_worst_case(f"{plugins}:hangs", time_limit=0.3, workers=2)
    assert case.status == "failed" and "still running" in case.reason
    assert set(psutil.Process().children()) <= before


def test_a_killed_search_leaves_no_orphan(plugins):
    with start("routekit", "stress", f"{plugins}:hangs", "--workers", 2, "--run-limit", 30) as run:
        try:
            until(plugins.with_name("hanging").exists)
            family = psutil.Process(run.pid).children(recursive=True)
        finally:
            run.kill()
    assert family
    until(lambda: all(map(gone, family)), 5)


def test_a_crash_is_found_where_there_is_no_fork(plugins, monkeypatch):
    monkeypatch.setattr(workers, "CAN_FORK", False)
    monkeypatch.setattr("routekit.experiments.stress.search.FAILURE_SHRINKING_SECONDS", 0)
    case = rk.find_worst_case(f"{plugins}:crashes", time_limit=600, workers=1)
    assert case.reason == "it ended its process, with status 7"
    assert len(case.instance.cities) >= 5


def test_a_method_that_does_not_repeat_itself_is_called_so(plugins):
    case = rk.find_worst_case(f"{plugins}:erratic", cities=7, time_limit=1, workers=1)
    assert case.ratio == pytest.approx(case.makespan / optimum(case.instance)[0])
    assert any("does not repeat" in note for note in case.notes) or len(case.instance.cities) < 7


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_gives_the_worst_so_far(plugins, tmp_path):
    command = [sys.executable, "-m", "routekit", "stress", f"{plugins}:marking", "--json"]
    command += ["--time-limit", "600", "--workers", "1", "--output", str(tmp_path / "worst.json")]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            runs = tmp_path / "runs"
            while process.poll() is None and not (runs.exists() and runs.stat().st_size > 100):
                time.sleep(0.02)
            process.send_signal(signal.SIGINT)
            case = json.loads(process.communicate(timeout=20)[0])
        finally:
            process.kill()
    assert process.returncode == 130
    written = rk.load_instance(tmp_path / "worst.json")
    assert rk.solve(written, f"{plugins}:in_order").makespan == case["makespan"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["algorithm-3"],
        ["algorithm-1", "--cities", 1],
        ["algorithm-1", "--rule", "leave"],
        ["algorithm-1", "--time-limit", 0],
        ["algorithm-1", "--output", "worst.tsp"],
    ],
)
def test_bad_input_is_refused_before_the_search(arguments):
    result = stress(*arguments)
    assert result.exit_code == 2 and result.stderr.startswith("error: ")
