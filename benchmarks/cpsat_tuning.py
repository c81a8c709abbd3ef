"""CP-SAT's seconds to a proof: seeded in two ways, and beside the textbook model and fb81ea3."""

import argparse
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean, median

import routekit as rk
from benchmarks.common import TEXTBOOK, print_heading, print_row
from benchmarks.earlier import FIRST_RELEASE, earlier
from benchmarks.proofs import paper_size, small, within_textbook_reach
from routekit.generate.layouts import random_instance

Contenders = dict[str, Callable[..., rk.Result]]
Runs = dict[str, list[rk.Result]]
SLOW_SECONDS = 2
NEAREST = "cp-sat@nearest-neighbour"
SETS = {
    "paper": (paper_size, "cp-sat"),
    "small": (small, "cp-sat"),
    "depart": (paper_size, NEAREST),
    "arrive": (lambda: [each.replace(rule="arrive") for each in paper_size()], NEAREST),
    "tiny": (within_textbook_reach, "cp-sat"),
}


def race(instances: list[rk.Instance], contenders: Contenders, time_limit: float) -> Runs:
    for solve in contenders.values():
        # Loads the kernels.
        solve(random_instance(10, 2, 0), time_limit=60)
    runs: Runs = {name: [] for name in contenders}
    print_heading("Instance", *contenders)
    for instance in instances:
        rows = [solve(instance, time_limit=time_limit) for solve in contenders.values()]
        if len({row.makespan for row in rows if row.status == "optimal"}) > 1:
            raise SystemExit(f"the models disagree on {instance.name}")
        print_row([instance.name, *(f"{row.seconds:.2f} {row.status}" for row in rows)])
        for results, row in zip(runs.values(), rows, strict=True):
            results.append(row)
    return runs


def summarise(runs: Runs) -> None:
    """A run without a proof counts with its time limit, which flatters it."""
    print_heading("Model", "Proved", "Median seconds", "Slowest")
    for name, rows in runs.items():
        proved, seconds = sum(row.status == "optimal" for row in rows), [r.seconds for r in rows]
        figures = f"{median(seconds):.2f}", f"{max(seconds):.2f}"
        print_row([name, f"{proved} of {len(rows)}", *figures])
    own, *peers = runs
    for peer in peers:
        pairs = zip(runs[own], runs[peer], strict=True)
        least = SLOW_SECONDS if peer == "textbook" else 0
        if ratios := [other.seconds / row.seconds for row, other in pairs if other.seconds > least]:
            print(
                f"\nOn the {len(ratios)} that take {peer} over {least} s, {own} is "
                f"{geometric_mean(ratios):.1f} times as fast (geometric mean), "
                f"and {min(ratios):.1f} times at the least."
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--every", type=int, default=1, help="take every n-th instance")
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    instances, method = SETS[options.set]
    chosen = instances()[:: options.every]
    own: Contenders = {method: partial(rk.solve, method=method)}
    if not options.peers:
        return summarise(race(chosen, own, options.time_limit))
    with earlier(FIRST_RELEASE) as solve:
        peers: Contenders = {
            "textbook": partial(rk.solve, method=TEXTBOOK),
            FIRST_RELEASE: lambda instance, **limits: solve(instance, "cp-sat", **limits),
        }
        summarise(race(chosen, own | peers, options.time_limit))


if __name__ == "__main__":
    main()
