from pathlib import Path
from typing import Annotated

from rich.console import Console
from typer import Option

from routekit.api import single as api
from routekit.cli import options
from routekit.cli.process import Exit, out, print_json, say, solving
from routekit.errors import Interrupted
from routekit.files.instances import load_instance
from routekit.files.output import check_outputs
from routekit.files.plans import save_plan
from routekit.methods.registry import source_file
from routekit.report.terminal import show_heading, show_result
from routekit.report.trace import show_trace
from routekit.schema.result import Result
from routekit.schema.settings import DEFAULT_TIME_LIMIT


def solve(
    file: options.InstanceFile,
    method: Annotated[str, Option("--method", metavar="M", help=options.METHODS_HELP)] = "auto",
    hint: Annotated[
        str | None,
        Option(
            metavar="FROM",
            help="Start from a plan file, a method or none; by default from the best heuristic.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the result as JSON, or its routes as .tour or .sol."),
    ] = None,
    trace: Annotated[
        bool, Option("--trace", help="Show each event of one of the paper's constructions.")
    ] = False,
    as_json: options.AsJson = False,
    verbose: options.Verbose = False,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    gap: options.Gap = 0.0,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    salesmen: options.Salesmen = None,
    depot: options.Depot = None,
    rule: options.Rule = None,
    metric: options.MetricName = None,
    open_routes: options.OpenRoutes = None,
) -> Exit:
    """Find one plan, and how far from the best it can be."""
    hint_file = source_file(hint) or Path(hint) if hint else None
    check_outputs([output], [file, hint_file, source_file(method)])
    instance = load_instance(
        file, salesmen=salesmen, depot=depot, rule=rule, metric=metric, open_routes=open_routes
    )
    events = api.trace(instance, method) if trace else None
    try:
        with solving(verbose):
            result = api.solve(
                instance,
                method,
                hint=hint,
                time_limit=time_limit,
                seed=seed,
                workers=workers,
                gap=gap,
                iterations=iterations,
            )
        status = Exit.NO_PLAN if result.routes is None else Exit.DONE
    except Interrupted as interrupt:
        assert isinstance(interrupt.partial, Result)
        result, status = interrupt.partial, Exit.INTERRUPTED
    try:
        if output and result.routes is not None:
            save_plan(result, output, instance)
        elif output:
            say(f"{output} is not written: there is no plan")
    finally:
        # A failed write must not cost the answer, nor a closed pipe the file.
        if not as_json:
            show_heading(instance, out())
        if events:
            show_trace(events, Console(stderr=True) if as_json else out())
        if as_json:
            print_json(result)
        else:
            checked = None if result.routes is None else api.check(instance, result)
            show_result(result, instance, checked, out())
    return status
