from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from routekit.api import comparison as api
from routekit.api.outputs import TABLE_SUFFIXES, save_table, suffix_among
from routekit.cli.options import METHODS_HELP, AsJson, Budget, InstanceFile, Reading, Verbose
from routekit.cli.process import Exit, out, print_json, solving
from routekit.cli.progress import live_progress
from routekit.cli.reports import Reports, deliver, report_option
from routekit.errors import Interrupted
from routekit.portfolio.registry import source_file
from routekit.report.terminal import show_comparison, show_heading
from routekit.schema.result import Comparison


def compare(
    file: InstanceFile,
    *,
    method: Annotated[
        list[str] | None, Option("--method", metavar="M", help=f"Repeatable: {METHODS_HELP}")
    ] = None,
    plan: Annotated[
        list[Path] | None,
        Option("--plan", metavar="PLAN", help="Repeatable: a plan of your own, as a row."),
    ] = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
    budget: Budget,
    reports: Reports,
    table: Annotated[Path | None, report_option("The comparison: .csv, .md or .tex.")] = None,
    reading: Reading,
) -> Exit:
    """Run the methods and set them side by side."""
    instance, plans = reading.load(file), plan or []
    reports.check(instance, table, [file, reading.matrix, *plans, *map(source_file, method or [])])
    if table:
        suffix_among(TABLE_SUFFIXES, table)
    named_plans = [reading.load_plan(path, instance) for path in plans]
    try:
        with solving(verbose), live_progress() as progress:
            comparison = api.compare(
                instance, method or None, plans=named_plans, progress=progress, **asdict(budget)
            )
        status = Exit.DONE if comparison.best else Exit.NO_PLAN
    except Interrupted as interrupt:
        assert isinstance(interrupt.partial, Comparison)
        comparison, status = interrupt.partial, Exit.INTERRUPTED

    def show() -> None:
        if as_json:
            print_json(comparison)
        else:
            show_heading(instance, out())
            show_comparison(comparison, out())

    deliver(
        [(table, partial(save_table, comparison)), *reports.writers(comparison, instance)], show
    )
    return status
