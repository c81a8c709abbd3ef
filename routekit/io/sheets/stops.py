"""From a sheet of stops to an instance document."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io.doubts import warn
from routekit.io.draft import Draft
from routekit.io.matrices.labels import Labels
from routekit.io.sheets import companies
from routekit.io.sheets.cells import Cell, Row, Unusable, letters, place, text_of
from routekit.io.sheets.companies import SheetFault, Stop
from routekit.io.sheets.header import HEADINGS, Header, find_header
from routekit.io.sheets.numbers import Numbers
from routekit.io.sheets.places import Places
from routekit.schema.fields import MAX_CITIES, MAX_PRECEDENCES
from routekit.wording import quoted, suggestion

_NUMBERS = ("x", "y", "lat", "lon", "service")
_TEXTS = ("id", "company", "role", "after")


def parse_stops(rows: list[Row], source: str, depot: str | None, delimiter: str = "") -> Draft:
    """`delimiter` is empty for a workbook."""
    header = find_header(rows, source)
    body = [(row, cells) for row, cells in rows if row > header.row]
    if len(body) > MAX_CITIES:
        raise InputError(f"is past the limit of {MAX_CITIES:,} cities; use fewer rows", source)
    if not body:
        raise InputError(f"row {header.row}: no stops below the headings; add a row each", source)
    if delimiter and (spills := list(_spills(body, header, delimiter))):
        raise InputError(spills, source)
    _warn_of_unused(body, header, source)

    faults: list[SheetFault] = []
    stops, cities = _read_rows(body, header, Numbers(delimiter), faults)
    if not stops or sum(stop.after.count("|") for stop in stops) > MAX_PRECEDENCES:
        limit = [f"is past the limit of {MAX_PRECEDENCES:,} precedences; list fewer under after"]
        raise InputError(limit if stops else _worded(faults, header), source)
    faults += companies.role_faults(stops, depot_chosen=depot is not None)
    if depot is None:
        depot = next((stop.id for stop in stops if companies.role_of(stop) == "depot"), None)
    groups, company_faults = companies.group(stops, depot or "")
    labels = Labels([stop.id for stop in stops])
    orders = [
        (labels.city(before) or before, stop)
        for stop in stops
        for before in dict.fromkeys(map(str.strip, stop.after.split("|")))
        if before
    ]
    problems = _worded(faults + company_faults, header)
    if depot is None:
        problems.append("no row has the role 'depot'; mark one so, or name it with --depot")
        raise InputError(problems, source)
    document = {
        "depot": depot,
        "cities": cities,
        "companies": [
            {
                "head_office": group.head_office.id,
                "branches": [branch.id for branch in group.branches],
                "name": group.name or None,
            }
            for group in groups
        ],
        "precedences": [(before, stop.id) for before, stop in orders],
    }
    return Draft(document, source, Places(header, stops, groups, orders).locate, problems)


def _read_rows(
    body: list[Row], header: Header, numbers: Numbers, faults: list[SheetFault]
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
            if isinstance(cell, Unusable):
                faults.append((row, field, cell.problem))
            texts[field] = "" if isinstance(cell, Unusable) else text_of(cell)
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
        elif not isinstance(own.get("id"), Unusable):
            faults.append((row, "id", "is empty; give the stop a name, or remove the row"))
    faults += [(*first_seen[cell], problem) for cell, problem in numbers.unclear()]
    if not stops and not faults:
        faults.append((header.row, "id", "no stops below this heading; add a row for each"))
    return stops, cities


def _worded(faults: list[SheetFault], header: Header) -> list[str]:
    return [f"{header.place(row, field)}: {problem}" for row, field, problem in sorted(faults)]


def _spills(body: list[Row], header: Header, delimiter: str) -> Iterator[str]:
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
        warn(f"unused columns: {', '.join(names)}{more}", Path(source))
