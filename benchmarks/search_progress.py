"""Local search beside an earlier commit: layouts with companies, records and ESC47."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from statistics import fmean
from typing import NamedTuple

import routekit as rk
from benchmarks import common, search_minmax
from benchmarks.common import print_heading, print_row
from benchmarks.earlier import FIRST_RELEASE, earlier
from benchmarks.records import keep_if_news
from routekit.generate.layouts import lay_companies, random_instance

MAPS = (("eil51", 3), ("kroA100", 5), ("kroA200", 5), ("lin318", 10), ("pr1002", 10))
LAYOUTS = ((201, "depart"), (202, "arrive"), (203, "depart"), (204, "arrive"))


class Case(NamedTuple):
    group: str
    name: str
    instance: rk.Instance
    record: float | None = None


def companies() -> Iterator[Case]:
    for name, salesmen in MAPS:
        path = common.data_root() / "data" / "tsplib" / f"{name}.tsp"
        base = rk.load_instance(path, salesmen=salesmen)
        for seed, rule in LAYOUTS:
            instance = lay_companies(base.replace(rule=rule), seed)
            yield Case(f"{name} with companies", f"{name}/{salesmen}-{seed}", instance)


def named() -> Iterator[Case]:
    return (Case("Named records", *case) for case in search_minmax.cases("named"))


def large() -> Iterator[Case]:
    return (Case("Large records", *case) for case in search_minmax.cases("large"))


def sop() -> Iterator[Case]:
    folder = common.data_root() / "data" / "sop"
    optima = {row["name"]: float(row["optimum"]) for row in common.read_rows(folder / "optima.csv")}
    yield Case("ESC47", "ESC47", rk.load_instance(folder / "ESC47.sop"), optima["ESC47"])


SETS = {"companies": companies, "named": named, "large": large, "sop": sop}


def run(case: Case, solve: Callable[..., rk.Result], seconds: float, seeds: int) -> list[rk.Result]:
    options = {"time_limit": seconds, "workers": 2}
    return [solve(case.instance, "local-search", seed=seed, **options) for seed in range(seeds)]


def mean_makespan(results: list[rk.Result]) -> float:
    return fmean(map(common.makespan_of, results))


def cell(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.4f}"


def main() -> None:
    parser = common.search_parser(__doc__, seeds=1)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the instances' names")
    parser.add_argument("--alone", action="store_true", help=f"leave out {FIRST_RELEASE}")
    parser.add_argument("--long", type=float, metavar="SECONDS", help="also run so long, once")
    options = parser.parse_args()
    cases = (case for name in options.sets for case in SETS[name]())
    columns = ("Over record", f"{FIRST_RELEASE} over record", f"Over {FIRST_RELEASE}", "Over long")
    ratios: dict[tuple[str, str], list[float]] = defaultdict(list)
    with earlier(FIRST_RELEASE) as peer:
        if not options.alone:
            peer(random_instance(20, 2, 0), "local-search", iterations=100)
        print_heading("Instance", "Makespan", *columns)
        for case in (case for case in cases if any(part in case.name for part in options.only)):
            results = run(case, rk.solve, options.time_limit, options.seeds)
            if case.record:
                best = min(results, key=common.makespan_of)
                keep_if_news(case.name, case.instance, best, case.record, is_proven=True)
            ours, theirs, long = mean_makespan(results), None, None
            if not options.alone:
                theirs = mean_makespan(run(case, peer, options.time_limit, options.seeds))
            if options.long:
                long = mean_makespan(run(case, rk.solve, options.long, 1))
            pairs = ((ours, case.record), (theirs, case.record), (ours, theirs), (ours, long))
            row = [one / other if one and other else None for one, other in pairs]
            print_row([case.name, f"{ours:.1f}", *map(cell, row)])
            for column, ratio in zip(columns, row, strict=True):
                if ratio is not None:
                    ratios[case.group, column].append(ratio)
    print()
    for (group, column), values in ratios.items():
        print(f"{group}, {column.lower()}: {common.ratio_summary(values)}.")


if __name__ == "__main__":
    main()
