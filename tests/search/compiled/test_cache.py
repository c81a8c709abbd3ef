"""Compiling and caching, on kernels so small that each compilation takes a moment."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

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
    assert run().stdout == "2.0\n"


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_it_runs_where_the_package_cannot_be_written(run, tmp_path, home_is_writable):
    # A file in the folder's place stops root too, which permissions do not.
    (tmp_path / "__pycache__").touch()
    home = tmp_path / ("home" if home_is_writable else "__pycache__")
    assert run(HOME=str(home), XDG_CACHE_HOME=str(home)).stdout == "1.0\n"
    assert any(tmp_path.rglob("*.nbi")) == home_is_writable
