"""Rows of cells, before any file format."""

from collections.abc import Sequence
from dataclasses import dataclass

from routekit.wording import number, printable

Cell = str | int | float | None
# No XML document may hold these two, though they are not control characters.
_NON_CHARACTERS = {0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"}


@dataclass(frozen=True)
class Table:
    """A str is always text and a number always a number, whatever either looks like."""

    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    numeric: Sequence[str] = ()
    """The headings of the columns to align right."""

    @property
    def aligned_right(self) -> list[bool]:
        return [heading in self.numeric for heading in self.headings]


def shown(cell: Cell) -> str:
    """A cell as one line for people to read."""
    if cell is None:
        return ""
    return printable(cell).translate(_NON_CHARACTERS) if isinstance(cell, str) else number(cell)


def stored(value: float) -> int | float:
    """A number without the noise that sums of floats leave in their last digits."""
    rounded = float(f"{value:.15g}")
    return int(rounded) if rounded.is_integer() else rounded
