import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import routekit as rk
from tests.solvers.local_search.instances import scattered, sparse, without_waiting
from tests.solvers.local_search.test_k_opt import kicked
from tests.solvers.local_search.trials import Trial

for seed in range(150):
    trial = Trial(seed)
    trial.annealer.anneal(trial.settings, 200)
for instance in (scattered(2), scattered(30, 1000), scattered(1501), sparse(0)[0], sparse(1)[0]):
    rk.solve(instance, "local-search", hint="none", iterations=300, workers=1)
for seed in range(12):
    list(kicked(rk.Problem.from_instance(without_waiting(seed)), seed))
"""
DAY_SCRIPT = """
from tests.oracle.working_days import KEYS, working_day
from tests.solvers.local_search.test_day import searched

for seed in range(8):
    searched(working_day(seed, 5, 10, KEYS), 10)
"""


# Uncompiled, NumPy checks the indices, which spares compiling the day's kernels a second time.
@pytest.mark.parametrize(
    ("script", "switch"),
    [(SCRIPT, "NUMBA_BOUNDSCHECK"), (DAY_SCRIPT, "NUMBA_DISABLE_JIT")],
    ids=["format 1", "a working day"],
)
def test_no_kernel_leaves_its_arrays(script, switch):
    run = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[3],
        env={**os.environ, switch: "1"},
        capture_output=True,
        text=True,
        timeout=180,
    )
    assert run.returncode == 0, run.stderr
