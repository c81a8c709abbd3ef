"""Plans and results from and to files: JSON, a timetable, or other solvers' node numbers."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from routekit.core.rules import FORMAT_2, Support
from routekit.errors import InputError
from routekit.io import delimited, workbook
from routekit.io.instances import FilePath
from routekit.io.json_text import format_object, parse_object
from routekit.io.output import refuse_undeclared, write_atomically
from routekit.io.reading import warn
from routekit.io.source import Format, Source, tell_format
from routekit.io.text import MEGABYTE
from routekit.io.timetables import is_timetable, read_timetable, without_bases
from routekit.io.tsplib.entries import Entry, fault_at, one_line, parse_entries, whole_number
from routekit.schema.instance import Instance
from routekit.schema.messages import explain
from routekit.schema.plan import Kept, Plan
from routekit.schema.result import Result
from routekit.wording import listed, quoted

_MAX_PLAN_BYTES = 20 * MEGABYTE
# Under these rules, routes read beside their instance say all that there is to a plan.
SUPPORT = {
    ".json": Support("a JSON plan", keeps=frozenset(), relaxes=FORMAT_2),
    ".tour": Support("a .tour file", keeps=frozenset(), relaxes=FORMAT_2),
    ".sol": Support("a .sol file", keeps=frozenset(), relaxes=FORMAT_2),
}
_END_OF_TOUR = -1
_TOUR_KEYWORDS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "TOUR_SECTION")
_NOT_A_TOUR = dict.fromkeys(
    ("EDGE_WEIGHT_TYPE", "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION"),
    "belongs to an instance, not to a plan; give a file with a TOUR_SECTION",
)
_ROUTE = re.compile(r"route\s*#?\s*([0-9]+)\s*:(.*)", re.IGNORECASE)
# Such as 'Cost 784' or 'Time: 1.5', but no route with a slip in its heading.
_REMARK = re.compile(r"#|(?!route\s*[#0-9:])[a-z]", re.IGNORECASE)
# Such as '1 2 3 1 (#2)  Cost: 20'.
_LKH_ROUTE = re.compile(r"([0-9][0-9 \t]*)\(#[0-9]+\).*")
_LKH_HEADING = r"The tours traveled by|[0-9][0-9 \t]*\(#[0-9]+\)"
Routes = list[list[str]]


def load_plan(path: FilePath, instance: Instance, *, encoding: str | None = None) -> Plan:
    """Read JSON, a timetable, a tour, or a solution of VRPLIB or LKH. Validity is not checked."""
    source = Source(Path(path), encoding, _MAX_PLAN_BYTES)
    kind = tell_format(_FORMATS, source)
    if kind and source.suffix in delimited.SUFFIXES and not kind.fits(source):
        kinds = "JSON, a tour, a solution of VRPLIB or LKH, or a timetable headed Salesman and City"
        raise InputError(f"holds no plan; give {kinds}", source.path)
    return Plan(routes=(kind.read if kind else _read_json)(source, instance), kept=_kept(source))


def _kept(source: Source) -> Kept | None:
    """Reading the routes has validated it."""
    stated = None if source.is_workbook else source.json
    kept = stated.get("kept") if isinstance(stated, dict) else None
    return None if kept is None else Kept.model_validate(kept)


def _read_json(source: Source, instance: Instance) -> Routes:
    stated = source.json if source.json is not None else parse_object(source.text, source.path)
    document = {"routes": stated} if isinstance(stated, list) else stated
    if document.get("routes", []) is None:
        raise InputError("routes: this result holds no plan; use one that does", source.path)
    for route in document["routes"] if isinstance(document.get("routes"), list) else []:
        if isinstance(route, list):
            route[:] = map(_whole, route)
    try:
        return _respelt(Plan.model_validate(document).routes, instance, source.path)
    except ValidationError as error:
        raise InputError(explain(error, {}), source.path) from None


def _whole(city: Any) -> Any:
    """pandas turns the id 1 into 1.0."""
    return int(city) if isinstance(city, float) and city.is_integer() else city


def _respelt(routes: Routes, instance: Instance, path: Path) -> Routes:
    """An id in another Unicode form, or as 1.0, is the one city that it can stand for."""

    def plain(name: str) -> str:
        return re.sub(r"^(-?[0-9]+)\.0+$", r"\1", unicodedata.normalize("NFC", name))

    ids = {city.id for city in instance.cities}
    by_form: dict[str, list[str]] = {}
    for name in ids:
        by_form.setdefault(plain(name), []).append(name)
    unknown = [name for route in routes for name in route if name not in ids]
    found = {name: fit[0] for name in unknown if len(fit := by_form.get(plain(name), [])) == 1}
    if found:
        warn(
            f"read {listed(list(found))} as {listed(list(found.values()))}, as in the instance",
            path,
        )
    return [[found.get(name, name) for name in route] for route in routes]


def save_plan(plan: Plan | Result, path: FilePath, instance: Instance) -> None:
    """Write a .tour, a .sol, or else JSON, which keeps all of a result."""
    file = Path(path)
    refuse_undeclared(SUPPORT.get(file.suffix.lower(), SUPPORT[".json"]), instance, file)
    formatter = {".tour": format_tour, ".sol": format_sol}.get(file.suffix.lower())
    if formatter is None:
        write_atomically(file, format_object(plan.model_dump(mode="json")))
    elif plan.routes is None:
        raise InputError("there is no plan to write; only .json can hold that result", file)
    else:
        write_atomically(file, formatter(plan.routes, instance))


def parse_tour(text: str, instance: Instance, path: Path) -> list[list[str]]:
    """One closed tour, cut into routes at the depot and at its copies above n."""
    entries = parse_entries(text, path, _TOUR_KEYWORDS, _NOT_A_TOUR)
    section = entries.require("TOUR_SECTION", "add it above the node numbers")
    ids = _ids_by_node(instance)
    nodes = _tour_nodes(section, len(ids))
    if len(nodes) > 1 and nodes[0] == nodes[-1]:
        # Some tools close the tour by repeating its first node.
        nodes.pop()
    depot = ids.index(instance.depot) + 1
    if depot not in nodes:
        raise section.fault(f"the tour lacks the depot, node {depot}; add it")
    start = nodes.index(depot)
    routes: list[list[str]] = []
    for node in nodes[start:] + nodes[:start]:
        if node == depot or node > len(ids):
            routes.append([])
        else:
            routes[-1].append(ids[node - 1])
    # An SOP's end node is a copy of the depot with nothing after it, and no further salesman.
    while len(routes) > instance.salesmen and not routes[-1]:
        routes.pop()
    return routes


def format_tour(routes: Sequence[Sequence[str]], instance: Instance) -> str:
    """Each further route starts at a copy of the depot numbered above n, as in LKH."""
    ids = _ids_by_node(instance)
    nodes = [ids.index(instance.depot) + 1]
    for copy, route in enumerate(_numbered(routes, instance)):
        nodes += [len(ids) + copy, *route] if copy else route
    header = [f"NAME: {one_line(instance.name)}", "TYPE: TOUR", f"DIMENSION: {len(nodes)}"]
    return "\n".join([*header, "TOUR_SECTION", *map(str, nodes), str(_END_OF_TOUR), "EOF\n"])


def parse_sol(text: str, instance: Instance, path: Path) -> list[list[str]]:
    """Lines such as 'Route #1: 3 1', each number being the node minus 1."""
    ids = _ids_by_node(instance)
    routes, headings, bases = [], [], set(instance.bases)
    for line, row in enumerate(map(str.strip, text.split("\n")), start=1):
        if match := _ROUTE.fullmatch(row):
            route = [_sol_city(word, ids, path, line) for word in match[2].split()]
            routes.append(without_bases(route, bases))
            headings.append((line, whole_number(match[1])))
        elif row and not _REMARK.match(row):
            raise fault_at(path, line, f"{quoted(row)} is no route; write it like 'Route #1: 3 1'")
    if not routes:
        raise fault_at(path, 1, "the file has no route; write each like 'Route #1: 3 1'")
    return _in_their_places(routes, headings, instance, path) if instance.team else routes


def _in_their_places(
    routes: Routes, headings: list[tuple[int, int | None]], instance: Instance, path: Path
) -> Routes:
    """Route #k is the k-th salesman's, also where idle ones are left out."""
    first = 0 if any(number == 0 for _, number in headings) else 1
    numbers = range(first, first + instance.salesmen)
    placed: dict[int | None, list[str]] = {}
    for route, (line, number) in zip(routes, headings, strict=True):
        if number in placed or number not in numbers:
            remedy = f"number each by its salesman's place in the team, {first} to {numbers[-1]}"
            raise fault_at(path, line, f"this route belongs to no further salesman; {remedy}")
        placed[number] = route
    return [placed.get(number, []) for number in numbers]


