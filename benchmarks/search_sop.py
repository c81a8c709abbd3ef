"""Local search on TSPLIB's sequential ordering and asymmetric files, against their optima."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import routekit as rk
from benchmarks import common
from benchmarks.common import print_heading, print_row

NAMED = ("ESC25.sop", "ESC78.sop", "ft53.4.sop", "ry48p.1.sop", "p43.4.sop", "rbg174a.sop")


def cases(kind: str, others: bool) -> Iterator[tuple[Path, float]]:
    folder = common.data_root() / "data" / kind
    for row in common.read_rows(folder / "optima.csv"):
        path = folder / f"{row['name']}.{kind}"
        if (path.name in NAMED) != others:
            yield path, float(row["optimum"])


def table(kind: str, others: bool, time_limit: float, seeds: int) -> str:
    print_heading(kind.upper(), "Optimum", "Mean", "Mean ratio", "Worst ratio")
    ratios = []
    for path, optimum in cases(kind, others):
        makespans = common.search_makespans(rk.load_instance(path), time_limit, seeds)
        ratios.append(fmean(makespans) / optimum)
        print_row([path.stem, f"{optimum:g}", *common.ratio_cells(makespans, optimum)])
    return f"{kind.upper()}, over the optima: {common.ratio_summary(ratios)}."


def main() -> None:
    parser = common.search_parser(__doc__)
    parser.add_argument(
        "--others", action="store_true", help="run the remaining SOP and the ATSP files instead"
    )
    options = parser.parse_args()
    common.warm_up()
    kinds = ("sop", "atsp") if options.others else ("sop",)
    summaries = [table(kind, options.others, options.time_limit, options.seeds) for kind in kinds]
    print("\n" + " ".join(summaries))


if __name__ == "__main__":
    main()
