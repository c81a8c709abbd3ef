"""Rows of a CSV file, whatever separates its cells."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from routekit.errors import InputError
from routekit.io.cells import Cell, Row

SUFFIXES = (".csv", ".tsv", ".txt")
# A comma comes last because it may be a decimal mark.
_DELIMITERS = "\t;,"
_DECLARED = re.compile(r'\s*"?sep=(.)"?[;,\t ]*\n', re.IGNORECASE)
_QUOTED_LINE = re.compile(r'"((?:[^"]|"")*)"')
_MAX_LINES = 1_100_000
_MAX_ROW_LENGTH = 1_000_000
_SAMPLE = 30
# No text holds this, so it is a row of its own unless an open quote swallows it.
_END = "\0end"


@dataclass(frozen=True)
class Delimited:
    text: str
    delimiter: str
    path: Path
    start: int = 0

    def rows(self) -> Iterator[Row]:
        """The rows that hold anything, each numbered by its first line."""
        skipped = self.text.count("\n", 0, self.start)
        line = skipped + 1
        position = row_start = self.start

        def lines() -> Iterator[str]:
            nonlocal position
            while position < len(self.text):
                start, position = position, self.text.find("\n", position) + 1 or len(self.text)
                if position - row_start > _MAX_ROW_LENGTH:
                    limit = f"the limit of {_MAX_ROW_LENGTH:,} characters"
                    raise InputError(f"row {line}: is past {limit}; shorten it", self.path)
                yield self.text[start:position]
            yield _END

        reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for record in reader:
                if record == [_END]:
                    return
                if record and record[-1].endswith(_END):
                    break
                if any(map(str.strip, record)):
                    cells: list[Cell] = [*record]
                    yield line, cells
                line, row_start = skipped + reader.line_num + 1, position
        except csv.Error:
            pass
        problem = 'a cell runs on and on; close or remove the quote (") in it, or shorten it'
        raise InputError(f"row {line}: {problem}", self.path)


def unquoted_lines(text: str) -> str | None:
    """A spreadsheet that opened a CSV as one column saves each of its lines as a quoted cell."""
    lines: list[str] = []
    for line in text.split("\n"):
        if not line:
            lines.append(line)
        elif len(line) <= _MAX_ROW_LENGTH and (cell := _QUOTED_LINE.fullmatch(line)):
            lines.append(cell[1].replace('""', '"'))
        else:
            return None
    return "\n".join(lines)


def open_delimited(
    text: str, path: Path, score: Callable[[Iterable[Row]], int] = lambda rows: 0
) -> Delimited:
    """Take the declared delimiter, or else the one under which the first rows `score` best."""
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"is past the limit of {_MAX_LINES:,} lines; use a smaller file", path)
    if (declared := _DECLARED.match(text)) and declared[1] not in '" ':
        return Delimited(text, declared[1], path, declared.end())

    def fit(table: Delimited) -> tuple[int, bool]:
        rows: list[Row] = []
        try:
            rows.extend(islice(table.rows(), _SAMPLE))
        except InputError:
            # The headings above an open quote still tell the delimiter, and so the true fault.
            return score(rows), False
        return score(rows), 2 * sum(len(cells) > 1 for _, cells in rows) >= len(rows)

    # In a single column, a comma is more likely a decimal mark or part of a name.
    return max((Delimited(text, delimiter, path) for delimiter in _DELIMITERS), key=fit)
