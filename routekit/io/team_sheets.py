"""The team, from a sheet with a row per salesman."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io import delimited, workbook
from routekit.io.cells import (
    MAX_SHEET_BYTES,
    MAX_TITLE_ROWS,
    BadCell,
    Cell,
    Labels,
    Layout,
    NumberParser,
    Row,
    folded,
    letters,
    place,
    text_of,
    word_key,
)
from routekit.io.companies import SheetFault
from routekit.io.headings import Header, Match, best_match, warn_of_unused
from routekit.io.json_stops import item_rows
from routekit.io.quantities import BLANKS
from routekit.io.reading import RawInstance, TeamOutline, say_read, warn
from routekit.io.sheet_lists import listed_ids, listed_words
from routekit.io.sheet_rows import Record, layout_notes, overflows, unmerged
from routekit.io.source import Source
from routekit.io.times_of_day import Windows, is_time_of_day
from routekit.io.vocabulary import TEAM_ROLES, TOTALS
from routekit.schema.clock import TimeOfDay
from routekit.schema.fields import MAX_SALESMEN
from routekit.schema.messages import Place
from routekit.wording import counted, listed, quoted

NO_TEAM = "none"
_SHEET_NAME = "team"
_MAX_COLUMNS = 1000
_MAX_ROWS = MAX_TITLE_ROWS + MAX_SALESMEN + 1
_SHIFT_OF = {"start": "earliest", "end": "latest"}


@dataclass
class TeamSheet:
    """Its cells are read once the stops are known, since they name stops and share their units."""

    source: str
    header: Header
    records: list[Record]
    delimiter: str
    notes: list[str]

    def outline(self) -> TeamOutline:
        return TeamOutline(
            keys=frozenset(self.header.columns),
            bases=[(_text(own, "start"), _text(own, "end")) for _, own in self.records],
            names=[_text(own, "id") for _, own in self.records],
            has_times_of_day=any(
                is_time_of_day(own.get(role, ""))
                for _, own in self.records
                for role in ("earliest", "latest", "window")
            ),
        )

    def join(self, raw: RawInstance, has_clock: bool) -> None:
        """Make it the instance's team, in place of any that the instance states."""
        document, stated = raw.document, raw.document.get("cities")
        cities = [c for c in stated if isinstance(c, dict)] if isinstance(stated, list) else []
        in_minutes = (
            has_clock
            or "clock" in document
            or any(
                "lat" in city or any(isinstance(value, TimeOfDay) for value in city.values())
                for city in cities
            )
        )
        faults: list[SheetFault] = []
        members = self._members(Labels([str(city.get("id")) for city in cities]), faults)
        self._add_shifts(members, in_minutes, faults)
        self.notes += _spell_skills_alike(members, cities)
        count = document.pop("salesmen", len(members))
        if document.get("team") or count != len(members):
            self.notes.append(f"this team in place of the salesmen of {raw.source}")
        document["team"] = members
        say_read(self.notes, self.source)
        self._warn_of_other_unit(raw.own_columns.demand_unit)
        raw.problems += [
            f"{self.source}: {self.header.place(row, role)}: {problem}"
            for row, role, problem in sorted(faults)
        ]
        others = raw.locate
        raw.locate = lambda at: self._locate(at) if at[:1] == ("team",) else others(at)
        raw.team_source = self.source

    def _members(self, labels: Labels, faults: list[SheetFault]) -> list[dict[str, Any]]:
        reader = NumberParser(self.delimiter)
        members: list[dict[str, Any]] = []
        first_seen: dict[Cell, tuple[int, str]] = {}
        for row, own in self.records:
            members.append({})
            for role, cell in own.items():
                try:
                    if (value := self._value(role, cell, labels, reader)) not in (None, "", []):
                        members[-1][role] = value
                except ValueError as error:
                    faults.append((row, role, str(error)))
                for number in reader.in_doubt():
                    first_seen.setdefault(number, (row, role))
        faults += [(*first_seen[cell], problem) for cell, problem in reader.unclear()]
        for cell, doubt in reader.doubts():
            warn(f"{self.header.place(*first_seen[cell])}: {doubt}", self.source)
        return members

    def _value(self, role: str, cell: Cell, labels: Labels, reader: NumberParser) -> Any:
        kind, text = TEAM_ROLES[role].kind, text_of(cell)
        if kind in ("moment", "window"):
            return None
        if isinstance(cell, BadCell):
            raise ValueError(cell.problem)
        if role == "id":
            return text
        if role in _SHIFT_OF and (city := labels.city(text)):
            return city
        if role == "first":
            parts = filter(None, map(str.strip, text.split("|")))
            return [name for part in parts for name in listed_ids(part, labels, None)]
        if role == "skills":
            return listed_words(text, (), self.notes)
        if text.casefold() in BLANKS:
            if text:
                self.notes.append(f"{quoted(text)} under {role} as an empty cell")
            return None
        return reader.read(cell) if kind == "number" else text

    def _add_shifts(
        self, members: list[dict[str, Any]], in_minutes: bool, faults: list[SheetFault]
    ) -> None:
        units = {role: self.header.unit(role) for role in self.header.columns}
        windows = Windows(NumberParser(self.delimiter), units, in_minutes)
        shifts = windows.read([own for _, own in self.records])
        for man, shift in zip(members, shifts, strict=True):
            man.update(shift)
        faults += [(self.records[at][0], role, problem) for at, role, problem in windows.faults]
        self.notes += windows.notes

    def _warn_of_other_unit(self, demand_unit: str) -> None:
        unit = self.header.bracketed("capacity")
        if unit and demand_unit and folded(unit) != folded(demand_unit):
            units = f"capacity in {quoted(unit)} and demand in {quoted(demand_unit)}"
            warn(f"{units} are read as if in one unit; convert one of them", self.source)

    def _locate(self, at: Place) -> str:
        match at:
            case (_, int(index), str(key), *_):
                return f"{self.source}: {self.header.place(self.records[index][0], key)}"
        return f"{self.source}: row {self.header.row}"


