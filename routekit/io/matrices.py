"""Travel times from a file of their own: for an instance's cities, or as the whole instance."""

from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io import delimited, workbook
from routekit.io.cells import Labels, folded, text_of
from routekit.io.headings import header_score
from routekit.io.json_text import is_json, opens_as_json, parse_json
from routekit.io.matrix_grids import grid_ids, read_grid
from routekit.io.matrix_lists import find_road_list, read_road_list
from routekit.io.matrix_tables import Table, is_bracketed, sheet_tables, text_table
from routekit.io.reading import Matrix, warn
from routekit.io.router_replies import parse_reply, reply_size
from routekit.io.source import Source
from routekit.schema.fields import MAX_MATRIX_CITIES
from routekit.schema.instance import City
from routekit.wording import counted, listed, quoted

SUFFIXES = (*delimited.SUFFIXES, *workbook.SUFFIXES, ".json")
_SAMPLE = 30


def read_matrix(path: Path, cities: list[City], encoding: str | None) -> Matrix:
    _check_size(len(cities), path)
    source, labels = Source(path, encoding), Labels([city.id for city in cities])
    if source.is_workbook:
        matrix = _read_table(_matrix_sheet(path, labels), labels)
    elif is_json(source.text, path) and not is_bracketed(source.text):
        document = parse_json(source.text, path)
        # The text of the largest reply is worth freeing.
        del source
        matrix = parse_reply(document, cities, path)
    else:
        matrix = _read_table(text_table(source.text, path, labels), labels)
    _warn_of_zeros(matrix, cities, path)
    return matrix


def is_matrix(source: Source) -> bool:
    """Whether the file holds travel times and no stops."""
    if _may_be_reply(source):
        return reply_size(source.json) is not None
    with suppress(InputError):
        tables = _own_tables(source).values()
        return bool(tables) and all(map(_own_ids, tables))
    return False


def matrix_document(source: Source, depot: str | None, sheet: str | None) -> dict[str, Any]:
    """The instance whose cities are a matrix's labels, or else are numbered from 1."""
    path = source.path
    if _may_be_reply(source) and (size := reply_size(source.json)):
        _check_size(size, path)
        ids = [str(node) for node in range(1, size + 1)]
        matrix = parse_reply(source.json, [City(id=name) for name in ids], path)
    else:
        tables = _own_tables(source)
        names = [name for name in tables if not name or sheet in (None, name)]
        if len(names) != 1:
            problem = f"the sheets {listed(list(tables))} hold matrices; choose one with --sheet"
            raise InputError(problem, path)
        ids = _own_ids(tables[names[0]]) or []
        _check_size(len(ids), path)
        matrix = _read_table(tables[names[0]], Labels(ids))
    how = f"read as travel times between {listed(ids, 4)}"
    warn(how if depot else f"{how}; the first is the depot unless --depot names another", path)
    _warn_of_zeros(matrix, [City.model_construct(id=name) for name in ids], path)
    return {"cities": [{"id": name} for name in ids], "depot": ids[0], "matrix": matrix}


def _may_be_reply(source: Source) -> bool:
    return not source.is_workbook and opens_as_json(source.text) and not is_bracketed(source.text)


def _check_size(cities: int, path: Path) -> None:
    if cities > MAX_MATRIX_CITIES:
        problem = f"{cities:,} cities are past the limit of {MAX_MATRIX_CITIES:,} by matrix"
        raise InputError(f"{problem}; use fewer, or coordinates alone", path)


def _read_table(table: Table, labels: Labels) -> Matrix:
    roads = find_road_list(table, labels)
    return read_road_list(roads, labels) if roads else read_grid(table, labels)


def _own_tables(source: Source) -> dict[str, Table]:
    if not source.is_workbook:
        return {"": text_table(source.text, source.path, Labels([]))}
    return {name: table for name, table in sheet_tables(source.path).items() if any(table.rows())}


def _own_ids(table: Table) -> list[str] | None:
    """The cities that a table names, if it is plainly a matrix."""
    looks_like_stops = header_score(table.rows()) >= 2
    if ids := grid_ids(table):
        # Stops may make a square too, but then their headings are taken for the cities.
        return None if looks_like_stops and header_score([(0, [*ids])]) >= 2 else ids
    roads = find_road_list(table, Labels([]))
    # "Destination" and "duration" head stops too, and "from" and "to" their opening hours.
    if not roads or (looks_like_stops and roads.has_other_columns()):
        return None
    spellings: dict[str, str] = {}
    for text in roads.labels():
        spellings.setdefault(folded(text), text)
    return list(spellings.values())


def _matrix_sheet(path: Path, labels: Labels) -> Table:
    tables = sheet_tables(path)
    if len(tables) == 1:
        return next(iter(tables.values()))
    fitting = [name for name, table in tables.items() if _holds_times(table, labels)]
    if len(fitting) != 1:
        found = f"each of {listed(fitting)}" if fitting else f"none of {listed(list(tables))}"
        remedy = "save the sheet of travel times as a file of its own"
        raise InputError(f"{found} among the sheets looks like a matrix; {remedy}", path)
    warn(f"travel times are read from the sheet {quoted(fitting[0])}", path)
    return tables[fitting[0]]


def _holds_times(table: Table, labels: Labels) -> bool:
    if _own_ids(table):
        return True
    named = (
        {labels.city(text) for text in map(text_of, cells)} - {None}
        for _, cells in islice(table.rows(), _SAMPLE)
    )
    return header_score(table.rows()) < 2 and any(len(row) == len(labels.ids) > 2 for row in named)


def _warn_of_zeros(matrix: Matrix, cities: list[City], path: Path) -> None:
    """People write 0 for "no road", but it is the best road there is."""
    suspects = [origin for origin, line in enumerate(matrix) if line.count(0.0) > 1]
    if not suspects or not any(map(any, matrix)):
        return
    times = {origin: hash(tuple(matrix[origin])) for origin in suspects}
    points = [(city.x, city.y, city.lat, city.lon) for city in cities]
    # Without coordinates, cities at one address show by their equal times to all others.
    addresses = points if any(map(any, points)) else list(map(times.get, range(len(cities))))
    roads = (
        (origin, target)
        for origin in suspects
        for target, time in enumerate(matrix[origin])
        if time == 0 and addresses[origin] != addresses[target]
    )
    if first := next(roads, None):
        origin, target = (quoted(cities[city].id) for city in first)
        count = counted(1 + sum(1 for _ in roads), "road")
        problem = f"the time is zero on {count}, such as from {origin} to {target}"
        warn(f"{problem}; zero is free travel, so for no road leave the cell empty or null", path)
