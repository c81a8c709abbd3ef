"""Seconds for the same work now and at an earlier commit: proofs, and counted local search."""

import argparse
from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

import routekit as rk
from benchmarks.common import print_heading, print_row
from benchmarks.earlier import FIRST_RELEASE, Solve, earlier
from routekit.generate.layouts import random_instance

Job = tuple[rk.Instance, str, dict[str, Any]]
FRESH = 2_000


def proofs() -> Iterator[Job]:
    for seed in range(12):
        rule = "arrive" if seed % 2 else "depart"
        instance = random_instance(36, 2 + seed % 3, FRESH + seed, rule)
        yield instance, "state-space", {"hint": "nearest-neighbour", "workers": 1}


def counted_search() -> Iterator[Job]:
    for seed, cities in enumerate((50, 100, 200, 500, 1000, 2000)):
        instance = random_instance(cities, 5, FRESH + seed, "arrive" if seed % 2 else "depart")
        yield instance, "local-search", {"iterations": 30_000, "workers": 1, "time_limit": 600}


def set_beside(title: str, jobs: list[Job], then: Solve) -> None:
    instance, method, options = jobs[0]
    then(instance, method, **options), rk.solve(instance, method, **options)
    pairs = [
        (rk.solve(instance, method, **options), then(instance, method, **options))
        for instance, method, options in jobs
    ]
    seconds = [f"{sum(row.seconds for row in side):.2f}" for side in zip(*pairs, strict=True)]
    ratio = geometric_mean(now.seconds / old.seconds for now, old in pairs)
    same = sum(now.routes == old.routes for now, old in pairs)
    print_row([title, *seconds, f"{ratio:.3f}", f"{same} of {len(pairs)}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default=FIRST_RELEASE)
    commit = parser.parse_args().commit
    print_heading("Work", "Seconds", f"Seconds at {commit}", "Ratio", "Same routes")
    with earlier(commit) as then:
        set_beside("Proofs of 36 cities", list(proofs()), then)
        set_beside("30,000 iterations, 50 to 2,000 cities", list(counted_search()), then)


if __name__ == "__main__":
    main()
