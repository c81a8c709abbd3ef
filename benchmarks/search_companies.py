"""Local search on instances with companies: against optima, best known plans and OR-Tools."""

from pathlib import Path
from statistics import fmean

import routekit as rk
from benchmarks import common
from benchmarks.common import print_heading, print_row

# The short runs get this share of the time limit: 1 s of the default 10.
SHORT_SHARE = 0.1


def references(folder: str) -> dict[Path, float]:
    bench = common.data_root() / "bench"
    rows = common.read_rows(bench / "reference.csv")
    return {
        bench / row["file"]: float(row["best_known"])
        for row in rows
        if row["file"].startswith(f"{folder}/")
    }


def seconds_to(target: float, result: rk.Result) -> float | None:
    reached = (step for step in result.history if step.makespan and step.makespan <= target)
    return next((step.seconds for step in reached), None)


def paper(time_limit: float, seeds: int) -> str:
    print_heading("Instance", "Optimum", f"Found in {time_limit:g} s", "Mean seconds", "Slowest")
    files, found = references("paper"), 0
    for path, optimum in files.items():
        instance = rk.load_instance(path)
        runs = (common.search(instance, time_limit, seed) for seed in range(seeds))
        times = [time for run in runs if (time := seconds_to(optimum, run)) is not None]
        found += len(times)
        when = [f"{fmean(times):.3f}", f"{max(times):.3f}"] if times else ["-", "-"]
        print_row([path.stem, f"{optimum:g}", f"{len(times)} of {seeds}", *when])
    return f"Paper: the optimum in {found} of {len(files) * seeds} runs."


def medium(time_limit: float, seeds: int) -> str:
    print_heading("Instance", "Best known", "Mean", "Mean ratio", "Worst ratio")
    ratios = []
    for path, best in references("medium").items():
        makespans = common.search_makespans(rk.load_instance(path), time_limit, seeds)
        ratios.append(fmean(makespans) / best)
        print_row([path.stem, f"{best:g}", *common.ratio_cells(makespans, best)])
    return f"Medium, over the best known: {common.ratio_summary(ratios)}."


def beside_routing(short: float, long: float, seeds: int) -> str:
    print_heading(
        "Instance", f"OR-Tools, {long:g} s", f"Ours, {short:g} s", "Mean ratio", "Worst ratio"
    )
    ratios = []
    for path in references("medium"):
        instance = rk.load_instance(path)
        if instance.rule != "arrive":
            continue
        # It draws no random numbers, so one run stands for all seeds.
        peer = rk.solve(instance, common.ORTOOLS_ROUTING, hint="none", time_limit=long)
        theirs = common.makespan_of(peer)
        ours = common.search_makespans(instance, short, seeds)
        ratios.append(fmean(ours) / theirs)
        print_row([path.stem, f"{theirs:g}", *common.ratio_cells(ours, theirs)])
    return f"Over OR-Tools routing: {common.ratio_summary(ratios)}."


def main() -> None:
    options = common.search_parser(__doc__).parse_args()
    short = options.time_limit * SHORT_SHARE
    common.warm_up()
    summaries = [
        paper(short, options.seeds),
        medium(options.time_limit, options.seeds),
        beside_routing(short, options.time_limit, options.seeds),
    ]
    print("\n" + " ".join(summaries))


if __name__ == "__main__":
    main()
