"""The `solve` command as a user runs it: quality, time and memory by size, and start-up."""

import os
import subprocess
import sys
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory, TemporaryFile
from time import perf_counter
from typing import NamedTuple

import routekit as rk
from benchmarks.common import makespan_of, print_heading, print_row, search_parser
from routekit.generate.layouts import random_instance

SALESMEN = 20
# Each size's multiple of the time limit.
SIZES = {100: 1, 1_000: 1, 10_000: 6}
# The unit of ru_maxrss.
RSS_BYTES = 1 if sys.platform == "darwin" else 1024


class Run(NamedTuple):
    result: rk.Result
    wall: float
    megabytes: float
    messages: str


def solve(path: Path, *options: object) -> Run:
    """The kernels are cached beside the instance, so the first run in a folder compiles."""
    command = [Path(sys.executable).with_name("routekit"), "solve", path, "--json", *options]
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(path.parent / "cache")}
    with TemporaryFile("w+") as output, TemporaryFile("w+") as errors:
        began = perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=errors, env=environment
        )
        # Only wait4 gives the peak memory of this one child.
        _, status, usage = os.wait4(process.pid, 0)
        wall = perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise SystemExit(f"routekit failed on {path.name}: {errors.read()}")
        result = rk.Result.model_validate_json(output.read())
        return Run(result, wall, usage.ru_maxrss * RSS_BYTES / 1e6, errors.read())


def write_instance(folder: Path, cities: int) -> Path:
    path = folder / f"random-{cities}.json"
    rk.save_instance(random_instance(cities, SALESMEN, 0), path)
    return path


def start_up(folder: Path) -> str:
    print_heading("Start", "Wall seconds", "Result's seconds", "Overhead", "Compiling announced")
    path = write_instance(folder, 100)
    walls, overheads = [], []
    for name in ("Empty cache", "Filled cache"):
        # A few iterations, so that the wall time is all start-up.
        run = solve(path, "--method", "local-search", "--iterations", 100, "--time-limit", 60)
        walls.append(run.wall)
        overheads.append(run.wall - run.result.seconds)
        times = (f"{time:.2f}" for time in (run.wall, run.result.seconds, overheads[-1]))
        print_row([name, *times, "yes" if "Compiling" in run.messages else "no"])
    return f"First compilation {walls[0] - walls[1]:.1f} s; later overhead {overheads[1]:.2f} s."


def scale(folder: Path, sizes: list[int], time_limit: float, seeds: int) -> str:
    print_heading(
        "Cities", "Limit", "Nearest neighbour", "Ours", "Ratio", "Wall seconds", "Overhead", "MB"
    )
    summary = ""
    for cities in sorted(sizes):
        path, limit = write_instance(folder, cities), time_limit * SIZES[cities]
        nearest = makespan_of(solve(path, "--method", "nearest-neighbour").result)
        runs = [solve(path, "--time-limit", limit, "--seed", seed) for seed in range(seeds)]
        ours = fmean(makespan_of(run.result) for run in runs)
        wall, peak = max(run.wall for run in runs), max(run.megabytes for run in runs)
        overhead = max(run.wall - run.result.seconds for run in runs)
        quality = [f"{nearest:g}", f"{ours:.1f}", f"{ours / nearest:.3f}"]
        cost = [f"{wall:.1f}", f"{overhead:.2f}", f"{peak:.0f}"]
        print_row([f"{cities:,}", f"{limit:g}", *quality, *cost])
        summary = (
            f"At {cities:,} cities: {ours / nearest:.3f} of nearest neighbour's makespan, "
            f"in {wall:.1f} s and {peak:.0f} MB."
        )
    return summary


def main() -> None:
    parser = search_parser(__doc__, seeds=1)
    parser.add_argument("--cities", type=int, nargs="+", choices=SIZES, default=list(SIZES))
    options = parser.parse_args()
    with TemporaryDirectory() as name:
        summaries = [
            start_up(Path(name)),
            scale(Path(name), options.cities, options.time_limit, options.seeds),
        ]
    print("\n" + " ".join(summaries))


if __name__ == "__main__":
    main()