def read_team(path: Path, encoding: str | None) -> TeamSheet:
    """A CSV, a JSON list, or a workbook's only sheet or the one named team."""
    file = Source(path, encoding, MAX_SHEET_BYTES)
    if file.is_workbook:
        sheets = workbook.read_sheets(path)
        filled = [sheet for sheet in sheets if next(sheet.rows(), None)]
        found = next(filter(_is_named_team, sheets), filled[0] if len(filled) == 1 else None)
        if found is None:
            names = listed([sheet.name for sheet in sheets])
            raise InputError(f"none of the sheets {names} is named team; rename one", path)
        return team_of_sheet(found, path)
    if file.json is not None:
        items = file.json.get("team") if isinstance(file.json, dict) else file.json
        if not items or not isinstance(items, list) or not all(isinstance(i, dict) for i in items):
            raise InputError('holds no team; write it like [{"id": "van", "capacity": 9}]', path)
        return _parse(item_rows(dict(enumerate(items, start=1)), path), str(path))
    table = delimited.open_delimited(file.text, path, _score)
    return _parse(list(islice(table.rows(), _MAX_ROWS)), str(path), table.delimiter)


def is_team_sheet(sheet: workbook.Sheet) -> bool:
    return _is_named_team(sheet) and _score(sheet.rows()) > 0


def team_of_sheet(sheet: workbook.Sheet, path: Path) -> TeamSheet:
    rows = list(islice(sheet.rows(), _MAX_ROWS))
    team = _parse(rows, f"{path}, sheet {quoted(sheet.name)}", layout=sheet.layout())
    team.notes.insert(0, f"a team of {counted(len(team.records), 'salesman', 'salesmen')}")
    return team


def _is_named_team(sheet: workbook.Sheet) -> bool:
    return folded(sheet.name) == _SHEET_NAME


def _text(own: dict[str, Cell], role: str) -> str:
    text = text_of(own.get(role, ""))
    return "" if role != "id" and text.casefold() in BLANKS else text


