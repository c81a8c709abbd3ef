"""Seconds from the start of a command to its exit, now and at an earlier commit.

Each version has a kernel cache of its own, which starts empty. Python's bytecode is cached, as it
is after an installation.
"""

import argparse
import compileall
import json
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from benchmarks.common import print_heading, print_row
from benchmarks.earlier import FIRST_RELEASE, ROOT, checkout, environment

INSTANCE = str(ROOT / "instances" / "poland-29.json")
COMPARE = ("compare", INSTANCE, "--json")
LATER = {
    "`solve`": ("solve", INSTANCE, "--json"),
    "`solve --method cp-sat`": ("solve", INSTANCE, "--json", "--method=cp-sat", "--time-limit=0.5"),
    "`solve --method algorithm-1`": ("solve", INSTANCE, "--json", "--method=algorithm-1"),
    "`--help`": ("--help",),
}


class Version(NamedTuple):
    folder: Path
    cache: Path


def run(version: Version, arguments: tuple[str, ...]) -> float:
    """The seconds from start to exit, less those on the clock of a `solve`."""
    variables = environment(version.folder) | {"NUMBA_CACHE_DIR": str(version.cache)}
    command = [sys.executable, "-m", "routekit", *arguments]
    began = perf_counter()
    done = subprocess.run(command, cwd=version.folder, env=variables, capture_output=True)
    seconds = perf_counter() - began
    if done.returncode:
        sys.exit(f"{' '.join(arguments)} failed in {version.folder}:\n{done.stderr.decode()}")
    return seconds - (json.loads(done.stdout)["seconds"] if arguments[0] == "solve" else 0.0)


def measure(name: str, versions: list[Version], arguments: tuple[str, ...], runs: int) -> None:
    rounds = [[run(version, arguments) for version in versions] for _ in range(runs)]
    now, earlier = map(median, zip(*rounds, strict=True))
    print_row([name, runs, f"{now:.2f}", f"{earlier:.2f}", f"{now / earlier:.2f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default=FIRST_RELEASE)
    parser.add_argument("--runs", type=int, default=5, help="of each overhead")
    parser.add_argument("--compares", type=int, default=1, help="with the cache filled; may be 0")
    options = parser.parse_args()
    folders = ROOT, checkout(options.commit)
    for folder in folders:
        compileall.compile_dir(folder / "routekit", quiet=1)
    print_heading("Median seconds of", "Runs", "Now", options.commit, "Ratio")
    with TemporaryDirectory() as caches:
        versions = [Version(folder, Path(caches, str(at))) for at, folder in enumerate(folders)]
        measure("`compare`, empty cache", versions, COMPARE, 1)
        if options.compares:
            measure("`compare`, filled cache", versions, COMPARE, options.compares)
        for name, arguments in LATER.items():
            measure(f"Overhead of {name}", versions, arguments, options.runs)


if __name__ == "__main__":
    main()
