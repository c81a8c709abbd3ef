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
PATIENCE_SECONDS = 20


def interrupted(folder, shown, *arguments):
    """Send Ctrl-C once the progress line has shown the text for a while."""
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
                if select.select([terminal], [], [], 0.1)[0]:
                    screen += os.read(terminal, 65536)
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE_SECONDS) == 130
        finally:
            process.kill()
            os.close(terminal)
            os.close(its_end)
        stdout.seek(0)
        return json.load(stdout)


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
