"""The row of headings in a sheet of stops."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from routekit.errors import InputError
from routekit.io.cells import Cell, Row, letters, place, text_of
from routekit.io.text import MEGABYTE
from routekit.schema.fields import MAX_CITIES
from routekit.wording import listed, quoted

MAX_SHEET_BYTES = 50 * MEGABYTE
_MAX_TITLE_ROWS = 30
# Enough to see that a sheet is past the limit.
MAX_ROWS = _MAX_TITLE_ROWS + MAX_CITIES + 1
# Of several headings for one field, the first named here is used.
HEADINGS = {
    **dict.fromkeys(("id", "name", "city", "stop"), "id"),
    **dict.fromkeys(("lat", "latitude"), "lat"),
    **dict.fromkeys(("lon", "longitude", "lng"), "lon"),
    **{field: field for field in ("x", "y", "company", "role", "service", "after")},
}


@dataclass(frozen=True)
class Header:
    row: int
    headings: list[str]
    columns: dict[str, int]

    def place(self, row: int, field: str) -> str:
        if (column := self.columns.get(field)) is None:
            return f"row {row}"
        return f"{place(row, column)} ({self.headings[column]})"


def header_score(rows: Iterable[Row]) -> int:
    """How many fields the likeliest header names."""
    return max((len(_fields(cells)) for _, cells in islice(rows, _MAX_TITLE_ROWS)), default=0)


def find_header(rows: Sequence[Row], source: str | Path) -> Header:
    if not rows:
        raise InputError("is empty; add a row of headings such as id, x, y and the stops", source)
    row, cells = max(rows[:_MAX_TITLE_ROWS], key=lambda row: len(_fields(row[1])))
    headings = [text_of(cell) for cell in cells]
    folded = [heading.casefold() for heading in headings]
    columns: dict[str, int] = {}
    problems = []
    for heading, field in HEADINGS.items():
        found = [column for column, name in enumerate(folded) if name == heading]
        if found and columns.setdefault(field, found[0]) == found[0] and len(found) > 1:
            problems.append(
                f"{place(row, found[1])}: the heading {quoted(heading)} is already in column "
                f"{letters(found[0])}; rename or remove one"
            )
    if "id" not in columns:
        problems.append(
            f"row {row}: no id column among {listed([name for name in headings if name])}; head "
            "the stops' names with id, name, city or stop (travel times go with --matrix)"
        )
    if problems:
        raise InputError(problems, source)
    return Header(row, headings, columns)


def _fields(cells: list[Cell]) -> set[str]:
    return {HEADINGS[name] for cell in cells if (name := text_of(cell).casefold()) in HEADINGS}
