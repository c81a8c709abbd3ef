"""`auto` on public TSPTW instances: valid plans, best known makespans, and proofs."""

import argparse
import warnings
from statistics import fmean
from time import process_time

import routekit as rk
from benchmarks import common
from benchmarks.common import print_heading, print_row
from benchmarks.records import keep_if_news

POTVIN_AND_BENGIO = "rc_"
# Some best known makespans are published with two decimals.
PUBLISHED_PRECISION = 0.005


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="beginnings of the instances' names; all of them")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each run")
    options = parser.parse_args()
    folder = common.data_root() / "data" / "tsptw"
    rows = common.read_rows(folder / "best_known.csv")
    rows = [row for row in rows if row["instance"].startswith(tuple(options.names) or "")]
    common.warm_up()
    print_heading(
        "Instance", "Nodes", "Best known", "Makespan", "Above", "Bound", "Status", "Seconds", "CPU"
    )
    excesses, proved = [], []
    for row in rows:
        name, best = row["instance"], float(row["makespan"])
        with warnings.catch_warnings(action="ignore", category=rk.InputWarning):
            instance = rk.load_instance(folder / f"{name}.txt")
        started = process_time()
        result = rk.solve(instance, time_limit=options.time_limit, workers=2)
        cpu, bound = process_time() - started, result.lower_bound or 0.0
        if result.status == "infeasible" or bound > best + PUBLISHED_PRECISION:
            raise SystemExit(f"{name}: {result.bound_source} rules out the published plan")
        plan = ["", ""]
        if result.routes and result.makespan and rk.check(instance, result.routes).valid:
            excesses.append(result.makespan / best - 1)
            plan = [f"{result.makespan:.2f}", f"{excesses[-1]:z.3%}"]
        if result.status == "optimal":
            proved.append(name)
            if row["proven"] != "true":
                keep_if_news(name, instance, result, best)
        ending = [f"{bound:.2f}", result.status, f"{result.seconds:.2f}", f"{cpu:.2f}"]
        print_row([name, len(instance.cities), f"{best:.2f}", *plan, *ending])

    classic = [row["instance"] for row in rows if row["instance"].startswith(POTVIN_AND_BENGIO)]
    print(
        f"\nValid plans for {len(excesses)} of {len(rows)}, on average "
        f"{fmean(excesses or [0]):z.3%} above the best known. Proofs for {len(proved)}, among them "
        f"{len(set(proved) & set(classic))} of the {len(classic)} by Potvin and Bengio."
    )


if __name__ == "__main__":
    main()
