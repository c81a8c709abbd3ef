"""What a command imports and compiles, each in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
POLAND = ROOT / "instances" / "poland-29.json"
HEAVY = {"numba", "llvmlite", "ortools", "pandas", "scipy", "matplotlib", "jinja2", "openpyxl"}
# The way to `far` and back is the optimum, and the quick bound says so.
ANSWERED = {
    "salesmen": 2,
    "depot": "home",
    "cities": [
        {"id": name, "x": x, "y": y}
        for name, x, y in [("home", 0, 0), ("near", 3, 0), ("aside", 0, 4), ("far", 50, 0)]
    ],
}


def run(folder, *arguments, **variables):
    """What it prints, and the modules that it imports."""
    command = [sys.executable, "-X", "importtime", "-m", "routekit", *map(str, arguments)]
    env = os.environ | variables | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=True)
    modules = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    return done, modules | {name.partition(".")[0] for name in modules}


def test_light_commands_import_nothing_heavy(tmp_path):
    for arguments in [
        ("--help",),
        ("convert", POLAND, "copy.json"),
        ("solve", POLAND, "--method", "algorithm-1", "--output", "plan.json"),
        ("check", POLAND, "plan.json"),
    ]:
        _, modules = run(tmp_path, *arguments)
        assert "pydantic" in modules and not modules & HEAVY, arguments


def test_solving_imports_neither_pandas_nor_what_only_compiling_needs(tmp_path):
    arguments = ("solve", POLAND, "--method", "cp-sat@nearest-neighbour", "--time-limit", 1)
    done, modules = run(tmp_path, *arguments)
    assert "ortools" in modules and "pandas" not in modules
    assert "Compiling" in done.stderr or "scipy.linalg" not in modules


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_an_answered_instance_compiles_nothing(tmp_path, command):
    (tmp_path / "answered.json").write_text(json.dumps(ANSWERED))
    cache = str(tmp_path / "cache")
    done, modules = run(tmp_path, command, "answered.json", "--json", NUMBA_CACHE_DIR=cache)
    assert "Compiling" not in done.stderr and "ortools" not in modules
    answer = json.loads(done.stdout)
    for row in answer["results"][-2:] if command == "compare" else [answer]:
        assert (row["status"], row["makespan"], row["total_travel"]) == ("optimal", 100, 108)
