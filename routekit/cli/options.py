"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated, get_args

from typer import Argument, Option

from routekit.methods.builtin import BUILT_IN
from routekit.schema.fields import Metric

_INSTANCE = "Override or complete the instance"
_LIMITS = "Limits"

METHODS_HELP = f"{', '.join(BUILT_IN)}, or your own as file.py:name."

InstanceFile = Annotated[
    Path, Argument(metavar="INSTANCE", help="A JSON or TSPLIB (.tsp, .atsp, .sop) file.")
]
Salesmen = Annotated[
    int | None, Option(metavar="M", help="How many may set out.", rich_help_panel=_INSTANCE)
]
Depot = Annotated[
    str | None, Option(metavar="ID", help="Where they start.", rich_help_panel=_INSTANCE)
]
Rule = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="depart: nobody sets out for a branch before its head office is done. "
        "arrive: one may drive early and wait.",
        rich_help_panel=_INSTANCE,
    ),
]
MetricName = Annotated[
    str | None,
    Option(metavar="NAME", help=f"{', '.join(get_args(Metric))}.", rich_help_panel=_INSTANCE),
]
OpenRoutes = Annotated[
    bool | None,
    Option(
        "--open-routes/--round-trips",
        help="Whether the way home is free.",
        show_default=False,
        rich_help_panel=_INSTANCE,
    ),
]
TimeLimit = Annotated[
    float, Option(metavar="S", help="Seconds per method.", rich_help_panel=_LIMITS)
]
Gap = Annotated[
    float,
    Option(metavar="G", help="Stop this close to a bound; 0.05 is 5%.", rich_help_panel=_LIMITS),
]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Stop local search by count.", rich_help_panel=_LIMITS)
]
Seed = Annotated[int, Option(metavar="N", help="For random choices.", rich_help_panel=_LIMITS)]
Workers = Annotated[
    int | None,
    Option(metavar="N", help="Threads; by default one per core.", rich_help_panel=_LIMITS),
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document instead.")]
Verbose = Annotated[bool, Option("--verbose", help="Show CP-SAT's log on standard error.")]
