"""The arguments and options that commands share, some as dataclasses that Typer sees flat."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Option

from routekit.api.inputs import FiledPlan
from routekit.api.replanning import keep_under_way
from routekit.errors import InputError
from routekit.io.instances import load_instance
from routekit.io.plans import load_plan
from routekit.portfolio.registry import BUILT_IN
from routekit.schema.fields import Metric
from routekit.schema.instance import Instance
from routekit.schema.settings import DEFAULT_TIME_LIMIT
from routekit.wording import quoted

METHODS_HELP = (
    f"{', '.join(BUILT_IN)}, or your own as file.py:name. "
    "M@HINT starts M from another method's plan, and M@none from nothing."
)
RULE_HELP = (
    "depart: nobody sets out for a branch before its head office is done. "
    "arrive: one may drive early and wait."
)

InstanceFile = Annotated[
    Path, Argument(metavar="INSTANCE", help="JSON, TSPLIB, VRPLIB, TSPTW, CSV or xlsx.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document instead.")]
Verbose = Annotated[bool, Option("--verbose", help="Show CP-SAT's log on standard error.")]


def _reading(metavar: str, text: str, *names: str) -> Any:
    panel = "Override or complete the instance"
    return Option(*names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


def _limit(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="Limits")


@dataclass(frozen=True)
class Reading:
    salesmen: Annotated[int | None, _reading("M", "How many may set out.")] = None
    team: Annotated[
        Path | None, _reading("FILE", "A row per salesman. none passes over a workbook's own.")
    ] = None
    clock: Annotated[str | None, _reading("HH:MM", "The time of day at time 0.")] = None
    speed: Annotated[float | None, _reading("KMH", "Between lat and lon; 50 by default.")] = None
    depot: Annotated[str | None, _reading("ID", "Where they start.")] = None
    rule: Annotated[str | None, _reading("NAME", RULE_HELP)] = None
    metric: Annotated[str | None, _reading("NAME", f"{', '.join(get_args(Metric))}.")] = None
    open_routes: Annotated[
        bool | None, _reading("", "Whether the way home is free.", "--open-routes/--round-trips")
    ] = None
    matrix: Annotated[
        Path | None, _reading("FILE", "Travel times: a table, or a routing service's saved reply.")
    ] = None
    encoding: Annotated[str | None, _reading("NAME", "Such as windows-1250.")] = None
    sheet: Annotated[str | None, _reading("NAME", "The workbook's sheet of stops.")] = None
    column: Annotated[
        list[str] | None, _reading("ROLE=HEADING", "A sheet's column, such as id=Shop. Repeatable.")
    ] = None

    @property
    def files(self) -> list[Path | None]:
        """Those read beside the instance, which no output may replace."""
        return [self.matrix, self.team]

    def keywords(self) -> dict[str, Any]:
        """As `load_instance` takes them."""
        keywords = asdict(self)
        columns: dict[str, str] = {}
        for choice in keywords.pop("column") or []:
            role, equals, heading = choice.partition("=")
            if not equals or columns.setdefault(role, heading) != heading:
                remedy = "give each role once, as in --column id=Shop"
                raise InputError(f"--column: found {quoted(choice)}; {remedy}")
        return {**keywords, "columns": columns or None}

    def load(self, file: Path) -> Instance:
        return load_instance(file, **self.keywords())

    def load_plan(self, file: Path, instance: Instance) -> FiledPlan:
        return FiledPlan(file, load_plan(file, instance, encoding=self.encoding))


def _keeping(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="Re-planning")


@dataclass(frozen=True)
class Keeping:
    keep: Annotated[Path | None, _keeping("PLAN", "Keep what this plan has under way.")] = None
    at: Annotated[str | None, _keeping("TIME", "At this time, such as 12:30.")] = None

    def load(self, reading: Reading, instance: Instance) -> FiledPlan | None:
        if (self.keep is None) != (self.at is None):
            raise InputError("--keep PLAN and --at TIME go together; give both")
        return reading.load_plan(self.keep, instance) if self.keep else None

    def apply(self, old: FiledPlan | None, instance: Instance) -> Instance:
        return keep_under_way(instance, old, self.at or 0) if old else instance


@dataclass(frozen=True)
class Budget:
    time_limit: Annotated[float, _limit("S", "Seconds per method.")] = DEFAULT_TIME_LIMIT
    gap: Annotated[float, _limit("G", "Stop this close to a bound; 0.05 is 5%.")] = 0.0
    iterations: Annotated[int | None, _limit("N", "Stop local search by count.")] = None
    seed: Annotated[int, _limit("N", "For random choices.")] = 0
    workers: Annotated[int | None, _limit("N", "By default one per core.")] = None


def flat_signature(command: Callable[..., Any]) -> Signature:
    """As Typer should see it: each dataclass replaced by its fields."""
    flat: list[Parameter] = []
    for parameter in signature(command).parameters.values():
        members = _members(parameter) or [parameter]
        flat += [member.replace(kind=Parameter.KEYWORD_ONLY) for member in members]
    return Signature(flat)


def regroup(command: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    return {
        name: parameter.annotation(**{member.name: options[member.name] for member in members})
        if (members := _members(parameter))
        else options[name]
        for name, parameter in signature(command).parameters.items()
    }


def _members(parameter: Parameter) -> list[Parameter]:
    group = parameter.annotation
    is_group = isinstance(group, type) and is_dataclass(group)
    return list(signature(group).parameters.values()) if is_group else []
