"""Compiling and caching, on kernels so small that each compilation takes a moment."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from routekit.search.compiled.cache import fingerprint

INNER = """
from routekit.search.compiled import FloatRow, kernel

@kernel
def pick(row: FloatRow, place: int) -> float:
    return row[place] + {}
"""
OUTER = """
import numpy as np
from inner import pick
from routekit.search.compiled import FloatRow, entry, make_ready

@entry
def third(row: FloatRow) -> float:
    return pick(row, 2)

make_ready("the sample", third)
# The third item lies outside the slice, but inside its memory.
print(third(np.zeros(3)[:2]))
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "inner.py").write_text(INNER.format(1))
    (tmp_path / "outer.py").write_text(OUTER)
    env = {name: text for name, text in os.environ.items() if not name.startswith("NUMBA_")}
    env["PYTHONPATH"] = str(Path(__file__).parents[3])

    def run(**variables):
        command = [sys.executable, "-B", str(tmp_path / "outer.py")]
        return subprocess.run(
            command, env=env | variables, capture_output=True, text=True, timeout=60
        )

    return run


def test_compilation_is_announced_and_kept_until_a_callee_or_the_checking_changes(run, tmp_path):
    first, second = run(), run()
    assert first.stderr.count("Compiling the sample") == 1 and second.stderr == ""
    assert first.stdout == second.stdout == "1.0\n"
    assert "IndexError" in run(NUMBA_BOUNDSCHECK="1").stderr
    (tmp_path / "inner.py").write_text(INNER.format(2))
    (tmp_path / "__pycache__" / "gone.third_0123456789-7.py311.nbi").touch()
    assert run().stdout == "2.0\n"
    assert sorted("checked" in path.name for path in tmp_path.rglob("*.nbi")) == [False, True]


def test_a_damaged_cache_is_replaced(run, tmp_path):
    run()
    for pattern, damage in [
        ("*.nbi", lambda data: data[:40]),
        ("*.nbc", lambda data: data[:500] + bytes(500) + data[1000:]),
    ]:
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        repaired = run()
        assert repaired.stdout == "1.0\n" and "Compiling" in repaired.stderr
    assert run().stderr == ""


def test_it_runs_when_the_disk_fills(run, tmp_path):
    pytest.importorskip("resource")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))\nmake_ready("
    (tmp_path / "outer.py").write_text(OUTER.replace("make_ready(", limit))
    full = run()
    assert full.stdout == "1.0\n" and "could not be kept" in full.stderr


SOURCE = """
from typing import Annotated, Any, NamedTuple
from routekit.search.compiled import inlined, record, start_time

STEP, UNUSED = 1, 5
class Data(NamedTuple):
    cities: Annotated[Any, record(leg=np.float64), 1]

@inlined
def innermost(data: Data):
    return start_time(True, 0.0, 0.5, data.cities[0].leg, 0.0) + STEP

@inlined
def inner(data: Data):
    return innermost(data)

def outer(data: Data):
    return inner(data)
"""


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("1, 5", "2, 5", True),
        ("float64", "float32", True),
        ("0.5", "0.6", True),
        ("+ STEP", "- STEP", True),
        ("1, 5", "1, 6\n# A remark.", False),
    ],
)
def test_the_fingerprint_follows_what_is_compiled(old, new, matters):
    scopes = [{"np": np, "__name__": __name__} for _ in range(2)]
    exec(SOURCE, scopes[0])
    exec(SOURCE.replace(old, new), scopes[1])
    assert len({fingerprint(scope["outer"]) for scope in scopes}) == 1 + matters


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_it_runs_where_the_package_cannot_be_written(run, tmp_path, home_is_writable):
    # A file in the folder's place stops root too, which permissions do not.
    (tmp_path / "__pycache__").touch()
    home = tmp_path / ("home" if home_is_writable else "__pycache__")
    assert run(HOME=str(home), XDG_CACHE_HOME=str(home)).stdout == "1.0\n"
    assert any(tmp_path.rglob("*.nbi")) == home_is_writable


def test_an_entry_is_compiled_against_one_from_the_cache(run, tmp_path):
    (tmp_path / "inner.py").write_text(INNER.format(1).replace("kernel", "entry"))
    run()
    (tmp_path / "outer.py").write_text(OUTER.replace("pick(row, 2)", "pick(row, 1) + 2"))
    assert run().stdout == "3.0\n"
