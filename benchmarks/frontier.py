"""The largest size that `auto` proves, going up in steps until the first one that it does not."""

import argparse
from itertools import count

import routekit as rk
from benchmarks.common import print_heading, print_row, warm_up
from routekit.generate.layouts import random_instance

RULES = ("depart", "arrive")
FIRST_SIZE = 30


def largest_proved(salesmen: int, rule: str, options: argparse.Namespace) -> str:
    reached = f"under {FIRST_SIZE}"
    for cities in count(FIRST_SIZE, options.step):
        slowest = 0.0
        for seed in range(options.seeds):
            instance = random_instance(cities, salesmen, 2_000 + cities + seed, rule)
            result = rk.solve(instance, time_limit=options.time_limit)
            if result.status != "optimal":
                return f"{reached}; {result.gap:.1%} left at {cities}"
            slowest = max(slowest, result.seconds)
        reached = f"**{cities}** in {slowest:.1f} s"
    raise AssertionError("count() does not end")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--step", type=int, default=10, help="cities from one size to the next")
    parser.add_argument("--seeds", type=int, default=1, help="instances that each size must pass")
    options = parser.parse_args()
    warm_up()
    print_heading("Salesmen", *RULES)
    for salesmen in range(1, 6):
        print_row([salesmen, *(largest_proved(salesmen, rule, options) for rule in RULES)])


if __name__ == "__main__":
    main()
