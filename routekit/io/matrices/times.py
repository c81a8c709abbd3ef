"""The cells of a CSV matrix as travel times."""

from collections.abc import Iterator
from contextlib import suppress

from routekit.io.shared_numbers import Shared
from routekit.io.sheets.cells import Cell, place, text_of
from routekit.io.sheets.delimited import Delimited
from routekit.io.sheets.numbers import Numbers
from routekit.schema.fields import MAX_NUMBER
from routekit.wording import quoted

Matrix = list[list[float | None]]
_CLOSED = ("null", "inf")
# One of them may turn out to lie on the diagonal.
_MAX_FAULTS_PER_ROW = 3


class Times:
    def __init__(self, table: Delimited) -> None:
        self._table = table
        self._numbers = Numbers(table.delimiter)
        self._known = Shared(self._time)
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
