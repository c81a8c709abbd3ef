"""What each seed is worth to CP-SAT: seconds to the optimum, to its proof, and the gap left."""

import argparse
from statistics import fmean, median

import routekit as rk
from benchmarks.common import makespan_of, print_heading, print_row, warm_up
from routekit.generate.layouts import random_instance

HINTS = ("none", "algorithm-1", "algorithm-2", "nearest-neighbour", "local-search")
# Unhinted, cp-sat starts from a brief local search.
METHODS = (*(f"cp-sat@{hint}" for hint in HINTS), "cp-sat")
FRESH = 3_000


def above(makespan: float | None, optimum: float) -> float:
    return float("inf") if makespan is None else makespan / optimum - 1


def cells(rows: list[rk.Result], optima: list[float], limit: float) -> list[str]:
    """A run that does not get there counts as the time limit."""
    pairs = list(zip(rows, optima, strict=True))
    starts = [next((at.makespan for at in row.history if at.makespan), None) for row in rows]
    reached = [
        row.seconds_to_best if above(row.makespan, best) < 1e-6 else None for row, best in pairs
    ]
    proofs = [row.seconds if row.status == "optimal" else None for row in rows]
    found = [f"{fmean(map(above, starts, optima)):.0%}"] if "@" in rows[0].method else [""]
    for times in (reached, proofs):
        count = sum(time is not None for time in times)
        found += [str(count), f"{median(limit if time is None else time for time in times):.2f}"]
    return [*found, f"{fmean(above(row.makespan, best) for row, best in pairs):.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, default=26)
    parser.add_argument("--instances", type=int, default=6)
    parser.add_argument("--time-limit", type=float, default=4)
    options = parser.parse_args()
    warm_up()
    instances = [
        random_instance(options.cities, 2, FRESH + seed, "arrive" if seed % 2 else "depart")
        for seed in range(options.instances)
    ]
    references = [rk.solve(instance, time_limit=60) for instance in instances]
    if any(reference.status != "optimal" for reference in references):
        raise SystemExit("an optimum is out of reach; choose fewer cities")
    optima = [makespan_of(reference) for reference in references]
    print_heading(
        *("Method", "First plan above the optimum", "Reached it", "Median seconds"),
        *("Proved it", "Median seconds", "Last plan above it"),
    )
    for method in METHODS:
        rows = [rk.solve(each, method, time_limit=options.time_limit) for each in instances]
        print_row([f"`{method}`", *cells(rows, optima, options.time_limit)])


if __name__ == "__main__":
    main()
