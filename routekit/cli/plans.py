"""The commands that find, compare and check plans for one instance."""

from collections.abc import Callable
from dataclasses import asdict, astuple
from functools import partial
from pathlib import Path
from typing import Annotated

from rich.console import Console
from typer import Argument, Option

from routekit.api import single as api
from routekit.api.comparison import compare as compare_methods
from routekit.api.inputs import FiledPlan, is_plan_file
from routekit.api.outputs import TABLE_SUFFIXES, save_comparison, suffix_among
from routekit.cli.certificates import certificate_writer
from routekit.cli.options import (
    METHODS_HELP,
    AsJson,
    Budget,
    InstanceFile,
    Keeping,
    Reading,
    Verbose,
)
from routekit.cli.process import Exit, out, print_json, say, solving
from routekit.cli.progress import live_progress, live_rows
from routekit.cli.reports import Reports, Writer, deliver, no_plan, report_option
from routekit.core.replanning import with_kept
from routekit.errors import InputError, Interrupted
from routekit.io.output import check_outputs, is_same_file, refuse_other_format
from routekit.io.plans import save_plan
from routekit.portfolio.registry import source_files
from routekit.report.terminal import (
    show_changes,
    show_check,
    show_comparison,
    show_heading,
    show_kept,
    show_routes,
)
from routekit.report.trace import show_trace
from routekit.report.units import units_of
from routekit.report.verdict import comparison_of, plan_as_result
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Record
from routekit.schema.result import Comparison, Result
from routekit.schema.trace import Trace

HINT_HELP = "Start from a plan file, a method or none; by default from the best heuristic."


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
    reports.check(instance, table, [file, *reading.files, *plans, *source_files(*method or [])])
    if table:
        suffix_among(TABLE_SUFFIXES, table)
    named_plans = [reading.load_plan(path, instance) for path in plans]
    try:
        with solving(verbose), live_rows(verbose) as board:
            comparison = compare_methods(
                instance,
                method or None,
                plans=named_plans,
                progress=board.update,
                on_row=board.show,
                **asdict(budget),
            )
        status = Exit.DONE if comparison.best else Exit.NO_PLAN
    except Interrupted as interrupt:
        assert isinstance(interrupt.partial, Comparison)
        comparison, status = interrupt.partial, Exit.INTERRUPTED
    writers: list[Writer] = [(table, partial(save_comparison, comparison, instance=instance))]
    writers += reports.writers(comparison, instance)

    def show(console: Console) -> None:
        if comparison.kept:
            show_kept(comparison.kept, console)
        show_comparison(comparison, console, units_of(instance))

    deliver(writers, partial(_answer, instance, comparison, show, as_json))
    return status


def solve(
    file: InstanceFile,
    *,
    methods: Annotated[
        list[str] | None, Option("--method", metavar="M", help=f"By default auto. {METHODS_HELP}")
    ] = None,
    hint: Annotated[str | None, Option(metavar="FROM", help=HINT_HELP)] = None,
    trace: Annotated[
        bool, Option("--trace", help="Show each event of one of the paper's constructions.")
    ] = False,
    as_json: AsJson = False,
    verbose: Verbose = False,
    keeping: Keeping,
    budget: Budget,
    output: Annotated[
        Path | None, report_option("The result as JSON, or its routes as .tour or .sol.")
    ] = None,
    certificate: Annotated[
        Path | None,
        report_option("The plan with evidence for its bound. This may take the time limit again."),
    ] = None,
    reports: Reports,
    reading: Reading,
) -> Exit:
    """Find one plan, and how far from the best it can be."""
    method, *others = methods or ["auto"]
    if others:
        raise InputError("solve takes one --method; compare runs several")
    instance = reading.load(file)
    hint_file = Path(hint) if hint and is_plan_file(hint) else None
    in_place = bool(hint_file and output and is_same_file(hint_file, output))
    inputs = [file, *reading.files, None if in_place else hint_file, *source_files(method, hint)]
    old = keeping.load(reading, instance)
    day = keeping.apply(old, instance)
    reports.check(day, output, [*inputs, keeping.keep])
    refuse_other_format(output, ".json", ".tour", ".sol")
    if certificate:
        check_outputs([certificate, output, *astuple(reports)], [*inputs, keeping.keep])
        refuse_other_format(certificate, ".json")
    events = api.trace(day, method, time_limit=budget.time_limit) if trace else None
    start = reading.load_plan(hint_file, instance) if hint_file else hint
    try:
        with solving(verbose), live_progress() as progress:
            result = api.solve(
                instance,
                method,
                hint=start,
                keep=old,
                at=keeping.at,
                progress=progress,
                **asdict(budget),
            )
        status = Exit.NO_PLAN if result.routes is None else Exit.DONE
    except Interrupted as interrupt:
        assert isinstance(interrupt.partial, Result)
        result, status = interrupt.partial, Exit.INTERRUPTED
    save = no_plan if result.routes is None else partial(save_plan, result, instance=instance)
    if in_place and isinstance(start, FiledPlan) and _is_better(api.check(day, start), result):
        save = _keep_hint
    writers = [(output, save), *reports.writers(comparison_of(result, instance.name), day)]
    if certificate:
        stopped = status == Exit.INTERRUPTED
        writers += [certificate_writer(certificate, day, result, budget.time_limit, stopped)]
    deliver(writers, partial(_show, day, result, events, as_json))
    return status


def _is_better(hint: PlanCheck, result: Result) -> bool:
    """A user's method may return a worse plan than it was given."""
    if hint.makespan is None or result.makespan is None:
        return False
    return (hint.makespan, hint.total_travel) < (result.makespan, result.total_travel)


def _keep_hint(path: Path) -> None:
    say(f"{path} is left as it was: its plan is better than the one found")


def _show(instance: Instance, result: Result, events: Trace | None, as_json: bool) -> None:
    if not as_json:
        show_heading(instance, out())
    if events:
        show_trace(events, Console(stderr=True) if as_json else out())
    if as_json:
        print_json(result)
        return
    if result.kept:
        show_kept(result.kept, out())
    if result.routes is not None:
        show_routes(instance, api.check(instance, result), result.status == "optimal", out())
    show_changes(result, out())
    show_comparison(comparison_of(result), out(), units_of(instance))


def check(
    file: InstanceFile,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="JSON with routes, a timetable, .tour or .sol.")
    ],
    *,
    as_json: AsJson = False,
    keeping: Keeping,
    reports: Reports,
    reading: Reading,
) -> Exit:
    """Say whether a plan is valid and why not, with its makespan and timetable."""
    instance = reading.load(file)
    filed, old = reading.load_plan(plan, instance), keeping.load(reading, instance)
    instance = keeping.apply(old, instance)
    instance = with_kept(instance, kept := filed.plan.kept)
    reports.check(instance, None, [file, *reading.files, plan, keeping.keep])
    checked = api.check(instance, filed)
    row = plan_as_result(plan.name, checked).model_copy(update={"kept": kept})
    comparison = comparison_of(row, instance.name)

    def show(console: Console) -> None:
        if kept:
            show_kept(kept, console)
        show_check(instance, checked, console)

    writers = reports.writers(comparison, instance)
    deliver(writers, partial(_answer, instance, checked, show, as_json))
    return Exit.DONE if checked.valid else Exit.NO_PLAN


def _answer(
    instance: Instance, record: Record, show: Callable[[Console], None], as_json: bool
) -> None:
    if as_json:
        print_json(record)
    else:
        show_heading(instance, out())
        show(out())
