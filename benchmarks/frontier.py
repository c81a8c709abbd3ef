"""How many of five instances `auto` proves at each size, beside the first release."""

import argparse
from statistics import fmean, median
from typing import cast

import routekit as rk
from benchmarks.common import print_heading, print_row
from benchmarks.earlier import FIRST_RELEASE, Solve, earlier
from routekit.generate.layouts import random_instance

RULES = ("depart", "arrive")
SIZES = {1: (70,), 2: (70,), 3: (80, 100), 4: (80, 100), 5: (80, 100)}
"""By salesmen: the sizes at which proofs begin to fail."""


def cells(solve: Solve, instances: list[rk.Instance], time_limit: float) -> list[str]:
    """The second failure ends a size, since four of five are then out of reach."""
    seconds, gaps = [], []
    for instance in instances:
        result = solve(instance, "auto", time_limit=time_limit, workers=2)
        if result.status == "optimal":
            seconds.append(result.seconds)
        else:
            gaps.append(result.gap or 0.0)
        if len(gaps) == 2:
            break
    proved = f"{len(seconds)} of {len(seconds) + len(gaps)}"
    return [
        f"{proved} in {median(seconds):.1f} s" if seconds else proved,
        f"{fmean(gaps):.1%}" if gaps else "",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--salesmen", type=int, nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--cities", type=int, nargs="+", help="by default, they depend on the team")
    parser.add_argument("--seeds", type=int, default=5, help="instances of each size")
    parser.add_argument("--alone", action="store_true", help=f"leave out {FIRST_RELEASE}")
    options = parser.parse_args()
    with earlier(FIRST_RELEASE) as first_release:
        solvers = {"Proved": cast(Solve, rk.solve)}
        if not options.alone:
            solvers[f"Proved by {FIRST_RELEASE}"] = first_release
        for solve in solvers.values():
            solve(random_instance(30, 2, 0), "auto", time_limit=60)
        print_heading("Salesmen", "Cities", *(c for name in solvers for c in (name, "Gap left")))
        for salesmen in options.salesmen:
            for cities in options.cities or SIZES[salesmen]:
                instances = [
                    random_instance(cities, salesmen, 2_000 + cities + seed, RULES[seed % 2])
                    for seed in range(options.seeds)
                ]
                rows = [cells(solve, instances, options.time_limit) for solve in solvers.values()]
                print_row([salesmen, cities, *(cell for row in rows for cell in row)])


if __name__ == "__main__":
    main()
