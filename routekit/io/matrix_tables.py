"""The rows that hold a matrix, from text or a workbook, and their cells as travel times."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from routekit.errors import InputError
from routekit.io.cells import Cell, Labels, Row, place, text_of
from routekit.io.delimited import Delimited, open_delimited
from routekit.io.quantities import Quantities
from routekit.io.reading import Matrix, NumberCache, warn
from routekit.io.workbook import read_sheets
from routekit.schema.fields import MAX_MATRIX_CITIES, MAX_NUMBER
from routekit.schema.messages import MAX_FAULTS
from routekit.wording import listed, quoted

# A road that a word closes. An empty cell is None, since it may be a triangle's other half.
CLOSED = math.inf
_CLOSED_WORDS = ("null", "inf", "infinity", "∞")
_MISSING_WORDS = ("nan", "na", "n/a", "none", "-", "\u2013", "\u2014")
# A number, a clock's time or minutes with their unit. A workbook's time cell shows as "?".
_TIME = re.compile(
    r"[-+0-9.,'\s]+(e[-+]?[0-9]+)?|[0-9]+(:[0-9]{2})+|([0-9]+ ?h[a-z]* ?)?[0-9.,]+ ?min[a-z.]*|\?",
    re.IGNORECASE,
)
_POSITION = re.compile(r"[VX]?([0-9]{1,4})(?:[.,]0*)?")
_COMMENTS = re.compile(r"(?:\s*# .*\n)*")
_BRACKETED = re.compile(r"\s*(?:array\()?\[\s*\[")
_IN_BRACKETS = re.compile(r"\[([^][]*)\]")
# For labels and empty columns.
_SPARE_COLUMNS = 100
_SAMPLE = 30


@dataclass(frozen=True)
class Table:
    # Each call reads the rows afresh, so the largest matrix is never held as text cells.
    rows: Callable[[], Iterator[Row]]
    source: str | Path
    delimiter: str = ""

    def bounded_rows(self) -> Iterator[Row]:
        for count, (row, cells) in enumerate(self.rows()):
            if max(count, len(cells)) > MAX_MATRIX_CITIES + _SPARE_COLUMNS:
                limit = f"the limit of {MAX_MATRIX_CITIES:,} cities by matrix"
                raise InputError(f"row {row}: is past {limit}; use a smaller matrix", self.source)
            yield row, cells


def is_bracketed(text: str) -> bool:
    """A list of lists, as JSON, Python and NumPy write it."""
    return bool(_BRACKETED.match(text))


def text_table(text: str, path: Path, labels: Labels) -> Table:
    """CSV, or columns between spaces as NumPy, R and pandas print them."""
    text = _without_comments(text, labels)
    if is_bracketed(text):
        text = "\n".join(" ".join(row[1].split()) for row in _IN_BRACKETS.finditer(text))
    table = open_delimited(text, path)
    sample = [cells for _, cells in islice(table.rows(), _SAMPLE)]
    lines = [text_of(cells[0]).split() for cells in sample if len(cells) == 1]
    spaced = sum(len(words) > 1 and is_time(words[-1]) for words in lines)
    if len(lines) == len(sample) and 2 * spaced >= len(sample) - 1 and spaced:
        table = Delimited(text, " ", path)
    return Table(table.rows, path, table.delimiter)


def _without_comments(text: str, labels: Labels) -> str:
    """NumPy writes its header as a comment, so one made of ids stays."""
    comments = _COMMENTS.match(text, 0, 1 << 20)
    if not comments or not comments[0]:
        return text
    *above, last, _ = comments[0].split("\n")
    last = last.strip().removeprefix("# ")
    words = re.split(r"[,;\t]" if re.search(r"[,;\t]", last) else " +", last)
    named = sum(labels.city(word.strip()) is not None for word in words)
    header = last if 2 * named > len(words) else ""
    return "\n" * len(above) + header + "\n" + text[comments.end() :]


def sheet_tables(path: Path) -> dict[str, Table]:
    """A workbook's visible sheets, by name."""
    return {
        sheet.name: Table(partial(_padded, sheet.rows), f"{path}, sheet {quoted(sheet.name)}")
        for sheet in read_sheets(path)
        if not sheet.hidden
    }


