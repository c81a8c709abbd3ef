"""Real signals to real processes, which run on a terminal to show when their engine is at work."""

import json
import os
import select
import signal
import subprocess
import sys
import time

import pytest

import routekit as rk
from routekit.generate.layouts import random_instance

pty = pytest.importorskip("pty")
ENGINES = """
from routekit.solvers import labelling

def search_over_states(problem, limits, start):
    limits.report(start)
    labelling.search(problem, limits)

def endless(problem, limits, start):
    limits.report(start)
    while True:
        pass

def plain_cp_sat(problem):
    from ortools.sat.python import cp_model
    cp_model.CpSolver().solve(cp_model.CpModel())
"""
# Far more than stopping takes, and far less than the time limit.
PATIENCE_SECONDS = 60


def read(terminal):
    return os.read(terminal, 65536) if select.select([terminal], [], [], 0.1)[0] else b""


def interrupted(folder, shown, *arguments, sent=signal.SIGINT):
    """Send the signal once the progress line has shown the text for a while."""
    terminal, its_end = pty.openpty()
    command = [sys.executable, "-m", "routekit", *arguments, "--json", "--time-limit", "600"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "200"}
    with (folder / "stdout").open("w+") as stdout:
        process = subprocess.Popen(
            command, cwd=folder, stdout=stdout, stderr=its_end, env=environment
        )
        try:
            screen, deadline = b"", time.monotonic() + 200
            while screen.rpartition(b"Compiling")[2].count(shown) < 10:
                assert process.poll() is None and time.monotonic() < deadline, screen
                screen += read(terminal)
            process.send_signal(sent)
            if sent == signal.SIGHUP:
                os.close(terminal)
                terminal = os.open(os.devnull, os.O_RDONLY)
            deadline = time.monotonic() + PATIENCE_SECONDS
            # A terminal that is not read fills up, and then holds up the process.
            while process.poll() is None:
                assert time.monotonic() < deadline, screen[-2000:]
                screen += read(terminal)
                time.sleep(0.01)
            assert process.returncode == 128 + sent, screen[-2000:]
        finally:
            process.kill()
            os.close(terminal)
            os.close(its_end)
        stdout.seek(0)
        return json.load(stdout)


@pytest.fixture(scope="module", autouse=True)
def _heed_hanging_up():
    """Under nohup the processes would inherit SIGHUP as ignored; a handler is not inherited."""
    before = signal.signal(signal.SIGHUP, lambda *_: None)
    yield
    signal.signal(signal.SIGHUP, before)


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    """The line shows the hint's plan while kernels compile, and the signal is for the search."""
    rk.compare(random_instance(20, 2, seed=1), ["local-search", "state-space"], time_limit=0.2)


@pytest.mark.parametrize(
    ("method", "cities"),
    [
        ("local-search", 150),
        ("cp-sat", 60),
        ("state-space", 120),
        ("auto", 150),
        ("engines.py:search_over_states", 60),
        ("engines.py:endless", 10),
    ],
)
def test_ctrl_c_prints_and_writes_the_best_so_far(tmp_path, method, cities):
    instance = random_instance(cities, 2, seed=1)
    rk.save_instance(instance, tmp_path / "a.json")
    (tmp_path / "engines.py").write_text(ENGINES)
    options = ["--method", method, "--hint", "algorithm-1", "--output", "out.json"]
    result = interrupted(tmp_path, b"best ", "solve", "a.json", *options)
    assert (result["status"], result["notes"]) == ("feasible", ["interrupted"])
    assert rk.check(instance, tmp_path / "out.json").makespan == result["makespan"]


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_other_signals_act_as_ctrl_c_with_their_own_status(tmp_path, name):
    instance = random_instance(150, 2, seed=1)
    rk.save_instance(instance, tmp_path / "a.json")
    command = ["solve", "a.json", "--method", "local-search", "--output", "out.json"]
    result = interrupted(tmp_path, b"best ", *command, sent=signal.Signals[name])
    assert rk.check(instance, tmp_path / "out.json").makespan == result["makespan"]


def test_ctrl_c_keeps_the_rows_of_a_comparison(tmp_path):
    rk.save_instance(random_instance(150, 2, seed=1), tmp_path / "a.json")
    comparison = interrupted(tmp_path, b"local-search", "compare", "a.json", "--table", "t.md")
    assert [row["method"] for row in comparison["results"]][2:] == [
        "nearest-neighbour",
        "local-search",
    ]
    assert "local-search" in (tmp_path / "t.md").read_text()


def test_ctrl_c_is_heeded_after_a_plug_in_ran_cp_sat_as_it_comes(tmp_path):
    rk.save_instance(random_instance(150, 2, seed=1), tmp_path / "a.json")
    (tmp_path / "engines.py").write_text(ENGINES)
    methods = ["--method", "engines.py:plain_cp_sat", "--method", "local-search"]
    comparison = interrupted(tmp_path, b"local-search", "compare", "a.json", *methods)
    assert comparison["results"][-1]["status"] == "feasible"
