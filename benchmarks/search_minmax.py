"""Local search on the min-max mTSP, against the published records and LKH-3."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

import routekit as rk
from benchmarks import common
from benchmarks.common import print_heading, print_row
from benchmarks.lkh import run_lkh
from benchmarks.records import keep_if_news

NAMED = (
    "eil51/3",
    "kroD100/3",
    "rd100/5",
    "ch150/3",
    "kroA200/5",
    "lin318/3",
    "rat783/5",
    "pcb1173/10",
)
LARGE = 2_392


def cases(group: str) -> Iterator[tuple[str, rk.Instance, float]]:
    """The records that are "named", or of the rest the "large" ones or the "others"."""
    data = common.data_root() / "data"
    for row in common.read_rows(data / "minmax" / "best_known.csv"):
        name = f"{row['instance']}/{row['salesmen']}"
        if (name in NAMED) == (group == "named"):
            path = data / "tsplib" / f"{row['instance']}.tsp"
            instance = rk.load_instance(path, salesmen=int(row["salesmen"]), metric=row["metric"])
            if (len(instance.cities) >= LARGE) == (group == "large"):
                yield name, instance, float(row["best_known"])


def other_records(time_limit: float, seeds: int) -> str:
    print_heading("Instance", "Record", "Mean", "Mean ratio", "Worst ratio")
    ratios = []
    for name, instance, record in cases("others"):
        results = [common.search(instance, time_limit, seed) for seed in range(seeds)]
        keep_if_news(name, instance, min(results, key=common.makespan_of), record, is_proven=True)
        makespans = list(map(common.makespan_of, results))
        ratios.append(fmean(makespans) / record)
        print_row([name, f"{record:.1f}", *common.ratio_cells(makespans, record)])
    return f"Over the records, two workers: {common.ratio_summary(ratios)}."


def beside_lkh(binary: Path, time_limit: float, seeds: int) -> str:
    print_heading("Instance", "Ours, one worker", "Seconds", "LKH-3", "Seconds")
    our_ratios, lkh_ratios = [], []
    for name, instance, record in cases("named"):
        ours, theirs = [], []
        for seed in range(seeds):
            # At the same time, a core each, so that both meet the same load.
            with ThreadPoolExecutor(max_workers=1) as pool:
                peer = pool.submit(run_lkh, binary, instance, time_limit, seed)
                ours.append(common.search(instance, time_limit, seed, workers=1))
                theirs.append(peer.result())
        our_ratios.append(fmean(map(common.makespan_of, ours)) / record)
        lkh_ratios.append(fmean(run.makespan for run in theirs) / record)
        our_cells = [f"{our_ratios[-1]:.4f}", f"{fmean(run.seconds for run in ours):.1f}"]
        lkh_cells = [f"{lkh_ratios[-1]:.4f}", f"{fmean(run.seconds for run in theirs):.1f}"]
        print_row([name, *our_cells, *lkh_cells])
    return (
        f"One worker: {common.ratio_summary(our_ratios)}. "
        f"LKH-3: {common.ratio_summary(lkh_ratios)}."
    )


def main() -> None:
    parser = common.search_parser(__doc__)
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--lkh", type=Path, metavar="PATH", help="the named ones, beside LKH-3")
    choice.add_argument("--others", action="store_true", help="the rest, below 2,392 cities")
    options = parser.parse_args()
    if options.lkh and not options.lkh.is_file():
        parser.error(f"--lkh: {options.lkh} is not a file")
    common.warm_up()
    limits = (options.time_limit, options.seeds)
    print("\n" + (beside_lkh(options.lkh, *limits) if options.lkh else other_records(*limits)))


if __name__ == "__main__":
    main()
