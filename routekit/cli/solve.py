from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

from rich.console import Console
from typer import Option

from routekit.api import single as api
from routekit.api.inputs import is_plan_file
from routekit.cli.options import METHODS_HELP, AsJson, Budget, InstanceFile, Reading, Verbose
from routekit.cli.process import Exit, out, print_json, solving
from routekit.cli.progress import live_progress
from routekit.cli.reports import Reports, deliver, no_plan, report_option
from routekit.errors import InputError, Interrupted
from routekit.io.output import refuse_other_format
from routekit.io.plans import save_plan
from routekit.portfolio.registry import source_file
from routekit.report.terminal import show_heading, show_result
from routekit.report.trace import show_trace
from routekit.report.verdict import comparison_of
from routekit.schema.instance import Instance
from routekit.schema.result import Result
from routekit.schema.trace import Trace

HINT_HELP = "Start from a plan file, a method or none; by default from the best heuristic."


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
    budget: Budget,
    output: Annotated[
        Path | None, report_option("The result as JSON, or its routes as .tour or .sol.")
    ] = None,
    reports: Reports,
    reading: Reading,
) -> Exit:
    """Find one plan, and how far from the best it can be."""
    method, *others = methods or ["auto"]
    if others:
        raise InputError("solve takes one --method; compare runs several")
    instance = reading.load(file)
    hint_file = source_file(hint) or Path(hint) if hint else None
    reports.check(instance, output, [file, reading.matrix, hint_file, source_file(method)])
    refuse_other_format(output, ".json", ".tour", ".sol")
    events = api.trace(instance, method) if trace else None
    start = reading.load_plan(Path(hint), instance) if hint and is_plan_file(hint) else hint
    try:
        with solving(verbose), live_progress() as progress:
            result = api.solve(instance, method, hint=start, progress=progress, **asdict(budget))
        status = Exit.NO_PLAN if result.routes is None else Exit.DONE
    except Interrupted as interrupt:
        assert isinstance(interrupt.partial, Result)
        result, status = interrupt.partial, Exit.INTERRUPTED
    save = no_plan if result.routes is None else partial(save_plan, result, instance=instance)
    writers = [(output, save), *reports.writers(comparison_of(result, instance.name), instance)]
    deliver(writers, partial(_show, instance, result, events, as_json))
    return status


def _show(instance: Instance, result: Result, events: Trace | None, as_json: bool) -> None:
    if not as_json:
        show_heading(instance, out())
    if events:
        show_trace(events, Console(stderr=True) if as_json else out())
    if as_json:
        print_json(result)
    else:
        checked = None if result.routes is None else api.check(instance, result)
        show_result(result, instance, checked, out())
