"""What certificates prove beside the results, their size, and the time to make and check them."""

import argparse
from time import perf_counter

import routekit as rk
from benchmarks.common import data_root, print_heading, print_row, warm_up

HEADINGS = ("Cities", "Plan", "Bound", "Verified", "By", "KB", "Making, s", "Checking, s")
SETS = ("bench/paper/*", "bench/small/*", "bench/days/day[12]?-*", "bench/medium/*")


def certificate_cells(instance: rk.Instance, result: rk.Result, time_limit: float) -> list[object]:
    started = perf_counter()
    certificate = rk.certify(instance, result, time_limit=time_limit)
    made = perf_counter()
    found = rk.verify(instance, certificate)
    seconds = (made - started, perf_counter() - made)
    return [
        len(instance.cities),
        *(f"{figure:.7g}" for figure in (result.makespan, result.lower_bound)),
        f"{found.lower_bound:.7g}" if found.valid else found.message,
        certificate.proof["kind"],
        *(f"{figure:.1f}" for figure in (len(certificate.as_json()) / 1000, *seconds)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=SETS, help="of files in ROUTEKIT_DATA")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    warm_up()
    print_heading("Instance", *HEADINGS)
    for pattern in options.patterns:
        instances = map(rk.load_instance, sorted(data_root().glob(pattern)))
        for instance in sorted(instances, key=lambda found: len(found.cities)):
            result = rk.solve(instance, time_limit=options.time_limit)
            print_row([instance.name, *certificate_cells(instance, result, options.time_limit)])


if __name__ == "__main__":
    main()
