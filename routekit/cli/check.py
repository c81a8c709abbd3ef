from pathlib import Path
from typing import Annotated

from typer import Argument

from routekit.api import single as api
from routekit.cli import options
from routekit.cli.process import Exit, out, print_json
from routekit.files.instances import load_instance
from routekit.report.terminal import show_check, show_heading


def check(
    file: options.InstanceFile,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="JSON with a routes key, a .tour or a .sol file.")
    ],
    as_json: options.AsJson = False,
    salesmen: options.Salesmen = None,
    depot: options.Depot = None,
    rule: options.Rule = None,
    metric: options.MetricName = None,
    open_routes: options.OpenRoutes = None,
) -> Exit:
    """Say whether a plan is valid and why not, with its makespan and timetable."""
    instance = load_instance(
        file, salesmen=salesmen, depot=depot, rule=rule, metric=metric, open_routes=open_routes
    )
    checked = api.check(instance, plan)
    if as_json:
        print_json(checked)
    else:
        show_heading(instance, out())
        show_check(instance, checked, out())
    return Exit.DONE if checked.valid else Exit.NO_PLAN
