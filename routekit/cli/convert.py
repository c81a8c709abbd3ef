from pathlib import Path
from typing import Annotated

from typer import Argument

from routekit.cli import options
from routekit.cli.process import Exit, say
from routekit.files.instances import load_instance, save_instance
from routekit.files.output import check_outputs
from routekit.report.verdict import describe


def convert(
    file: options.InstanceFile,
    output: Annotated[Path, Argument(metavar="OUT", help="A .json, .tsp, .atsp or .sop file.")],
    salesmen: options.Salesmen = None,
    depot: options.Depot = None,
    rule: options.Rule = None,
    metric: options.MetricName = None,
    open_routes: options.OpenRoutes = None,
) -> Exit:
    """Write an instance in routekit's JSON format, or in TSPLIB's."""
    check_outputs([output], [file])
    instance = load_instance(
        file, salesmen=salesmen, depot=depot, rule=rule, metric=metric, open_routes=open_routes
    )
    save_instance(instance, output)
    say(f"wrote {output}: {describe(instance)}")
    return Exit.DONE
