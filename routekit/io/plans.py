"""Plans and results from and to files, by the file's suffix."""

from pathlib import Path

from pydantic import ValidationError

from routekit.core.rules import FORMAT_1, Support
from routekit.errors import InputError
from routekit.io import tours
from routekit.io.instances import FilePath
from routekit.io.json_text import format_object, parse_object
from routekit.io.output import refuse_undeclared, write_atomically
from routekit.io.text import MEGABYTE, read_text
from routekit.schema.instance import Instance
from routekit.schema.messages import explain
from routekit.schema.plan import Plan
from routekit.schema.result import Result

_MAX_PLAN_BYTES = 20 * MEGABYTE
_PARSERS = {".tour": tours.parse_tour, ".sol": tours.parse_sol}
_FORMATTERS = {".tour": tours.format_tour, ".sol": tours.format_sol}
# Under these rules, routes read beside their instance say all that there is to a plan.
SUPPORT = {
    ".json": Support("a JSON plan", keeps=frozenset(), relaxes=FORMAT_1),
    ".tour": Support("a .tour file", keeps=frozenset(), relaxes=FORMAT_1),
    ".sol": Support("a .sol file", keeps=frozenset(), relaxes=FORMAT_1),
}


def load_plan(path: FilePath, instance: Instance, *, encoding: str | None = None) -> Plan:
    """Read JSON with a `routes` key, a TSPLIB .tour or a VRPLIB .sol. Validity is not checked."""
    file = Path(path)
    text = read_text(file, encoding, _MAX_PLAN_BYTES)
    if parser := _PARSERS.get(file.suffix.lower()):
        return Plan(routes=parser(text, instance, file))
    document = parse_object(text, file)
    if document.get("routes", []) is None:
        raise InputError("routes: this result holds no plan; use one that does", file)
    try:
        return Plan.model_validate(document)
    except ValidationError as error:
        raise InputError(explain(error, {}), file) from None


def save_plan(plan: Plan | Result, path: FilePath, instance: Instance) -> None:
    """Write a .tour, a .sol, or else JSON, which keeps all of a result."""
    file = Path(path)
    refuse_undeclared(SUPPORT.get(file.suffix.lower(), SUPPORT[".json"]), instance, file)
    formatter = _FORMATTERS.get(file.suffix.lower())
    if formatter is None:
        write_atomically(file, format_object(plan.model_dump(mode="json")))
    elif plan.routes is None:
        raise InputError("there is no plan to write; only .json can hold that result", file)
    else:
        write_atomically(file, formatter(plan.routes, instance))
