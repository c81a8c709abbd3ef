"""What a table holds, whichever kind of file it came from."""

from dataclasses import dataclass

from routekit.schema.fields import plain_number


@dataclass(frozen=True)
class Unusable:
    """A workbook's cell that is neither text nor a number."""

    problem: str


Cell = str | float | Unusable
# The row's number as the user sees it, and its cells.
Row = tuple[int, list[Cell]]


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff")
    return "?" if isinstance(cell, Unusable) else str(plain_number(cell))


def letters(column: int) -> str:
    """A column, counted from 0, as spreadsheets name it."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def place(row: int, column: int) -> str:
    return f"row {row}, column {letters(column)}"
