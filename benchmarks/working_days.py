"""`auto` on working days: proofs on the small ones, OR-Tools routing on the others, and the
min-max multi-depot instances against their published records.
"""

import argparse
from statistics import fmean
from typing import Any

import routekit as rk
from benchmarks.common import ORTOOLS_ROUTING, data_root, print_heading, print_row, read_rows
from benchmarks.records import keep_if_news

PARTS = ("proofs", "peer", "multidepot")
MAX_STOPS_PROVED = 24
# OR-Tools routing gets the whole time limit, and `auto` this share of it.
AUTO_SHARE = 0.1

Case = tuple[rk.Instance, float]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="by default all")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--workers", type=int, default=2, help="of auto; the peer has one thread")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    parts = options.part or PARTS
    limits = {key: getattr(options, key) for key in ("time_limit", "workers", "seed")}
    days = cases("bench/days", "reference.csv", "best_known")
    # Compile or load the kernels, so that the first timed run does not pay for it.
    rk.solve(rk.generate_instance(cities=14, rules="all"), time_limit=options.time_limit)
    if "proofs" in parts:
        proofs([day for day in days if stops(day[0]) <= MAX_STOPS_PROVED], limits)
    if "peer" in parts:
        against_peer([day for day in days if stops(day[0]) > MAX_STOPS_PROVED], limits)
    if "multidepot" in parts:
        against_records(cases("data/multidepot", "best_known.csv", "makespan"), limits)


def cases(folder: str, table: str, column: str) -> list[Case]:
    root = data_root() / folder
    return [
        (rk.load_instance(root / f"{row['instance']}.json"), float(row[column]))
        for row in read_rows(root / table)
    ]


def stops(instance: rk.Instance) -> int:
    return len(instance.cities) - len(instance.bases)


def proofs(days: list[Case], limits: dict[str, Any]) -> None:
    print_heading("Instance", "Status", "Makespan", "Known optimum", "Bound", "Seconds")
    proved = 0
    for instance, optimum in days:
        result = rk.solve(instance, **limits)
        proved += result.status == "optimal"
        figures = (result.makespan, optimum, result.lower_bound, result.seconds)
        print_row([instance.name, result.status, *map(figure, figures)])
    print(f"\nProved: {proved} of {len(days)}, within {limits['time_limit']:g} s each.")


def against_peer(days: list[Case], limits: dict[str, Any]) -> None:
    long, short = limits["time_limit"], AUTO_SHARE * limits["time_limit"]
    print_heading(
        "Instance", f"auto, {short:g} s", "Its bound", f"OR-Tools routing, {long:g} s", "Ratio"
    )
    at_least_as_good = 0
    for instance, _ in days:
        own = rk.solve(instance, **{**limits, "time_limit": short})
        peer = rk.solve(instance, ORTOOLS_ROUTING, **limits)
        if own.makespan is not None:
            at_least_as_good += peer.makespan is None or own.makespan <= peer.makespan
        ratio = figure(own.makespan and peer.makespan and own.makespan / peer.makespan, 4)
        print_row([instance.name, outcome(own), figure(own.lower_bound), outcome(peer), ratio])
    print(f"\nauto is at least as good on {at_least_as_good} of {len(days)}.")


def against_records(records: list[Case], limits: dict[str, Any]) -> None:
    print_heading("Instance", "Stops", "Salesmen", "auto", "Record", "Ratio", "Bound", "Gap")
    ratios = []
    for instance, record in records:
        result = rk.solve(instance, **limits)
        ratio = result.makespan and result.makespan / record
        if ratio:
            ratios.append(ratio)
            keep_if_news(instance.name, instance, result, record)
        gap = "-" if result.gap is None else f"{result.gap:.1%}"
        figures = (figure(record), figure(ratio, 4), figure(result.lower_bound), gap)
        print_row([instance.name, stops(instance), instance.salesmen, outcome(result), *figures])
    mean = f", on average {fmean(ratios):.4f} of the record" if ratios else ""
    print(f"\nA plan on {len(ratios)} of {len(records)}{mean}.")


def outcome(result: rk.Result) -> str:
    return result.status if result.makespan is None else figure(result.makespan)


def figure(value: float | None, digits: int = 2) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


if __name__ == "__main__":
    main()
