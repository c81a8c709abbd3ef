"""Wall-clock seconds of the README's `routekit compare`, now and at an earlier commit."""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.common import print_heading, print_row
from benchmarks.earlier import FIRST_RELEASE, ROOT, checkout, environment

COMMAND = ("-m", "routekit", "compare", str(ROOT / "instances" / "poland-29.json"), "--json")


def run(folder: Path) -> tuple[float, bool]:
    """The seconds from start to exit, and whether cp-sat proved its plan optimal."""
    began = perf_counter()
    text = subprocess.check_output([sys.executable, *COMMAND], cwd=folder, env=environment(folder))
    statuses = {row["method"]: row["status"] for row in json.loads(text)["results"]}
    return perf_counter() - began, statuses["cp-sat"] == "optimal"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default=FIRST_RELEASE)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--compiled", action="store_true", help="skip the run that compiles")
    options = parser.parse_args()
    folders = {"now": ROOT, options.commit: checkout(options.commit)}
    if not options.compiled:
        for folder in folders.values():
            run(folder)
    rounds = [[run(folder) for folder in folders.values()] for _ in range(options.runs)]
    sides = [list(zip(*side, strict=True)) for side in zip(*rounds, strict=True)]
    print_heading("Version", "Median seconds", "Slowest", "Ratio", "`cp-sat` optimal")
    for name, (seconds, proved) in zip(folders, sides, strict=True):
        ratio = median(seconds) / median(sides[-1][0])
        figures = f"{median(seconds):.1f}", f"{max(seconds):.1f}", f"{ratio:.2f}"
        print_row([name, *figures, f"{sum(proved)} of {len(proved)}"])


if __name__ == "__main__":
    main()
