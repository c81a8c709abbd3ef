"""From a sheet of stops, in CSV or xlsx, to an instance document."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from routekit.errors import InputError
from routekit.io import delimited, workbook
from routekit.io.cells import (
    HEADINGS,
    MAX_CELLS,
    MAX_ROWS,
    MAX_SHEET_BYTES,
    BadCell,
    Cell,
    Header,
    Labels,
    NumberParser,
    Row,
    find_header,
    header_score,
    letters,
    place,
    text_of,
)
from routekit.io.reading import RawInstance, warn
from routekit.io.source import Source
from routekit.schema.fields import MAX_CITIES, MAX_PRECEDENCES
from routekit.schema.messages import Place
from routekit.wording import quoted, suggestion

SUFFIXES = (*delimited.SUFFIXES, *workbook.SUFFIXES)
_NUMBERS = ("x", "y", "lat", "lon", "service")
_TEXTS = ("id", "company", "role", "after")
_ROLES = {"depot": "depot", "headoffice": "head office", "branch": "branch", "": ""}
# A row, a field and what is wrong there.
SheetFault = tuple[int, str, str]


@dataclass(frozen=True)
class Stop:
    row: int
    id: str
    company: str
    role: str
    after: str

    @property
    def kind(self) -> str | None:
        """The role in its standard form, or None if it is unknown."""
        return _ROLES.get(re.sub(r"[\s_-]", "", self.role.casefold()))


def read_stops(file: Source, depot: str | None, sheet: str | None) -> RawInstance:
    path = file.path
    if file.is_workbook:
        name, rows = workbook.read_workbook(path, sheet)
        return parse_stops(rows, f"{path}, sheet {quoted(name)}", depot)
    text = file.text_within(MAX_SHEET_BYTES)
    table = delimited.open_delimited(text, path, header_score)
    if text.count(table.delimiter) > MAX_CELLS:
        raise InputError(f"is past the limit of {MAX_CELLS:,} cells; use a smaller sheet", path)
    return parse_stops(list(islice(table.rows(), MAX_ROWS)), str(path), depot, table.delimiter)


def parse_stops(
    rows: list[Row],
    source: str,
    depot: str | None = None,
    delimiter: str = "",
    *,
    columns: Mapping[str, str] | None = None,
) -> RawInstance:
    """Rows with their headings. `delimiter` is a CSV's; `columns` gives headings by role."""
    header = find_header(rows, source)
    body = [(row, cells) for row, cells in rows if row > header.row]
    if len(body) > MAX_CITIES:
        raise InputError(f"is past the limit of {MAX_CITIES:,} cities; use fewer rows", source)
    if not body:
        raise InputError(f"row {header.row}: no stops below the headings; add a row each", source)
    if delimiter and (overflows := list(_overflows(body, header, delimiter))):
        raise InputError(overflows, source)
    _warn_of_unused(body, header, source)

    faults: list[SheetFault] = []
    stops, cities = _read_rows(body, header, NumberParser(delimiter), faults)
    if not stops or sum(stop.after.count("|") for stop in stops) > MAX_PRECEDENCES:
        limit = [f"is past the limit of {MAX_PRECEDENCES:,} precedences; list fewer under after"]
        raise InputError(limit if stops else _messages(faults, header), source)
    faults += _role_faults(stops, depot_chosen=depot is not None)
    if depot is None:
        depot = next((stop.id for stop in stops if stop.kind == "depot"), None)
    groups, company_faults = _group_companies(stops, depot or "")
    labels = Labels([stop.id for stop in stops])
    orders = [
        (labels.city(before) or before, stop)
        for stop in stops
        for before in dict.fromkeys(map(str.strip, stop.after.split("|")))
        if before
    ]
    problems = _messages(faults + company_faults, header)
    if depot is None:
        problems.append("no row has the role 'depot'; mark one so, or name it with --depot")
        raise InputError(problems, source)
    document = {
        "depot": depot,
        "cities": cities,
        "companies": [
            {
                "head_office": head.id,
                "branches": [branch.id for branch in branches],
                "name": head.company or None,
            }
            for head, *branches in groups
        ],
        "precedences": [(before, stop.id) for before, stop in orders],
    }
    return RawInstance(document, source, partial(_locate, header, stops, groups, orders), problems)


