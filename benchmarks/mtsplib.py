"""Proofs of the 16 mTSPLib instances, beside the first release, and which of them verify."""

import argparse
from collections.abc import Callable
from contextlib import ExitStack
from time import perf_counter

import routekit as rk
from benchmarks import common
from benchmarks.earlier import FIRST_RELEASE, earlier
from benchmarks.records import keep_if_news
from routekit.api.certificates import falls_short
from routekit.generate.layouts import random_instance


def outcome(result: rk.Result) -> str:
    if result.status == "optimal":
        return f"proved in {result.seconds:.1f} s"
    return f"{common.makespan_of(result) / (result.lower_bound or 0) - 1:.2%} left"


def verification(instance: rk.Instance, result: rk.Result, time_limit: float) -> list[str]:
    """What the verifier confirms of a proof, and in how many seconds."""
    if result.status != "optimal" or not time_limit:
        return ["", ""]
    certificate = rk.certify(instance, result, time_limit=time_limit)
    started = perf_counter()
    found = rk.verify(instance, certificate)
    seconds = perf_counter() - started
    if not found.valid or not found.lower_bound:
        raise SystemExit(f"{instance.name}: {found.message}")
    gap = common.makespan_of(result) / found.lower_bound - 1
    return [
        f"within {gap:.2%}" if falls_short(certificate, result) else "optimal",
        f"{seconds:.1f}",
    ]


def main() -> None:
    data = common.data_root() / "data"
    table = common.read_rows(data / "minmax" / "mtsplib.csv")
    rows = {f"{row['instance']}/{row['salesmen']}": row for row in table}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=rows, default=list(rows), metavar="FILE/M")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--alone", action="store_true", help=f"leave out {FIRST_RELEASE}")
    parser.add_argument(
        "--certify", type=float, default=10, metavar="SECONDS", help="for each proof; 0 for none"
    )
    options = parser.parse_args()
    with ExitStack() as stack:
        solvers: dict[str, Callable[..., rk.Result]] = {"Now": rk.solve}
        if not options.alone:
            solvers[FIRST_RELEASE] = stack.enter_context(earlier(FIRST_RELEASE))
        for solve in solvers.values():
            solve(random_instance(20, 2, 0), "auto", time_limit=60)
        proved = dict.fromkeys(solvers, 0)
        checks = ("Verified", "Checking, s")
        common.print_heading("Instance", "Published", "Plan", "Bound from", *solvers, *checks)
        for name in options.only:
            row = rows[name]
            path, record = data / "tsplib" / f"{row['instance']}.tsp", float(row["best_known"])
            instance = rk.load_instance(path, salesmen=int(row["salesmen"]), metric="euclidean")
            results = [
                solve(instance, "auto", time_limit=options.time_limit, workers=2)
                for solve in solvers.values()
            ]
            ours, makespan = results[0], common.makespan_of(results[0])
            cells = [name, row["best_known"], f"{makespan:.4f}", ours.bound_source]
            verified = verification(instance, ours, options.certify)
            common.print_row([*cells, *map(outcome, results), *verified])
            for solver, result in zip(solvers, results, strict=True):
                proved[solver] += result.status == "optimal"
            keep_if_news(name, instance, ours, record, row["proven"] == "true")
    counts = ", ".join(f"{solver} {count}" for solver, count in proved.items())
    print(f"\nProved, of {len(options.only)} in {options.time_limit:g} s each: {counts}.")


if __name__ == "__main__":
    main()
