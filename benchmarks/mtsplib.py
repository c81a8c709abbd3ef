"""Proofs of the 16 mTSPLib instances, beside the first release."""

import argparse
import json
from collections.abc import Callable
from contextlib import ExitStack
from math import isclose
from pathlib import Path

import routekit as rk
from benchmarks import common
from benchmarks.earlier import FIRST_RELEASE, earlier
from routekit.generate.layouts import random_instance
from routekit.io.output import write_atomically
from tests.oracle.brute_force import time_plan

ROUTES = Path(__file__).with_name("mtsplib_routes.json")
# The published values are rounded to four decimals at best.
ROUNDING = 1e-4


def outcome(result: rk.Result) -> str:
    if result.status == "optimal":
        return f"proved in {result.seconds:.1f} s"
    return f"{common.makespan_of(result) / (result.lower_bound or 0) - 1:.2%} left"


def keep(name: str, instance: rk.Instance, result: rk.Result) -> None:
    """Check the plan with the oracle, and file it if it is shorter or newly proved."""
    makespan = time_plan(instance, result.routes)
    if makespan is None or not isclose(makespan, common.makespan_of(result), rel_tol=1e-12):
        raise SystemExit(f"{name}: the oracle times the plan at {makespan}, not {result.makespan}")
    kept = json.loads(ROUTES.read_text()) if ROUTES.exists() else {}
    found = {"makespan": round(makespan, 6), "proved": result.status == "optimal"}
    old = kept.get(name)
    if not old or (found["makespan"], not found["proved"]) < (old["makespan"], not old["proved"]):
        kept[name] = {**found, "routes": result.routes}
        lines = (f"{json.dumps(key)}: {json.dumps(kept[key])}" for key in sorted(kept))
        write_atomically(ROUTES, "{\n" + ",\n".join(lines) + "\n}\n")


def main() -> None:
    data = common.data_root() / "data"
    table = common.read_rows(data / "minmax" / "mtsplib.csv")
    rows = {f"{row['instance']}/{row['salesmen']}": row for row in table}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=rows, default=list(rows), metavar="FILE/M")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--alone", action="store_true", help=f"leave out {FIRST_RELEASE}")
    parser.add_argument("--keep", action="store_true", help=f"add new results to {ROUTES.name}")
    options = parser.parse_args()
    with ExitStack() as stack:
        solvers: dict[str, Callable[..., rk.Result]] = {"Now": rk.solve}
        if not options.alone:
            solvers[FIRST_RELEASE] = stack.enter_context(earlier(FIRST_RELEASE))
        for solve in solvers.values():
            solve(random_instance(20, 2, 0), "auto", time_limit=60)
        proved = dict.fromkeys(solvers, 0)
        common.print_heading("Instance", "Published", "Plan", "Bound from", *solvers)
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
            common.print_row([*cells, *map(outcome, results)])
            for solver, result in zip(solvers, results, strict=True):
                proved[solver] += result.status == "optimal"
            is_first_proof = ours.status == "optimal" and row["proven"] != "true"
            if options.keep and (is_first_proof or makespan < record - ROUNDING):
                keep(name, instance, ours)
    counts = ", ".join(f"{solver} {count}" for solver, count in proved.items())
    print(f"\nProved, of {len(options.only)} in {options.time_limit:g} s each: {counts}.")


if __name__ == "__main__":
    main()
