from pathlib import Path
from typing import Annotated

from typer import Option

from routekit.api import comparison as api
from routekit.cli import options
from routekit.cli.process import Exit, out, print_json, solving
from routekit.errors import Interrupted
from routekit.files.instances import load_instance
from routekit.report.terminal import show_comparison, show_heading
from routekit.schema.result import Comparison
from routekit.schema.settings import DEFAULT_TIME_LIMIT


def compare(
    file: options.InstanceFile,
    method: Annotated[
        list[str] | None,
        Option("--method", metavar="M", help=f"Repeatable: {options.METHODS_HELP}"),
    ] = None,
    plan: Annotated[
        list[Path] | None,
        Option("--plan", metavar="PLAN", help="Repeatable: a plan of your own, as a row."),
    ] = None,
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
    """Run the methods and set them side by side."""
    instance = load_instance(
        file, salesmen=salesmen, depot=depot, rule=rule, metric=metric, open_routes=open_routes
    )
    try:
        with solving(verbose):
            comparison = api.compare(
                instance,
                method or None,
                plans=plan or (),
                time_limit=time_limit,
                seed=seed,
                workers=workers,
                gap=gap,
                iterations=iterations,
            )
        status = Exit.DONE if comparison.best else Exit.NO_PLAN
    except Interrupted as interrupt:
        assert isinstance(interrupt.partial, Comparison)
        comparison, status = interrupt.partial, Exit.INTERRUPTED
    if as_json:
        print_json(comparison)
    else:
        show_heading(instance, out())
        show_comparison(comparison, out())
    return status