def parse_lkh_solution(text: str, instance: Instance, path: Path) -> Routes:
    """LKH's MTSP_SOLUTION_FILE: a line of nodes for each salesman, from the depot and back."""
    ids = _ids_by_node(instance)
    depot = ids.index(instance.depot) + 1
    routes: Routes = []
    for line, row in enumerate(map(str.strip, text.split("\n")), start=1):
        if match := _LKH_ROUTE.fullmatch(row):
            first, *nodes = (whole_number(word) or 0 for word in match[1].split())
            if first != depot:
                problem = f"the route starts at node {first}, but the depot is node {depot}"
                raise fault_at(path, line, f"{problem}; give the --depot that LKH had")
            if stray := [node for node in nodes if not 1 <= node <= len(ids)]:
                raise fault_at(path, line, f"{stray[0]} is no node; give 1 to {len(ids)}")
            routes.append(
                [ids[node - 1] for node in nodes[: -1 if nodes[-1:] == [depot] else None]]
            )
        elif routes and row and not _REMARK.match(row):
            raise fault_at(path, line, f"{quoted(row)} is no route; write it like '1 4 1 (#1)'")
    if not routes:
        raise fault_at(path, 1, "the file has no route; write each like '1 4 1 (#1)'")
    return routes


def format_sol(routes: Sequence[Sequence[str]], instance: Instance) -> str:
    # No Cost line: readers take it for the total travel, which is not what a plan minimises.
    return "".join(
        f"Route #{salesman}:{''.join(f' {node - 1}' for node in route)}\n"
        for salesman, route in enumerate(_numbered(routes, instance) or [[]], start=1)
    )


