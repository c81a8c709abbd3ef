"""What a second worker gains in a study, and what a study spends on its own bookkeeping."""

import argparse
import tempfile
from pathlib import Path
from time import perf_counter
from typing import Any

import routekit as rk
from benchmarks.common import print_heading, print_row, warm_up
from routekit.generate.layouts import random_instance


def timed(*arguments: Any, **options: Any) -> tuple[float, rk.Study]:
    """From call to return, so starting the workers counts."""
    started = perf_counter()
    study = rk.study(*arguments, **options)
    return perf_counter() - started, study


def scaling(runs: int, iterations: int, folder: Path) -> None:
    """The work is fixed by count: under a time limit, runs that shared a core would not show it."""
    instance = random_instance(100, 3, 0)
    options = {"seeds": runs, "iterations": iterations, "reference_time_limit": 0.05}
    print_heading("Workers", "Runs", "Seconds", "Speed-up (target 1.7)")
    seconds = {}
    for workers in (1, 2):
        store = folder / f"{workers}.db"
        seconds[workers], _ = timed(
            instance, "local-search", workers=workers, store=store, time_limit=60, **options
        )
        speed_up = seconds[1] / seconds[workers]
        print_row([workers, runs, f"{seconds[workers]:.1f}", f"{speed_up:.2f}"])


def bookkeeping(runs: int, folder: Path) -> None:
    """With one worker, all the time that no run or reference accounts for."""
    instances = [random_instance(6, 2, seed) for seed in range(100)]
    options = {"seeds": max(1, runs // 100), "workers": 1, "store": folder / "short.db"}
    seconds, study = timed(instances, "nearest-neighbour", **options)
    inside = sum(run.seconds for run in study.runs) + sum(r.seconds for r in study.references)
    again, _ = timed(instances, "nearest-neighbour", **options)
    each = 1000 * (seconds - inside) / len(study.runs)
    print_heading("Runs", "Seconds", "Bookkeeping, ms a run (target 10)", "Seconds to resume")
    print_row([len(study.runs), f"{seconds:.1f}", f"{each:.2f}", f"{again:.1f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long-runs", type=int, default=60)
    parser.add_argument("--iterations", type=int, default=30_000, help="of each long run")
    parser.add_argument("--short-runs", type=int, default=10_000)
    options = parser.parse_args()
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        scaling(options.long_runs, options.iterations, Path(folder))
        bookkeeping(options.short_runs, Path(folder))


if __name__ == "__main__":
    main()
