"""A table's cells, from either kind of file, read as text, numbers or ids."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from routekit.io.text import MEGABYTE
from routekit.schema.fields import MAX_CITIES, plain_number
from routekit.wording import listed, quoted, suggestion

MAX_CELLS = 5_000_000
_PLAIN = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,'\s])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WHOLE_FLOAT = re.compile(r"(-?[0-9]+)[.,]0")
_MAX_NUMBER_LENGTH = 100
MAX_SHEET_BYTES = 50 * MEGABYTE
MAX_TITLE_ROWS = 30
# Enough to see that a sheet is past the limit.
MAX_ROWS = MAX_TITLE_ROWS + MAX_CITIES + 1
# Letters that Unicode does not take apart into a plain one and an accent.
_STROKED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "æ": "ae", "œ": "oe"})


@dataclass(frozen=True)
class BadCell:
    """A workbook's cell that is neither text nor a number."""

    problem: str


@dataclass(frozen=True)
class TimeCell(BadCell):
    """A cell formatted as a time, which is bad unless a duration is wanted."""

    seconds: float
    form: str

    @property
    def shown(self) -> str:
        return "{}:{:02}".format(*divmod(round(self.seconds / 60), 60))


@dataclass(frozen=True)
class DateCell(BadCell):
    """A cell that holds a date, which is bad unless its time of day is wanted."""

    shown: str


@dataclass(frozen=True)
class Merged:
    """A range of merged cells: rows count from 1 and columns from 0, both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"


@dataclass(frozen=True)
class Layout:
    """What a workbook's sheet shows, apart from its values."""

    merged: list[Merged] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)


Cell = str | float | BadCell
# The row's number as the user sees it, and its cells.
Row = tuple[int, list[Cell]]


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff")
    return "?" if isinstance(cell, BadCell) else str(plain_number(cell))


@lru_cache(maxsize=4096)
def word_key(text: str) -> str:
    """Without case, accents, spaces or punctuation, except between digits."""
    if text.isascii() and text.isalnum():
        return text.lower()
    plain = unicodedata.normalize("NFKD", text.casefold()).translate(_STROKED)
    bare = re.sub(r"(?<=[0-9])[\W_]+(?=[0-9])", "\0", plain)
    return re.sub(r"[^\w\0+]|_", "", bare)


def letters(column: int) -> str:
    """A column, counted from 0, as spreadsheets name it."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def place(row: int, column: int) -> str:
    return f"row {row}, column {letters(column)}"


class NumberParser:
    """Reads one table's numbers, and learns from them whether 1,234 has a decimal comma."""

    def __init__(self, delimiter: str = "") -> None:
        self._delimiter = delimiter
        self._usual_marks = ".," if delimiter == ";" else "."
        self._thousands_marks: set[str] = set()
        self._padded: dict[str, str] = {}
        self._has_whole = False
        self._shown_marks: set[str] = set()
        self._unclear: dict[str, str] = {}

    def read(self, cell: Cell, *, small: bool = False) -> float | None:
        """None for an empty cell; ValueError gives the fault. A `small` number has no thousands."""
        if isinstance(cell, BadCell):
            raise ValueError(cell.problem)
        if not isinstance(cell, str):
            return cell
        text = text_of(cell).replace("\u2212", "-")
        if not text:
            return None
        digits = text if len(text) <= _MAX_NUMBER_LENGTH else ""
        if not _PLAIN.fullmatch(digits):
            grouped = _GROUPED.fullmatch(digits)
            digits = digits.replace(grouped[1], "") if grouped else "nan"
            self._thousands_marks.add(grouped[1] if grouped else "")
        value = float(digits.replace(",", "."))
        if not math.isfinite(value):
            raise ValueError(f"found {quoted(text)}, but a number is needed, such as 12 or 3.5")
        if mark := "," if "," in digits else "." if "." in digits else "":
            if not small and _EITHER_WAY.fullmatch(text):
                self._unclear.setdefault(mark, cell)
                if text.endswith("0"):
                    self._padded.setdefault(mark, cell)
            else:
                self._shown_marks.add(mark)
        else:
            self._has_whole = True
        return value

    def in_doubt(self) -> Iterable[str]:
        """The cells so far that `unclear` or `doubts` may name."""
        return self._unclear.values()

    def unclear(self) -> Iterator[tuple[str, str]]:
        """Once all are read: a cell whose mark may stand for thousands, and the fault."""
        for mark, cell in self._unclear.items():
            if self._is_refused(mark):
                yield cell, _either_way(cell, mark)

    def doubts(self) -> Iterator[tuple[str, str]]:
        """Once all are read: a cell whose mark was taken as decimal on weak grounds, to warn of."""
        for mark, cell in self._unclear.items():
            foreign = mark == "." and self._delimiter == ";"
            weak = (foreign or self._looks_grouped(mark)) and not self._shown_marks
            if weak and not self._is_refused(mark):
                yield cell, f"read as a decimal, not as thousands: {_either_way(cell, mark)}"

    def _is_refused(self, mark: str) -> bool:
        if self._shown_marks:
            return mark not in self._shown_marks
        if mark in self._thousands_marks or mark not in self._usual_marks:
            return True
        return mark == "." and self._delimiter == ";" and self._looks_grouped(mark)

    def _looks_grouped(self, mark: str) -> bool:
        """A program that pads 1.2 to 1.200 would not leave 900 bare."""
        return self._has_whole and mark in self._padded


def _either_way(cell: str, mark: str) -> str:
    whole, decimal = cell.strip().replace(mark, ""), cell.strip().replace(",", ".")
    return f"{quoted(cell)} may be {whole} or {decimal}; write {whole} or {cell}0"


class Labels:
    """Matches what a cell calls a city to its id."""

    def __init__(self, ids: list[str]) -> None:
        self.ids = ids
        self._exact = set(ids)
        counts = Counter(map(folded, ids))
        self._loose = {folded(name): name for name in ids if counts[folded(name)] == 1}

    def city(self, label: str) -> str | None:
        """Case, spacing, Unicode form and a number's .0 may differ, where one id then fits."""
        return label if label in self._exact else self._loose.get(folded(label))

    def index(self, labels: list[tuple[str, str]], kind: str) -> tuple[list[int], list[str]]:
        """Each city's position among the (label, place) pairs, and the faults."""
        positions: dict[str, int] = {}
        problems = []
        for position, (label, place) in enumerate(labels):
            city = self.city(label)
            if city is not None and positions.setdefault(city, position) != position:
                problems.append(f"{place}: a second {kind} for {quoted(label)}; keep one")
        if missing := [name for name in self.ids if name not in positions]:
            problems += self._missing(missing, labels, kind)
        return [positions.get(name, 0) for name in self.ids], problems

    def _missing(self, names: list[str], labels: list[tuple[str, str]], kind: str) -> Iterator[str]:
        yield f"no {kind} for {listed(names)}; add one for each, labelled with the city's id"
        for label, place in [pair for pair in labels if self.city(pair[0]) is None][:4]:
            yield f"{place}: {quoted(label)} is no city's id{suggestion(label, names)}; correct it"


def folded(label: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", label).casefold().split())
    # pandas turns a column of whole numbers into floats once a cell of it is empty.
    return whole[1] if (whole := _WHOLE_FLOAT.fullmatch(text)) else text
