"""The commands that run a method on many instances."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

from rich.text import Text
from typer import Argument, Option

from routekit.api import outputs
from routekit.api import study as api
from routekit.api.stressing import find_worst_case
from routekit.cli.options import METHODS_HELP, RULE_HELP, AsJson, Budget, Reading
from routekit.cli.process import Exit, out, print_json, say, solving
from routekit.cli.progress import live
from routekit.cli.reports import deliver, report_option
from routekit.errors import InputError, Interrupted
from routekit.io.instances import save_instance
from routekit.io.output import check_outputs, refuse_other_format
from routekit.portfolio.registry import source_files
from routekit.report.stress import show_worst_case
from routekit.schema import stress as schema
from routekit.schema.study import Study

METHOD_HELP = f"Repeatable; by default the paper's three. {METHODS_HELP}"
CERTIFICATES_HELP = "A certificate for each proven reference."
REFERENCE_HELP = "Seconds to prove each optimum; by default --time-limit, and at least 10."


class _Line:
    def __init__(self) -> None:
        self._text = ""

    def update(self, done: int, total: int) -> None:
        self._text = f"{done:,} of {total:,} runs and references"

    def __rich__(self) -> str:
        return self._text


def study(
    files: Annotated[
        list[Path], Argument(metavar="INSTANCE...", help="Instance files, or folders of them.")
    ],
    *,
    method: Annotated[list[str] | None, Option("--method", metavar="M", help=METHOD_HELP)] = None,
    seeds: Annotated[int, Option(metavar="N", help="How many seeds, from --seed on.")] = 1,
    store: Annotated[
        Path | None, Option(metavar="FILE", help="Keep each run in SQLite, and resume from it.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    as_json: AsJson = False,
    budget: Budget,
    reference_time_limit: Annotated[
        float | None, Option(metavar="S", help=REFERENCE_HELP, rich_help_panel="Limits")
    ] = None,
    csv: Annotated[Path | None, report_option("A row per run.")] = None,
    table: Annotated[Path | None, report_option("The statistics: .csv, .md or .tex.")] = None,
    html: Annotated[Path | None, report_option("A page with gaps and profiles.")] = None,
    plot: Annotated[Path | None, report_option("Gaps and a profile: .png, .svg or .pdf.")] = None,
    certificates: Annotated[
        Path | None, Option(metavar="FOLDER", help=CERTIFICATES_HELP, rich_help_panel="Write")
    ] = None,
    reading: Reading,
) -> Exit:
    """Run methods on many instances, and set them against each instance's optimum."""
    paths = [path for file in files for path in api.instance_files(file)]
    inputs = [*paths, *reading.files, *source_files(*method or [])]
    check_outputs([store, csv, table, html, plot], inputs)
    refuse_other_format(csv, ".csv")
    refuse_other_format(html, ".html")
    if table:
        outputs.suffix_among(outputs.TABLE_SUFFIXES, table)
    if plot:
        outputs.suffix_among(outputs.PLOT_SUFFIXES, plot)
    instances, line = [reading.load(path) for path in paths], _Line()
    try:
        with solving(), live(line):
            found = api.study(
                instances,
                method or None,
                seeds=seeds,
                reference_time_limit=reference_time_limit,
                store=store,
                scheduler=scheduler,
                progress=line.update,
                certificates=certificates,
                **asdict(budget),
            )
        status = Exit.DONE if any(run.makespan is not None for run in found.runs) else Exit.NO_PLAN
    except Interrupted as interrupt:
        assert isinstance(interrupt.partial, Study)
        found, status = interrupt.partial, Exit.INTERRUPTED
        asked = len(instances) * len(found.methods) * len(found.seeds)
        advice = "the same command resumes" if store else "--store FILE lets a study resume"
        say(f"interrupted after {len(found.runs):,} of {asked:,} runs; {advice}")
    deliver(
        [
            (csv, partial(outputs.save_runs, found)),
            (table, partial(outputs.save_table, found)),
            (html, partial(outputs.save_html, found)),
            (plot, partial(outputs.save_plot, found)),
        ],
        partial(_show, found, as_json),
    )
    return status


def _show(found: Study, as_json: bool) -> None:
    from routekit.report.study.documents import show_study, study_json

    if as_json:
        print_json(study_json(found))
    else:
        show_study(found, out())


def stress(
    method: Annotated[str, Argument(metavar="METHOD", help=METHODS_HELP)],
    *,
    cities: Annotated[
        int, Option(metavar="N", help="At most; the depot counts.")
    ] = schema.DEFAULT_CITIES,
    salesmen: Annotated[
        int, Option(metavar="M", help="How many may set out.")
    ] = schema.DEFAULT_SALESMEN,
    rule: Annotated[str, Option(metavar="NAME", help=RULE_HELP)] = "depart",
    time_limit: Annotated[
        float, Option(metavar="S", help="Seconds in total.")
    ] = schema.DEFAULT_SECONDS,
    run_limit: Annotated[
        float, Option(metavar="S", help="The method's seconds on each instance.")
    ] = schema.DEFAULT_RUN_LIMIT,
    seed: Annotated[int, Option(metavar="N", help="For the search and for the method.")] = 0,
    workers: Annotated[int | None, Option(metavar="N", help="By default one per core.")] = None,
    as_json: AsJson = False,
    output: Annotated[Path | None, report_option("The instance, as .json.")] = None,
    html: Annotated[Path | None, report_option("A page with both plans.")] = None,
) -> Exit:
    """Search small instances for a method's worst ratio to the proven optimum."""
    check_outputs([output, html], source_files(method))
    if output and output.suffix.lower() != ".json":
        raise InputError("only JSON keeps unrounded distances; end its name in .json", output)
    line = Text()

    def update(stage: str, ratio: float) -> None:
        line.plain = f"{stage}   worst ratio {ratio:.3f}"

    try:
        with solving(), live(line):
            case = find_worst_case(
                method,
                cities=cities,
                salesmen=salesmen,
                rule=rule,
                time_limit=time_limit,
                run_limit=run_limit,
                seed=seed,
                workers=workers,
                name=output.stem if output else "worst-case",
                progress=update,
            )
        status = Exit.DONE if case.status == "found" else Exit.NO_PLAN
    except Interrupted as interrupt:
        so_far: object = interrupt.partial
        if not isinstance(so_far, schema.WorstCase):
            raise
        case, status = so_far, Exit.INTERRUPTED
    deliver(
        [
            (output, partial(save_instance, case.instance)),
            (html, partial(outputs.save_html, case.comparison, instance=case.instance)),
        ],
        lambda: print_json(case) if as_json else show_worst_case(case, out()),
    )
    return status
