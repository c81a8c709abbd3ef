"""The gap that `auto` certifies where no proof may be in reach, beside CP-SAT's."""

import argparse
from statistics import fmean

import routekit as rk
from benchmarks.common import TEXTBOOK, data_root, print_heading, print_row, warm_up
from routekit.solvers.cpsat import MAX_CITIES


def gap_cell(result: rk.Result) -> str:
    return result.status if result.gap is None else f"{result.gap:.1%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    time_limit = parser.parse_args().time_limit
    warm_up()
    print_heading("Instance", "Plan", "Bound", "From", "Gap", "cp-sat", "textbook")
    gaps = []
    files = data_root().glob("bench/medium/*-depart-*.json")
    for instance in sorted(map(rk.load_instance, files), key=lambda found: len(found.cities)):
        ours = rk.solve(instance, time_limit=time_limit)
        peers = [
            gap_cell(rk.solve(instance, peer, time_limit=time_limit))
            if len(instance.cities) <= MAX_CITIES
            else "too large"
            for peer in ("cp-sat", TEXTBOOK)
        ]
        figures = [f"{ours.makespan:g}", f"{ours.lower_bound:g}", ours.bound_source]
        print_row([instance.name, *figures, gap_cell(ours), *peers])
        assert ours.gap is not None
        gaps.append(ours.gap)
    print(f"\nMean certified gap: {fmean(gaps):.1%}.")


if __name__ == "__main__":
    main()
