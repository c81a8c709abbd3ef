"""routekit's own timetable, read as a plan, also after a planner has edited or sorted it."""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator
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
from routekit.wording import listed, printable, quoted, suggestion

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
    path, city_of = source.path, _finder([city.id for city in instance.cities])
    rows, handouts = _sheets(source)
    visits = _visits(_records(rows, path), instance, city_of, path)
    routes = {key: _route(own, set(instance.bases), path) for key, own in visits.items()}
    if any(a.stop and b.stop and a.stop > b.stop for v in visits.values() for a, b in pairwise(v)):
        warn("routes follow the numbers under Stop, not the order of the rows", path)
    elif instance.team and _are_interleaved(visits.values()):
        warn("routes follow the names under Salesman, not where the rows stand", path)
    if stale := list(_differing(handouts, list(routes.values()), instance, city_of)):
        remedy = "check with --timetable writes them anew"
        warn(
            f"the sheets {listed(stale)} differ from the timetable, and are not read; {remedy}",
            path,
        )
    if instance.team:
        return [routes.get(name, []) for name in instance.salesman_ids]
    if all(key.isascii() and key.isdigit() and len(key) < 9 for key in routes):
        numbers = [int(key) for key in routes]
        if min(numbers, default=1) >= 1 and (last := max(numbers, default=0)) <= MAX_SALESMEN:
            return [routes.get(str(salesman), []) for salesman in range(1, last + 1)]
    warn(f"the salesmen are numbered in this order: {listed(list(routes))}", path)
    return list(routes.values())


def _visits(
    records: list[tuple[int, list[str]]],
    instance: Instance,
    city_of: Callable[[str], str],
    path: Path,
) -> dict[str, list[_Visit]]:
    """By salesman."""
    visits: dict[str, list[_Visit]] = defaultdict(list)
    bases, names = set(instance.bases), instance.salesman_ids
    name_of = _finder(names)
    for row, (salesman, stop, label) in records:
        city = city_of(label)
        # The way home has no number.
        if not label or (city in bases and not stop):
            continue
        if not salesman:
            raise InputError(f"row {row}: {quoted(label)} has no Salesman; fill one in", path)
        if stop and _number(stop) is None:
            raise InputError(f"row {row}: Stop is {quoted(stop)}; give a number", path)
        number = _number(salesman)
        key = salesman.casefold() if number is None else text_of(number)
        if instance.team and (key := _member(name_of(salesman), names)) not in names:
            problem = f"{quoted(salesman)} is not in the team{suggestion(salesman, names)}"
            raise InputError(f"row {row}: {problem}; write one of {listed(names)}", path)
        visits[key].append(_Visit(row, _number(stop), city))
    if not visits:
        raise InputError("the timetable has no stops; add a row for each city", path)
    return visits


def _member(label: str, names: list[str]) -> str:
    """A number is a place in the team, unless some salesman bears another number as his name."""
    if label in names or not label.isdigit():
        return label
    places = {str(place): name for place, name in enumerate(names, start=1)}
    is_clear = all(name == place or not name.isdigit() for place, name in places.items())
    return places.get(label, label) if is_clear else label


def _are_interleaved(routes: Iterable[list[_Visit]]) -> bool:
    spans = sorted((visits[0].row, visits[-1].row) for visits in routes)
    return any(first[1] > second[0] for first, second in pairwise(spans))


def _differing(
    sheets: list[workbook.Sheet],
    routes: list[list[str]],
    instance: Instance,
    city_of: Callable[[str], str],
) -> Iterator[str]:
    """The salesmen's own sheets that show none of the routes: an edit there must not go unseen."""
    bases = set(instance.bases)
    for sheet in sheets:
        rows = (cells for _, cells in islice(sheet.rows(), _MAX_ROWS))
        if any(_headings(cells[:2]) == ["stop", "city"] for cells in islice(rows, _MAX_TITLE_ROWS)):
            cities = (city_of(text_of(cell)) for cells in rows for cell in cells[1:2])
            if [city for city in cities if city and city not in bases] not in routes:
                yield sheet.name


def _headings(cells: list[Cell]) -> list[str]:
    return [text_of(cell).casefold() for cell in cells]


def _is_header(cells: list[Cell]) -> bool:
    return {"salesman", "city"} <= set(_headings(cells))


def _score(rows: Iterable[Row]) -> int:
    return any(_is_header(cells) for _, cells in islice(rows, _MAX_TITLE_ROWS))


def _sheets(source: Source) -> tuple[Iterable[Row], list[workbook.Sheet]]:
    """The timetable's rows, and a workbook's other sheets."""
    if not source.is_workbook:
        return delimited.open_delimited(source.text, source.path, _score).rows(), []
    sheets = workbook.read_sheets(source.path)
    fitting = [sheet for sheet in sheets if _score(sheet.rows())]
    others = [sheet for sheet in sheets if sheet not in fitting]
    fitting = [sheet for sheet in fitting if not sheet.hidden] or fitting
    if len(fitting) > 1:
        names = listed([sheet.name for sheet in fitting])
        raise InputError(f"the sheets {names} hold timetables; keep one", source.path)
    return fitting[0].rows() if fitting else [], others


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


def _finder(ids: list[str]) -> Callable[[str], str]:
    """Undoes what writing a timetable, and saving it from a spreadsheet, do to an id."""
    labels = Labels(ids)
    written: dict[str, set[str]] = defaultdict(set)
    for name in labels.ids:
        shown = printable(name).strip()
        for form in (shown, f"'{shown}", shown.lstrip("0") if shown.isdigit() else shown):
            written[form].add(name)

    def id_of(label: str) -> str:
        fitting = written.get(label, set())
        return min(fitting) if len(fitting) == 1 else labels.city(label) or label

    return id_of


def _route(visits: list[_Visit], bases: set[str], path: Path) -> list[str]:
    """By Stop. A row without a number keeps its place, if the others are still in order."""
    numbered = sorted((visit for visit in visits if visit.stop is not None), key=_stop)
    for first, second in pairwise(numbered):
        if first.stop == second.stop:
            problem = f"row {first.row} has the same Salesman and Stop"
            remedy = "renumber one (2.5 will do), or empty its Stop to visit it where it stands"
            raise InputError(f"row {second.row}: {problem}; {remedy}", path)
    if added := [visit for visit in visits if visit.stop is None]:
        if numbered != sorted(numbered):
            raise InputError(f"row {added[0].row}: Stop is empty; give it a number", path)
        if numbered:
            warn(f"row {added[0].row}: Stop is empty, so it is visited where it stands", path)
    route = [visit.city for visit in (visits if added else numbered)]
    return without_bases(route, bases)


def without_bases(route: list[str], bases: Container[str]) -> list[str]:
    """Some write out where a route starts and ends."""
    route = route[1:] if route and route[0] in bases else route
    return route[:-1] if route and route[-1] in bases else route


def _stop(visit: _Visit) -> float:
    return visit.stop or 0
