import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import routekit as rk
from tests.solvers.local_search.instances import scattered, sparse
from tests.solvers.local_search.trials import Trial

for seed in range(150):
    trial = Trial(seed)
    trial.annealer.anneal(trial.settings, 200)
for instance in (scattered(2), scattered(30, 1000), scattered(1501), sparse(0)[0], sparse(1)[0]):
    rk.solve(instance, "local-search", hint="none", iterations=300, workers=1)
"""


def test_no_kernel_leaves_its_arrays():
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=Path(__file__).parents[3],
        env={**os.environ, "NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
        timeout=180,
    )
    assert run.returncode == 0, run.stderr