def _read_rows(
    body: list[Row], header: Header, numbers: NumberParser, faults: list[SheetFault]
) -> tuple[list[Stop], list[dict[str, Any]]]:
    stops, cities = [], []
    first_seen: dict[Cell, tuple[int, str]] = {}
    for row, cells in body:
        own = {field: cells[at] for field, at in header.columns.items() if at < len(cells)}
        if not any(map(text_of, own.values())):
            continue
        texts = {}
        for field in _TEXTS:
            cell = own.get(field, "")
            if isinstance(cell, BadCell):
                faults.append((row, field, cell.problem))
            texts[field] = "" if isinstance(cell, BadCell) else text_of(cell)
        city: dict[str, Any] = {"id": texts["id"]}
        for field in _NUMBERS:
            cell = own.get(field, "")
            first_seen.setdefault(cell, (row, field))
            try:
                if (value := numbers.read(cell, small=field in ("lat", "lon"))) is not None:
                    city[field] = value
            except ValueError as error:
                faults.append((row, field, str(error)))
                # A stand-in lets validation go on to the other faults.
                city[field] = 0
        if texts["id"]:
            stops.append(Stop(row, **texts))
            cities.append(city)
        elif not isinstance(own.get("id"), BadCell):
            faults.append((row, "id", "is empty; give the stop a name, or remove the row"))
    faults += [(*first_seen[cell], problem) for cell, problem in numbers.unclear()]
    if not stops and not faults:
        faults.append((header.row, "id", "no stops below this heading; add a row for each"))
    return stops, cities


def _messages(faults: list[SheetFault], header: Header) -> list[str]:
    return [f"{header.place(row, field)}: {problem}" for row, field, problem in sorted(faults)]


def _overflows(body: list[Row], header: Header, delimiter: str) -> Iterator[str]:
    """A delimiter within a value shifts the rest of its row, which must not pass unseen."""
    for row, cells in body:
        for column in range(len(header.headings), len(cells)):
            if text := text_of(cells[column]):
                yield (
                    f"{place(row, column)}: {quoted(text)} lies beyond the last heading; add a "
                    f"heading, or put quotes around values that hold {quoted(delimiter)}"
                )
                break


def _warn_of_unused(body: list[Row], header: Header, source: str) -> None:
    headings = dict(enumerate(header.headings))
    present = {column for column, heading in headings.items() if heading}
    for _, cells in body:
        present.update(column for column, cell in enumerate(cells) if cell != "" and text_of(cell))
    free = [heading for heading, field in HEADINGS.items() if field not in header.columns]
    unused = sorted(present - set(header.columns.values()))
    names = [
        quoted(heading) + suggestion(heading, free, cutoff=0.7)
        if (heading := headings.get(column))
        else f"{letters(column)} (no heading)"
        for column in unused[:50]
    ]
    if names:
        more = f" and {len(unused) - len(names)} more" if len(unused) > len(names) else ""
        warn(f"unused columns: {', '.join(names)}{more}", source)


def _role_faults(stops: list[Stop], depot_chosen: bool) -> Iterator[SheetFault]:
    depots = [stop for stop in stops if stop.kind == "depot"]
    for stop in [] if depot_chosen else depots[1:]:
        yield stop.row, "role", f"row {depots[0].row} is the depot already; mark only one"
    for stop in stops:
        if stop.kind is None:
            found = f"found {quoted(stop.role)}{suggestion(stop.role, _ROLES.values())}"
            yield stop.row, "role", f"{found}; write depot, head office, branch or nothing"
        elif stop.kind == "branch" and not stop.company:
            yield stop.row, "company", f"the branch {quoted(stop.id)} has no company; name it"


def _group_companies(stops: list[Stop], depot: str) -> tuple[list[list[Stop]], list[SheetFault]]:
    """Each company's stops, its head office first."""
    members: dict[str | int, list[Stop]] = defaultdict(list)
    for stop in stops:
        if stop.company or stop.kind == "head office":
            members[stop.company or stop.row].append(stop)
    groups, faults = [], []
    for rows in members.values():
        first, name = rows[0], quoted(rows[0].company)
        heads = [stop for stop in rows if stop.kind == "head office"]
        if len(rows) == 1 and first.kind != "branch":
            # The planner's own firm beside the depot orders nothing.
            heads = [] if first.id == depot else rows
        elif not heads and all(stop.kind is not None for stop in rows):
            remedy = "give one of its rows the role 'head office', or check its spelling"
            faults.append((first.row, "company", f"{name} has no head office; {remedy}"))
        for stop in heads[1:]:
            problem = f"{name} has its head office in row {heads[0].row}; make this one a branch"
            faults.append((stop.row, "role", problem))
        if heads:
            groups.append([heads[0], *(stop for stop in rows if stop is not heads[0])])
    return groups, faults


def _locate(
    header: Header,
    stops: list[Stop],
    groups: list[list[Stop]],
    orders: list[tuple[str, Stop]],
    place: Place,
) -> str:
    """From a place in the instance document back to the sheet's row and column."""
    match place:
        case ("cities", int(index), str(field)):
            return header.place(stops[index].row, field)
        case ("companies", int(index), "branches", int(branch)):
            return header.place(groups[index][1 + branch].row, "company")
        case ("companies", int(index), *_):
            return header.place(groups[index][0].row, "company")
        case ("precedences", int(index), *_):
            return header.place(orders[index][1].row, "after")
        case ("precedences",) if "after" in header.columns:
            return f"column {letters(header.columns['after'])} (after)"
        case ("cities" | "companies" | "precedences", *_):
            return f"row {header.row}"
    # What no column holds came from an option.
    return "--" + str(place[0]).replace("_", "-")