def _fitting(cells: list[Cell]) -> list[tuple[Match, int, str]]:
    """The headings that name a role, with their columns, the likeliest first."""
    found = enumerate(best_match(text_of(cell), TEAM_ROLES) for cell in cells[:_MAX_COLUMNS])
    return sorted((fit[0], column, fit[1]) for column, fit in found if fit)


def _roles_named(cells: list[Cell]) -> int:
    return len({role for _, _, role in _fitting(cells)})


def _score(rows: Iterable[Row]) -> int:
    return max((_roles_named(cells) for _, cells in islice(rows, MAX_TITLE_ROWS)), default=0)


def _parse(
    rows: list[Row], source: str, delimiter: str = "", layout: Layout | None = None
) -> TeamSheet:
    if not _score(rows):
        keys = ", ".join(role for role in TEAM_ROLES if role != "window")
        raise InputError(f"holds no team; give each salesman a row under some of {keys}", source)
    rows = unmerged(rows, layout, source) if layout and layout.merged else rows
    top, headings = max(rows[:MAX_TITLE_ROWS], key=lambda row: _roles_named(row[1]))
    body = [(row, cells) for row, cells in rows if row > top and cells != headings]
    if not 0 < len(body) <= MAX_SALESMEN:
        raise InputError(f"row {top}: give 1 to {MAX_SALESMEN:,} salesmen a row below it", source)
    header = _header(top, headings, body, source)
    if delimiter and (problems := list(overflows(body, header, delimiter))):
        raise InputError(problems, source)
    warn_of_unused(body, header, source, TEAM_ROLES, "to use one, head it with a team's key")
    records = [
        (row, {role: cells[at] for role, at in header.columns.items() if at < len(cells)})
        for row, cells in body
    ]
    notes = header.inferences()
    notes += layout_notes(layout or Layout(), header, records, "a salesman")
    if problems := list(_strays(records, header)):
        raise InputError(problems, source)
    return TeamSheet(source, header, records, delimiter, notes)


def _header(top: int, headings: list[Cell], body: list[Row], source: str) -> Header:
    header = Header(top, [text_of(cell) for cell in headings])
    for match, column, named in _fitting(headings):
        filled = [cells[column] for _, cells in body if text_of([*cells[column:], ""][0])]
        is_shift = named in _SHIFT_OF and filled and all(map(is_time_of_day, filled))
        role, heading = _SHIFT_OF[named] if is_shift else named, header.headings[column]
        if role not in header.columns:
            header.columns[role] = column
            if word_key(heading) != word_key(role):
                header.inferred[role] = match.tier
        elif role != "id" or folded(heading) == folded(header.heading(role)):
            twin = f"{quoted(heading)} says what column {letters(header.columns[role])} does"
            raise InputError(f"{place(top, column)}: {twin}; rename or remove one", source)
    return header


def _strays(records: list[Record], header: Header) -> Iterator[str]:
    """A total or a remark must not pass for one more salesman."""
    is_named = any(_text(own, "id") for _, own in records)
    for row, own in records:
        name = _text(own, "id")
        if word_key(name) in TOTALS:
            yield f"row {row}: {quoted(name)} is no salesman; remove the row, or rename him"
        elif is_named and not name:
            yield f"{header.place(row, 'id')}: is empty; name the salesman, or remove the row"


def _spell_skills_alike(team: list[dict[str, Any]], cities: list[dict[str, Any]]) -> Iterator[str]:
    """Gas and gas are one skill."""
    names = [man["id"] for man in team if "id" in man]
    usual = {folded(name): name for name in names}
    respelt = {}
    for holder in (*team, *cities):
        skills = holder["skills"] if isinstance(holder.get("skills"), list) else []
        for at, skill in enumerate(skills):
            is_word = isinstance(skill, str) and skill not in names
            if is_word and usual.setdefault(folded(skill), skill) != skill:
                skills[at] = respelt[skill] = usual[folded(skill)]
    if respelt:
        yield f"the skills {listed(list(respelt))} as {listed(list(respelt.values()))}"
