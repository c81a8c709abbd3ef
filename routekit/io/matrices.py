"""Travel times from a file of their own, in the order of the cities."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, dropwhile, islice
from pathlib import Path

from routekit.errors import InputError
from routekit.io.cells import Cell, Labels, NumberParser, Row, place, text_of
from routekit.io.delimited import Delimited, open_delimited
from routekit.io.json_text import is_json, parse_object
from routekit.io.reading import Matrix, NumberCache, warn
from routekit.io.router_replies import parse_reply
from routekit.io.text import is_workbook, read_text
from routekit.schema.fields import MAX_MATRIX_CITIES, MAX_NUMBER
from routekit.schema.instance import City
from routekit.wording import counted, listed, quoted

_TIME = re.compile(r"[-+0-9.,'\s]+(e[-+]?[0-9]+)?|null|inf", re.IGNORECASE)
# For labels and empty columns.
_SPARE_COLUMNS = 100
_CLOSED = ("null", "inf")
# One of them may turn out to lie on the diagonal.
_MAX_FAULTS_PER_ROW = 3


def read_matrix(path: Path, cities: list[City], encoding: str | None) -> Matrix:
    if len(cities) > MAX_MATRIX_CITIES:
        problem = f"{len(cities):,} cities are past the limit of {MAX_MATRIX_CITIES:,} by matrix"
        raise InputError(f"{problem}; use fewer, or coordinates alone", path)
    if is_workbook(path):
        raise InputError("a matrix is not read from a workbook; save its sheet as CSV", path)
    text = read_text(path, encoding)
    if is_json(text, path):
        reply = parse_object(text, path)
        del text
        return parse_reply(reply, cities, path)
    return _parse_table(open_delimited(text, path), [city.id for city in cities])


def _parse_table(table: Delimited, ids: list[str]) -> Matrix:
    """Labelled, in any order, or bare, in the order of the cities."""
    labels = Labels(ids)

    def is_title(row: Row) -> bool:
        texts = [text for text in map(text_of, row[1]) if text]
        plain = not any(_TIME.fullmatch(text) or labels.city(text) for text in texts[:3])
        return plain and len(texts) <= min(2, max(len(ids) - 1, 1))

    rows = dropwhile(is_title, _within_limits(table))
    first = next(rows, None)
    if first is None:
        raise InputError("holds no travel times; give a row and a column per city", table.path)
    texts = [text for text in map(text_of, first[1]) if text]
    words = sum(not _TIME.fullmatch(text) for text in texts)
    named = {labels.city(text) for text in texts} - {None}
    if words >= 2 and (named or words == len(texts)):
        return _labelled(table, first, rows, labels)
    if len(named) >= max(len(ids) - 1, 1) or len(named) >= len(texts) - 1 > 1:
        # Ids that are numbers look like times, but their header makes one row more.
        more = islice((row for row, _ in table.rows() if row > first[0]), len(ids))
        if sum(1 for _ in more) == len(ids):
            return _labelled(table, first, rows, labels)
    return _bare(table, chain([first], rows), len(ids))


def _within_limits(table: Delimited) -> Iterator[Row]:
    for count, (row, cells) in enumerate(table.rows()):
        if max(count, len(cells)) > MAX_MATRIX_CITIES + _SPARE_COLUMNS:
            limit = f"the limit of {MAX_MATRIX_CITIES:,} cities by matrix"
            raise InputError(f"row {row}: is past {limit}; use a smaller matrix", table.path)
        yield row, cells


def _bare(table: Delimited, rows: Iterator[Row], size: int) -> Matrix:
    cities = counted(size, "city", "cities")
    remedy = "give one per city, in their order, or label the rows and columns with ids"
    times, numbers, matrix = TimeParser(table), [], []
    for row, cells in rows:
        if not size <= len(cells) <= size + _SPARE_COLUMNS:
            problem = f"row {row}: {counted(len(cells), 'cell')} for {cities}; {remedy}"
            raise InputError(problem, table.path)
        numbers.append(row)
        matrix.append(times.read_row(row, cells))
    if len(matrix) != size:
        raise InputError(f"{counted(len(matrix), 'row')} for {cities}; {remedy}", table.path)
    columns = list(range(max(map(len, matrix))))
    if len(columns) > size:
        for line in matrix:
            line += [None] * (len(columns) - len(line))
        columns = [at for at in columns if any(line[at] is not None for line in matrix)]
        if len(columns) != size:
            raise InputError(
                f"{counted(len(columns), 'column')} for {cities}; {remedy}", table.path
            )
    if problems := list(times.problems(set(zip(numbers, columns, strict=True)))):
        raise InputError(problems, table.path)
    return _square(matrix, columns)


def _labelled(table: Delimited, header: Row, rows: Iterator[Row], labels: Labels) -> Matrix:
    first = next(rows, None)
    if first is None:
        raise InputError(f"row {header[0]}: no times below the labels; add a row each", table.path)
    headings, label_column = _layout(header[1], first[1], labels)
    columns = [at for at, heading in enumerate(headings) if heading and at > label_column]
    targets = [(headings[at], place(header[0], at)) for at in columns]
    column_order, problems = labels.index(targets, "column")
    if problems:
        raise InputError(problems, table.path)
    # Notes may stand in a column that is no city's.
    unused = [at for at in columns if labels.city(headings[at]) is None]
    times, numbers, origins, lines = TimeParser(table), [], [], []
    for count, (row, cells) in enumerate(chain([first], rows)):
        beyond = any(map(text_of, cells[columns[-1] + 1 :]))
        if len(cells) <= columns[-1] or beyond or (label_column < 0 and count >= len(columns)):
            problems.append(
                f"row {row}: does not fit the {counted(len(columns), 'label')} of row {header[0]}; "
                "give one row per label, and one cell per label, empty for a closed road"
            )
            continue
        label = text_of(cells[label_column]) if label_column >= 0 else targets[count][0]
        origins.append((label, place(row, max(label_column, 0))))
        numbers.append(row)
        for column in unused:
            cells[column] = ""
        lines.append(times.read_row(row, cells, label_column + 1))
    row_order, faults = labels.index(origins, "row")
    problems = problems or faults
    kept = [columns[at] for at in column_order]
    if not problems:
        diagonal = {(numbers[at], column) for at, column in zip(row_order, kept, strict=True)}
        problems += times.problems(diagonal)
    if problems:
        raise InputError(problems, table.path)
    if spare := sorted({label for label, _ in targets + origins if labels.city(label) is None}):
        warn(f"unused labels, which are no city's id: {listed(spare)}", table.path)
    matrix = [lines[at] for at in row_order]
    lines.clear()
    return _square(matrix, kept)


def _layout(header: list[Cell], first: list[Cell], labels: Labels) -> tuple[list[str], int]:
    """The headings, and the column of the rows' labels: -1 if they follow the headings' order."""
    headings = [text_of(cell) for cell in header]
    start = next((at for at, heading in enumerate(headings) if heading), 0)
    label_column = next((at for at, cell in enumerate(first) if text_of(cell)), 0)
    if (
        label_column < start
        or not labels.city(headings[start])
        or headings[start] in headings[start + 1 :]
    ):
        return headings, label_column
    # R writes no corner cell above the rows' labels.
    return (["", *headings], 0) if len(first) == len(header) + 1 else (headings, -1)


def _square(matrix: Matrix, columns: list[int]) -> Matrix:
    """Keep these columns, in place, and zero the diagonal."""
    for origin, line in enumerate(matrix):
        matrix[origin] = list(map(line.__getitem__, columns))
        matrix[origin][origin] = 0.0
    return matrix


class TimeParser:
    """Reads cells as travel times, and gathers their faults."""

    def __init__(self, table: Delimited) -> None:
        self._table = table
        self._numbers = NumberParser(table.delimiter)
        self._known = NumberCache(self._time)
        self._faults: list[tuple[int, int, str]] = []

    def read_row(self, row: int, cells: list[Cell], skipped: int = 0) -> list[float | None]:
        """One entry per cell. The first `skipped`, which are labels, and bad ones give None."""
        times: list[float | None] = [None] * skipped
        with suppress(ValueError):
            return times + list(map(self._known.__getitem__, cells[skipped:]))
        faults = 0
        for column in range(skipped, len(cells)):
            try:
                times.append(self._known[cells[column]] if faults < _MAX_FAULTS_PER_ROW else 0.0)
            except ValueError as error:
                self._faults.append((row, column, str(error)))
                faults += 1
                times.append(0.0)
        return times

    def problems(self, diagonal: set[tuple[int, int]]) -> Iterator[str]:
        """`diagonal` gives the row and column of each cell that is ignored."""
        for row, column, problem in self._faults:
            if (row, column) not in diagonal:
                yield f"{place(row, column)}: {problem}; leave the cell empty for a closed road"
        for cell, problem in self._numbers.unclear():
            row, cells = next(row for row in self._table.rows() if cell in row[1])
            yield f"{place(row, cells.index(cell))}: {problem}"

    def _time(self, cell: Cell) -> float | None:
        if text_of(cell).lower() in _CLOSED:
            return None
        time = self._numbers.read(cell)
        if time is not None and not 0 <= time <= MAX_NUMBER:
            raise ValueError(f"found {quoted(cell)}, but times run from 0 to {MAX_NUMBER:g}")
        return time
