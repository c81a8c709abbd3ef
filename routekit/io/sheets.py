"""From a sheet of stops, in CSV or a workbook, to an instance document."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io import delimited, workbook
from routekit.io.cells import (
    MAX_CELLS,
    MAX_ROWS,
    MAX_SHEET_BYTES,
    BadCell,
    Cell,
    Labels,
    Layout,
    Row,
    folded,
    letters,
    text_of,
    word_key,
)
from routekit.io.companies import SheetFault, Stop, by_company, head_first, namesakes
from routekit.io.headings import VAGUE, Header, find_header, header_score, warn_of_unused
from routekit.io.quantities import BLANKS, Quantities
from routekit.io.reading import MAX_NOTES, RawInstance, Request, say_read, warn
from routekit.io.sheet_axes import settle_metric, split_coordinates, warn_of_mixed_units
from routekit.io.sheet_lists import listed_ids
from routekit.io.sheet_rows import (
    Record,
    layout_notes,
    overflows,
    resolve_dittos,
    stop_records,
    unmerged,
)
from routekit.io.sheet_rules import (
    add_windows_and_skills,
    bases_with_hours,
    own_columns,
    rules_note,
    take_delays,
    take_groups,
)
from routekit.io.source import Source
from routekit.io.team_sheets import NO_TEAM, is_team_sheet, team_of_sheet
from routekit.io.vocabulary import NO, ROLE_WORDS, ROLES, YES
from routekit.schema.fields import MAX_CITIES, MAX_PRECEDENCES
from routekit.schema.messages import Place, json_path
from routekit.wording import listed, quoted, suggestion

SUFFIXES = (*delimited.SUFFIXES, *workbook.SUFFIXES)
_STOP_ROLES = ("id", "company", "role", "after")


def read_stops(file: Source, request: Request) -> RawInstance:
    path = file.path
    if file.is_workbook:
        return _read_workbook(path, request)
    text = file.text_within(MAX_SHEET_BYTES)
    score = partial(header_score, chosen=request.columns)
    table = delimited.open_delimited(text, path, score)
    if not score(table.rows()) and (lines := delimited.unquoted_lines(text)):
        inner = delimited.open_delimited(lines, path, score)
        if score(inner.rows()) >= 2:
            warn("each line is one quoted cell, and is read as the row that it holds", path)
            table = inner
    if text.count(table.delimiter) > MAX_CELLS:
        raise InputError(f"is past the limit of {MAX_CELLS:,} cells; use a smaller sheet", path)
    return parse_stops(list(islice(table.rows(), MAX_ROWS)), str(path), request, table.delimiter)


def _read_workbook(path: Path, request: Request) -> RawInstance:
    sheets = workbook.read_sheets(path)
    is_free = len(sheets) > 1 and folded(request.sheet or "") != "team"
    of_team = next(filter(is_team_sheet, sheets), None) if is_free else None
    rest = [sheet for sheet in sheets if sheet is not of_team]
    sheet, others = workbook.stops_sheet(rest, path, request.sheet, request.columns)
    source = f"{path}, sheet {quoted(sheet.name)}"
    if others:
        remedy = "whatever they say of the stops belongs in this sheet's columns"
        warn(f"no stops or rules are read from the sheets {listed(others)}; {remedy}", source)
    team = team_of_sheet(of_team, path) if of_team and request.wants_team_sheet else None
    if team:
        team.notes[0] += f" (--team {NO_TEAM} leaves it out)"
        request = replace(request, team=team.outline())
    rows = list(islice(sheet.rows(), MAX_ROWS))
    raw = parse_stops(rows, source, request, layout=sheet.layout())
    if team:
        team.join(raw, request.has_clock)
    return raw


def parse_stops(
    rows: list[Row],
    source: str,
    request: Request,
    delimiter: str = "",
    layout: Layout | None = None,
) -> RawInstance:
    """Rows with their headings. `delimiter` is a CSV's, and `layout` a workbook's."""
    # Each completes "read ...".
    notes: list[str] = []
    faults: list[SheetFault] = []
    header, records = _records(rows, source, request, delimiter, layout or Layout(), notes)
    cities = _read_cities(records, header, Quantities(delimiter), source, faults, notes)
    add_windows_and_skills(cities, records, header, delimiter, request, faults, notes)
    cities = [city for city in cities if city["id"]]
    stops = list(_read_stops(records, header, faults, notes))
    if not stops:
        raise InputError(_messages(faults, header), source)
    labels = Labels([stop.id for stop in stops])
    depot = _depot(stops, labels, request, faults, notes)
    orders = _orders(stops, labels, depot, source)
    groups = by_company(stops, notes)
    companies = head_first(groups, depot or "", faults)
    metric = settle_metric(cities, request, source, notes)
    together = take_groups(cities, source, notes)
    delay, company_delays = take_delays(cities, companies, orders, source)
    stated = (base for pair in (request.team.bases if request.team else ()) for base in pair)
    opening = bases_with_hours(cities, {depot, *map(labels.city, stated)}, notes)
    say_read(notes, source)
    for doubt in islice(namesakes(groups), MAX_NOTES):
        warn(doubt, source)

    problems = _messages(faults, header)
    if len({stop.id for stop in stops}) < len(stops) and header.heading("id").casefold() != "id":
        problems.append(
            "ids repeat; choose others with --column id=HEADING, or --column id= numbers the rows"
        )
    if lacking := list(_lacking(header, request, depot, stops)):
        raise InputError(problems + lacking, source)
    document = {
        "depot": depot,
        "cities": cities,
        "companies": [
            {
                "head_office": head.id,
                "branches": [branch.id for branch in branches],
                "name": head.company or None,
                "delay": company_delay,
            }
            for (head, *branches), company_delay in zip(companies, company_delays, strict=True)
        ],
        "precedences": [(before, stop.id, delay.get(stop.id, 0)) for before, stop in orders],
        "together": together,
        **({"metric": metric} if metric else {}),
    }
    locate = partial(_locate, header, stops, companies, orders, together)
    own = own_columns(rows, header, stops)
    return RawInstance(
        document,
        source,
        locate,
        problems,
        has_chosen_depot=True,
        own_columns=own,
        bases_with_hours=opening,
    )


def _lacking(
    header: Header, request: Request, depot: str | None, stops: list[Stop]
) -> Iterator[str]:
    if not header.has_coordinates() and not request.has_matrix:
        example = "--column lat=HEADING --column lon=HEADING"
        yield header.refusal("lat and lon, or x and y,", example)
    if depot is None:
        remedy = f"mark one so, or name it with --depot (the first stop is {quoted(stops[0].id)})"
        yield f"no row has the role 'depot'; {remedy}"


def _records(
    rows: list[Row], source: str, request: Request, delimiter: str, layout: Layout, notes: list[str]
) -> tuple[Header, list[Record]]:
    filled = unmerged(rows, layout, source) if layout.merged else rows
    header = find_header(filled, source, request.columns, request.team.keys if request.team else ())
    body = [(row, cells) for row, cells in filled if row > header.row]
    if len(body) > MAX_CITIES:
        raise InputError(f"is past the limit of {MAX_CITIES:,} cities; use fewer rows", source)
    if delimiter and (problems := list(overflows(body, header, delimiter))):
        raise InputError(problems, source)
    warn_of_unused(body, header, source)
    notes += header.inferences()
    # A row that only a merged cell reaches into is no stop of its own.
    used = header.columns.values()
    stated = {
        row for row, cells in rows if any(text_of(cells[at]) for at in used if at < len(cells))
    }
    records = stop_records([row for row in body if row[0] in stated], header, source, notes)
    if not records:
        raise InputError(f"row {header.row}: no stops below the headings; add a row each", source)
    if "id" not in header.columns:
        notes.append("the stops as numbered from 1, having no ids")
        for number, (_, own) in enumerate(records, start=1):
            own["id"] = str(number)
    notes += rules_note(records, header)
    notes += layout_notes(layout, header, records)
    resolve_dittos(records, notes)
    split_coordinates(records, header, notes)
    warn_of_mixed_units(header, source)
    return header, records


def _text(own: dict[str, Cell], role: str) -> str:
    cell = own.get(role, "")
    return "" if isinstance(cell, BadCell) else text_of(cell)


def _read_cities(
    records: list[Record],
    header: Header,
    reader: Quantities,
    source: str,
    faults: list[SheetFault],
    notes: list[str],
) -> list[dict[str, Any]]:
    cities = []
    first_seen: dict[Cell, tuple[int, str]] = {}
    units = {role: header.unit(role) for role in header.columns}
    for row, own in records:
        city: dict[str, Any] = {"id": _text(own, "id")}
        for role, cell in own.items():
            kind = ROLES[role].kind
            if kind in ("moment", "window"):
                continue
            if kind in ("text", "pair"):
                if isinstance(cell, BadCell):
                    faults.append((row, role, cell.problem))
                elif role not in _STOP_ROLES and text_of(cell):
                    city[role] = text_of(cell)
                continue
            try:
                if (value := reader.read(cell, role, kind, units.get(role, ""))) is not None:
                    city[role] = value
            except ValueError as error:
                faults.append((row, role, str(error)))
                # A stand-in lets validation go on to the other faults.
                city[role] = 0
            for number in reader.numbers.in_doubt():
                first_seen.setdefault(number, (row, role))
        cities.append(city)
    faults += [(*first_seen[cell], problem) for cell, problem in reader.numbers.unclear()]
    for cell, doubt in reader.numbers.doubts():
        warn(f"{header.place(*first_seen[cell])}: {doubt}", source)
    notes += reader.notes()
    return cities


def _read_stops(
    records: list[Record], header: Header, faults: list[SheetFault], notes: list[str]
) -> Iterator[Stop]:
    is_vague = header.inferred.get("role") == VAGUE
    meanings = dict(ROLE_WORDS)
    if "role" in header.columns and "depot" in word_key(header.heading("role")):
        meanings |= dict.fromkeys(YES, "depot") | dict.fromkeys(NO, "")
    translated = {}
    for row, own in records:
        name, company, word, after = (_text(own, role) for role in _STOP_ROLES)
        role = "" if word.casefold() in BLANKS else meanings.get(word_key(folded(word)))
        if is_vague and (role is None or (role != "depot" and "company" not in header.columns)):
            role = ""
        if role is None:
            found = f"found {quoted(word)}{suggestion(word, ROLE_WORDS.values())}"
            remedy = "write depot, head office, branch or nothing, or give --column role="
            faults.append((row, "role", f"{found}; {remedy}"))
        elif word_key(word) != word_key(role):
            translated[word] = role or "no role"
        if role == "branch" and name and not company:
            faults.append((row, "company", f"the branch {quoted(name)} has no company; name it"))
        if name:
            yield Stop(row, name, company, role, after)
        elif not isinstance(own.get("id"), BadCell):
            faults.append((row, "id", "is empty; give the stop a name, or remove the row"))
    for role in dict.fromkeys(translated.values()):
        notes.append(
            f"{listed([word for word in translated if translated[word] == role])} as {role}"
        )


def _depot(
    stops: list[Stop],
    labels: Labels,
    request: Request,
    faults: list[SheetFault],
    notes: list[str],
) -> str | None:
    if request.depot is not None:
        return labels.city(request.depot) or request.depot
    bases = request.team.bases if request.team else []
    starts = [labels.city(start) or start for start, _ in bases]
    marked = [stop for stop in stops if stop.role == "depot"]
    # Homes and yards are marked and named alike, and the team says which are its own.
    own = {labels.city(base) for pair in bases for base in pair}
    if len(marked) > 1:
        marked = [stop for stop in marked if stop.id not in own] or marked[
            : 1 if all(starts) else None
        ]
    if not marked and starts and all(starts):
        return starts[0] if labels.city(starts[0]) else stops[0].id
    if marked:
        problem = f"there is one depot, and row {marked[0].row} is the depot already"
        remedy = "mark only one, or choose it with --depot"
        faults += [(stop.row, "role", f"{problem}; {remedy}") for stop in marked[1:]]
        return marked[0].id
    named = [stop.id for stop in stops if ROLE_WORDS.get(word_key(stop.id)) == "depot"]
    named = [name for name in named if name not in own] or named
    if len(named) != 1:
        return None
    notes.append(f"the stop {quoted(named[0])} as the depot, by its name")
    return named[0]


def _orders(
    stops: list[Stop], labels: Labels, depot: str | None, source: str
) -> list[tuple[str, Stop]]:
    orders: list[tuple[str, Stop]] = []
    for stop in stops:
        parts = dict.fromkeys(filter(None, map(str.strip, stop.after.split("|"))))
        names = (name for part in parts for name in listed_ids(part, labels, depot))
        orders += [(before, stop) for before in dict.fromkeys(names)]
        if len(orders) > MAX_PRECEDENCES:
            limit = f"the limit of {MAX_PRECEDENCES:,} precedences"
            raise InputError(f"is past {limit}; list fewer under after", source)
    return orders


def _messages(faults: list[SheetFault], header: Header) -> list[str]:
    return [f"{header.place(row, role)}: {problem}" for row, role, problem in sorted(faults)]


def _locate(
    header: Header,
    stops: list[Stop],
    groups: list[list[Stop]],
    orders: list[tuple[str, Stop]],
    together: list[list[str]],
    place: Place,
) -> str:
    """From a place in the instance document back to the sheet's row and column."""
    match place:
        case ("cities", int(index), str(field), *_):
            return header.place(stops[index].row, field)
        case ("together", int(index), int(member)):
            row = next(stop.row for stop in stops if stop.id == together[index][member])
            return header.place(row, "together")
        case ("companies", int(index), "delay"):
            return header.place(groups[index][1].row, "delay")
        case ("precedences", int(index), 2):
            return header.place(orders[index][1].row, "delay")
        case ("team" | "now", *_):
            return json_path(place)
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
    return "--" + str(place[0]).removesuffix("_kmh").replace("_", "-")
