"""routekit's own timetable, read as a plan, also after a planner has edited or sorted it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from routekit.errors import InputError
from routekit.io import delimited, workbook
from routekit.io.cells import BadCell, Cell, Labels, Row, text_of
from routekit.io.reading import warn
from routekit.io.source import Source
from routekit.schema.fields import MAX_CITIES, MAX_SALESMEN
from routekit.schema.instance import Instance
from routekit.wording import listed, printable, quoted

_HEADINGS = ("salesman", "stop", "city")
_MAX_TITLE_ROWS = 30
_MAX_ROWS = 2 * MAX_CITIES
_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]*)?")


class _Visit(NamedTuple):
    row: int
    stop: float | None
    city: str


def is_timetable(source: Source) -> bool:
    try:
        table = delimited.open_delimited(source.head, source.path, _score)
        return bool(_score(table.rows()))
    except InputError:
        return False


def read_timetable(source: Source, instance: Instance) -> list[list[str]]:
    """Only Salesman, Stop and City count, since the times follow from them."""
    path, city_of = source.path, _city_finder(instance)
    visits: dict[str, list[_Visit]] = defaultdict(list)
    for row, (salesman, stop, label) in _records(_rows(source), path):
        city = city_of(label)
        # The way home has no number.
        if not label or (city == instance.depot and not stop):
            continue
        if not salesman:
            raise InputError(f"row {row}: {quoted(label)} has no Salesman; fill one in", path)
        if stop and _number(stop) is None:
            raise InputError(f"row {row}: Stop is {quoted(stop)}; give a number", path)
        number = _number(salesman)
        key = salesman.casefold() if number is None else text_of(number)
        visits[key].append(_Visit(row, _number(stop), city))
    if not visits:
        raise InputError("the timetable has no stops; add a row for each city", path)
    routes = {key: _route(own, instance.depot, path) for key, own in visits.items()}
    if any(a.stop and b.stop and a.stop > b.stop for v in visits.values() for a, b in pairwise(v)):
        warn("routes follow the numbers under Stop, not the order of the rows", path)
    if all(key.isascii() and key.isdigit() and len(key) < 9 for key in routes):
        numbers = [int(key) for key in routes]
        if min(numbers, default=1) >= 1 and (last := max(numbers, default=0)) <= MAX_SALESMEN:
            return [routes.get(str(salesman), []) for salesman in range(1, last + 1)]
    warn(f"the salesmen are numbered in this order: {listed(list(routes))}", path)
    return list(routes.values())


def _headings(cells: list[Cell]) -> list[str]:
    return [text_of(cell).casefold() for cell in cells]


def _is_header(cells: list[Cell]) -> bool:
    return {"salesman", "city"} <= set(_headings(cells))


def _score(rows: Iterable[Row]) -> int:
    return any(_is_header(cells) for _, cells in islice(rows, _MAX_TITLE_ROWS))


def _rows(source: Source) -> Iterable[Row]:
    if not source.is_workbook:
        return delimited.open_delimited(source.text, source.path, _score).rows()
    fitting = [sheet for sheet in workbook.read_sheets(source.path) if _score(sheet.rows())]
    fitting = [sheet for sheet in fitting if not sheet.hidden] or fitting
    if len(fitting) > 1:
        names = listed([sheet.name for sheet in fitting])
        raise InputError(f"the sheets {names} hold timetables; keep one", source.path)
    return fitting[0].rows() if fitting else []


def _records(rows: Iterable[Row], path: Path) -> list[tuple[int, list[str]]]:
    """Each row's salesman, stop and city. The headings may be repeated further down."""
    columns: list[int | None] = []
    records = []
    for count, (row, cells) in enumerate(rows):
        if count > _MAX_ROWS:
            raise InputError(f"is past the limit of {_MAX_ROWS:,} rows; use fewer", path)
        if _is_header(cells):
            found = _headings(cells)
            if repeated := [name for name in _HEADINGS if found.count(name) > 1]:
                raise InputError(f"row {row}: {listed(repeated)} stands twice; keep one", path)
            columns = [found.index(name) if name in found else None for name in _HEADINGS]
        elif columns:
            own = ["" if at is None or at >= len(cells) else cells[at] for at in columns]
            if bad := [cell.problem for cell in own if isinstance(cell, BadCell)]:
                raise InputError(f"row {row}: {bad[0]}", path)
            records.append((row, [text_of(cell) for cell in own]))
    if not columns:
        raise InputError("is no timetable; head its columns Salesman, Stop and City", path)
    if columns[1] is None:
        warn("routes follow the order of the rows, since no column is headed Stop", path)
    return records


def _number(text: str) -> float | None:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _city_finder(instance: Instance) -> Callable[[str], str]:
    """Undoes what writing a timetable, and saving it from a spreadsheet, do to an id."""
    labels = Labels([city.id for city in instance.cities])
    written: dict[str, set[str]] = defaultdict(set)
    for name in labels.ids:
        shown = printable(name).strip()
        for form in (shown, f"'{shown}", shown.lstrip("0") if shown.isdigit() else shown):
            written[form].add(name)

    def city_of(label: str) -> str:
        fitting = written.get(label, set())
        return min(fitting) if len(fitting) == 1 else labels.city(label) or label

    return city_of


def _route(visits: list[_Visit], depot: str, path: Path) -> list[str]:
    """By Stop. A row without a number keeps its place, if the others are still in order."""
    numbered = sorted((visit for visit in visits if visit.stop is not None), key=_stop)
    for first, second in pairwise(numbered):
        if first.stop == second.stop:
            problem = f"row {first.row} has the same Salesman and Stop"
            raise InputError(f"row {second.row}: {problem}; renumber one (2.5 will do)", path)
    if added := [visit for visit in visits if visit.stop is None]:
        if numbered != sorted(numbered):
            raise InputError(f"row {added[0].row}: Stop is empty; give it a number", path)
        if numbered:
            warn(f"row {added[0].row}: Stop is empty, so it is visited where it stands", path)
    route = [visit.city for visit in (visits if added else numbered)]
    route = route[1:] if route[:1] == [depot] else route
    return route[:-1] if route[-1:] == [depot] else route


def _stop(visit: _Visit) -> float:
    return visit.stop or 0