def _padded(rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
    """A workbook does not store the empty cells that end a row."""
    width = max((len(cells) for _, cells in islice(rows(), _SAMPLE)), default=0)
    return ((row, [*cells, *[""] * (width - len(cells))]) for row, cells in rows())


def is_time(text: str) -> bool:
    return bool(_TIME.fullmatch(text)) or text.lower() in _CLOSED_WORDS + _MISSING_WORDS


def is_nil(text: str) -> bool:
    """What people put on a diagonal."""
    return (
        not text.lower().strip("0.,e+-\u2013\u2014x")
        or text.lower() in _CLOSED_WORDS + _MISSING_WORDS
    )


def positions(texts: Sequence[str]) -> list[int] | None:
    """Counted from 0, if the labels only number their rows or columns, from 0 or from 1."""
    numbers = [int(found[1]) for text in texts if (found := _POSITION.fullmatch(text))]
    first = min(numbers, default=2)
    if first > 1 or sorted(numbers) != list(range(first, first + len(texts))):
        return None
    return [number - first for number in numbers]


def ids_by_position(texts: list[str], labels: Labels, source: str | Path) -> list[str]:
    """The cities that these labels number, or the labels themselves if they may be ids."""
    places = positions(texts)
    named = sum(labels.city(text) is not None for text in texts)
    if places is None or len(texts) != len(labels.ids) or named == len(texts):
        return texts
    if named and positions(labels.ids) != sorted(places):
        return texts
    ids = [labels.ids[at] for at in places]
    warn(f"the labels {listed(texts, 3)} are read by position, as {listed(ids, 3)}", source)
    return ids


def warn_of_unused(texts: list[str], labels: Labels, source: str | Path) -> None:
    if spare := sorted({text for text in texts if labels.city(text) is None}):
        warn(f"unused labels, which are no city's id: {listed(spare)}", source)


class TimeParser:
    """Reads cells as travel times, and gathers their faults."""

    def __init__(self, table: Table, unit: str = "h:mm") -> None:
        self._table = table
        self._unit = unit
        self._quantities = Quantities(table.delimiter)
        self._numbers = self._quantities.numbers
        self._known = NumberCache(self._time)
        self._faults: list[str] = []
        self._words: set[str] = set()

    def read(self, row: int, cells: list[Cell], columns: list[int]) -> list[float | None]:
        with suppress(ValueError):
            return list(map(self._known.__getitem__, map(cells.__getitem__, columns)))
        for column in columns:
            try:
                self._known[cells[column]]
            except ValueError as error:
                remedy = "leave the cell empty for a closed road"
                self._faults.append(f"{place(row, column)}: {error}; {remedy}")
                if len(self._faults) >= MAX_FAULTS:
                    raise InputError(self._faults, self._table.source) from None
        return [0.0] * len(columns)

    def check(self) -> None:
        """Once all are read."""
        if problems := self._faults + [self._placed(*fault) for fault in self._numbers.unclear()]:
            raise InputError(problems, self._table.source)
        for doubt in self._numbers.doubts():
            warn(self._placed(*doubt), self._table.source)
        for note in self._quantities.notes():
            warn(f"read {note}", self._table.source)
        if missing := sorted(word for word in self._words if word.lower() in _MISSING_WORDS):
            warn(f"{listed(missing)} is read as an empty cell", self._table.source)

    def close_roads(self, matrix: Matrix) -> Matrix:
        if self._words:
            for line in matrix:
                line[:] = [None if time == CLOSED else time for time in line]
        return matrix

    def _placed(self, cell: str, problem: str) -> str:
        places = (
            place(row, column)
            for row, cells in self._table.rows()
            for column, text in enumerate(cells)
            # The number may be followed by its unit.
            if isinstance(text, str) and re.search(rf"(?<![0-9]){re.escape(cell)}(?![0-9])", text)
        )
        return f"{next(places)}: {problem}"

    def _time(self, cell: Cell) -> float | None:
        if (text := text_of(cell)).lower() in _CLOSED_WORDS + _MISSING_WORDS:
            self._words.add(text)
            return CLOSED if text.lower() in _CLOSED_WORDS else None
        time = self._minutes(cell)
        if time is not None and not 0 <= time <= MAX_NUMBER:
            raise ValueError(f"found {quoted(cell)}, but times run from 0 to {MAX_NUMBER:g}")
        return time

    def _minutes(self, cell: Cell) -> float | None:
        if self._unit not in ("seconds", "hours"):
            # Most cells are plain numbers, which are read much faster so.
            with suppress(ValueError):
                return self._numbers.read(cell)
        return self._quantities.read(cell, "times", "duration", self._unit)
