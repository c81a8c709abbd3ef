"""The paper's experiment over many company layouts of bayg29, each against its proven optimum.

Prints the tables of docs/paper-experiment.md and draws its picture.
"""

import argparse
from pathlib import Path

import routekit as rk
from benchmarks import paper_experiment_tables as tables
from benchmarks.common import warm_up
from benchmarks.paper_experiment_layouts import FIRST_CHOOSING_SEED, layouts, optima
from benchmarks.paper_experiment_picture import draw
from benchmarks.paper_experiment_runs import LOOK_AHEADS, Sample

PICTURE = Path(__file__).parents[1] / "docs" / "paper-experiment.png"


def main() -> None:
    options = _options()
    try:
        instances = layouts(options.file, options.layouts)
    except rk.InputError as error:
        raise SystemExit(str(error)) from None
    reported = Sample(instances, optima(instances, options.optima))
    if not options.timed_only:
        others = layouts(options.file, options.choosing, FIRST_CHOOSING_SEED)
        choosing = Sample(others, optima(others, options.optima))
        tables.against_nearest_neighbour(reported)
        tables.the_papers_figures(reported)
        tables.the_papers_margins(reported)
        tables.the_estimate(reported)
        tables.priority_rules(choosing, reported)
        tables.beam_widths(choosing)
        tables.against_nearest_neighbour(reported, LOOK_AHEADS)
        draw(reported, options.picture)
    tables.seconds(reported)
    if options.cp_sat_layouts:
        warm_up()
        tables.seeding(reported, options.cp_sat_layouts, options.cp_sat_seconds, options.workers)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("file", type=Path, help="your copy of TSPLIB's bayg29.tsp")
    add("--layouts", type=int, default=200, help="how many are reported")
    add("--choosing", type=int, default=60, help="how many others choose rules and widths")
    add("--optima", type=Path, help="a file that keeps the optima between runs")
    add("--picture", type=Path, default=PICTURE, help="where the picture goes")
    add("--cp-sat-layouts", type=int, default=12, help="0 leaves CP-SAT out")
    add("--cp-sat-seconds", type=float, default=2, help="for each run of CP-SAT")
    add("--workers", type=int, default=1, help="for CP-SAT")
    add("--timed-only", action="store_true", help="only the tables that depend on the clock")
    options = parser.parse_args()
    if min(options.layouts, options.choosing) < 2 or options.cp_sat_layouts < 0:
        parser.error("--layouts and --choosing start at 2, and --cp-sat-layouts at 0")
    return options


if __name__ == "__main__":
    main()
