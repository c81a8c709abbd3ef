"""Runs the user's LKH-3 binary on a min-max instance with Euclidean distances."""

import math
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

import routekit as rk

# LKH rounds distances and multiplies them by 100 in 32 bits; this leaves room for its penalties.
LONGEST_DISTANCE = 1_000_000
# Its time limit leaves out preprocessing, and is only looked at between trials.
GRACE_SECONDS = 300


class Run(NamedTuple):
    makespan: float
    seconds: float


def run_lkh(binary: Path, instance: rk.Instance, time_limit: float, seed: int) -> Run:
    """The makespan is routekit's timing of LKH's tour; the seconds are wall time."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "problem.tsp").write_text(problem_text(instance))
        (folder / "run.par").write_text(parameter_text(instance, time_limit, seed))
        began = perf_counter()
        process = subprocess.run(
            [binary.resolve(), "run.par"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=time_limit + GRACE_SECONDS,
        )
        seconds = perf_counter() - began
        if process.returncode:
            raise SystemExit(f"LKH failed on {instance.name}: {process.stderr or process.stdout}")
        checked = rk.check(instance, rk.load_plan(folder / "best.tour", instance))
    if checked.makespan is None:
        raise SystemExit(f"LKH's tour of {instance.name} is invalid: {checked.violations}")
    return Run(checked.makespan, seconds)


def problem_text(instance: rk.Instance) -> str:
    points = [(city.x or 0.0, city.y or 0.0) for city in instance.cities]
    diagonal = math.hypot(*(max(axis) - min(axis) for axis in zip(*points, strict=True)))
    lines = [
        "TYPE : TSP",
        f"DIMENSION : {len(points)}",
        f"SCALE : {max(1, int(LONGEST_DISTANCE / diagonal))}",
        "EDGE_WEIGHT_TYPE : EXACT_2D",
        "NODE_COORD_SECTION",
        *(f"{node} {x} {y}" for node, (x, y) in enumerate(points, start=1)),
        "EOF",
    ]
    return "\n".join(lines) + "\n"


def parameter_text(instance: rk.Instance, time_limit: float, seed: int) -> str:
    lines = [
        # The first three are those of whizzkids96.par, the min-max example that comes with LKH.
        "SPECIAL",
        "MTSP_OBJECTIVE = MINMAX",
        "MAX_CANDIDATES = 6",
        "PROBLEM_FILE = problem.tsp",
        "TOUR_FILE = best.tour",
        f"SALESMEN = {instance.salesmen}",
        # The limit holds for each run, so there is one, and only the clock ends it.
        "RUNS = 1",
        "MAX_TRIALS = 1000000000",
        f"TIME_LIMIT = {time_limit}",
        # Seed 0 would be taken from the clock.
        f"SEED = {seed + 1}",
        "TRACE_LEVEL = 0",
    ]
    return "\n".join(lines) + "\n"
