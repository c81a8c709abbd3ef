"""Compiling in child processes, on engines of one tiny kernel each."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

ENGINE = """
import os, sys, time
from pathlib import Path
from routekit.search.compiled import entry, make_ready

@entry
def twice(number: int) -> int:
    return 2 * number

def prepare():
    if sys.argv[0] == "-c":
        Path("started").write_text(str(os.getpid()))
        Path("started").replace("child")
        exec(os.environ["IN_CHILD"])
    make_ready(__name__, twice)
"""
RUN = """
import os, sys, time
from pathlib import Path
from first import engine as first
from second import engine as second
from routekit.search.ahead import expecting

with expecting(lambda: [first.prepare, second.prepare], int(sys.argv[1])):
    first.prepare()
    exec(sys.argv[2])
"""
USE_BOTH = "second.prepare(); print(second.twice(4), bool(second.twice.stats.cache_misses))"
AWAIT_CHILD = "while not Path('child').exists(): time.sleep(0.01)\n"


@pytest.fixture
def run(tmp_path):
    for name in ("first", "second"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "engine.py").write_text(ENGINE)
    (tmp_path / "run.py").write_text(RUN)
    env = {name: text for name, text in os.environ.items() if not name.startswith("NUMBA_")}
    env["PYTHONPATH"] = str(Path(__file__).parents[2])

    def run(then, cores=2, in_child="", **variables):
        command = [sys.executable, "-B", "run.py", str(cores), then]
        variables = env | variables | {"IN_CHILD": in_child}
        return subprocess.run(
            command, cwd=tmp_path, env=variables, capture_output=True, text=True, timeout=100
        )

    return run


def test_a_child_compiles_the_second_engine_and_none_starts_once_all_is_cached(run, tmp_path):
    assert run(USE_BOTH).stdout == "8 False\n"
    (tmp_path / "child").unlink()
    later = run(USE_BOTH)
    assert (later.stdout, later.stderr) == ("8 False\n", "") and not (tmp_path / "child").exists()


def test_the_run_compiles_what_a_child_fails_to(run):
    assert run(USE_BOTH, in_child="os._exit(1)").stdout == "8 True\n"


def test_one_worker_starts_no_child(run, tmp_path):
    assert run(USE_BOTH, cores=1).stdout == "8 True\n" and not (tmp_path / "child").exists()


def test_no_child_starts_where_nothing_can_be_kept(run, tmp_path):
    for name in ("first", "second"):
        (blocked := tmp_path / name / "__pycache__").touch()
    done = run(USE_BOTH, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert done.stdout == "8 True\n" and not (tmp_path / "child").exists()


@pytest.mark.parametrize(
    ("ending", "status"),
    [("pass", 0), ("os.kill(os.getpid(), 2)", -signal.SIGINT), ("os._exit(9)", 9)],
)
def test_a_child_that_is_not_needed_ends_with_the_run(run, tmp_path, ending, status):
    assert run(AWAIT_CHILD + ending, in_child="time.sleep(200)").returncode == status
    deadline = time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(int((tmp_path / "child").read_text()))
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.01)