def _ids_by_node(instance: Instance) -> list[str]:
    """Node k is the id "k" if the ids are 1 to n, in any order, and else the k-th city."""
    ids = [city.id for city in instance.cities]
    numbers = [str(node) for node in range(1, len(ids) + 1)]
    return numbers if set(ids) == set(numbers) else ids


def _numbered(routes: Sequence[Sequence[str]], instance: Instance) -> list[list[int]]:
    node_of = {city: node for node, city in enumerate(_ids_by_node(instance), start=1)}
    del node_of[instance.depot]
    try:
        return [[node_of[city] for city in route] for route in routes]
    except KeyError as error:
        city = quoted(error.args[0])
        raise InputError(f"routes: {city} is not a city to visit; remove it") from None


def _tour_nodes(section: Entry, size: int) -> list[int]:
    nodes: list[int] = []
    ended = False
    for position, word in enumerate(section.text.split()):
        node = whole_number(word)
        if node == _END_OF_TOUR:
            ended = True
        elif node is None or node < 1:
            message = f"{quoted(word)} is not a node; give whole numbers, counted from 1"
            raise section.fault_in_word(position, message)
        elif ended:
            raise section.fault_in_word(position, "a second tour starts here; keep one per file")
        else:
            nodes.append(node)
    # Copies of the depot are numbered without a gap, which tells them from a mistyped node.
    last_copy = size + len({node for node in nodes if node > size})
    for position, node in enumerate(nodes):
        if node > last_copy:
            raise section.fault_in_word(
                position,
                f"node {node} is neither one of the instance's 1 to {size} nor a copy of the depot "
                f"counted on from {size + 1}; check that the tour belongs to this instance",
            )
    return nodes


def _sol_city(word: str, ids: list[str], path: Path, line: int) -> str:
    number = whole_number(word)
    if number is None or not 0 <= number < len(ids):
        raise fault_at(
            path,
            line,
            f"{quoted(word)} is not a city; give numbers from 0 to {len(ids) - 1}, "
            "each the TSPLIB node minus 1",
        )
    return ids[number]


Reader = Callable[[Source, Instance], Routes]


def _text_format(
    name: str, suffix: str, line: str, parse: Callable[[str, Instance, Path], Routes]
) -> Format[Reader]:
    """A format that is known by how one of its lines starts."""
    return Format(
        name,
        (suffix,),
        lambda source: source.has_line(line),
        lambda source, instance: parse(source.text, instance, source.path),
    )


_FORMATS: tuple[Format[Reader], ...] = (
    Format("a workbook", workbook.SUFFIXES, lambda source: source.is_workbook, read_timetable),
    Format("JSON", (".json",), lambda source: source.json is not None, _read_json),
    _text_format("a TSPLIB tour", ".tour", "TOUR_SECTION", parse_tour),
    _text_format("an mTSP solution of LKH", ".sol", _LKH_HEADING, parse_lkh_solution),
    _text_format("a VRPLIB solution", ".sol", r"route[ #]*[0-9]+ *:", parse_sol),
    Format("a timetable", delimited.SUFFIXES, is_timetable, read_timetable),
)
