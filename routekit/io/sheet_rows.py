"""Which rows of a sheet are stops, and what their merged cells hold."""

import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from routekit.errors import InputError
from routekit.io.cells import MAX_CELLS, Cell, Layout, Row, place, text_of, word_key
from routekit.io.headings import Header
from routekit.io.quantities import Quantities
from routekit.io.reading import warn
from routekit.io.vocabulary import DITTOS, ROLES, TOTALS
from routekit.wording import listed, quoted

# A row's number, and its cells by role.
Record = tuple[int, dict[str, Cell]]
_AXES = ("x", "y", "lat", "lon", "coordinates")


def unmerged(rows: list[Row], layout: Layout, source: str) -> list[Row]:
    """A cell merged downwards stands in each of its rows."""
    numbers = [row for row, _ in rows]
    filled = [(row, list(cells)) for row, cells in rows]
    room = MAX_CELLS
    for merged in layout.merged:
        start, end = bisect_left(numbers, merged.top), bisect_right(numbers, merged.bottom)
        if start == end or numbers[start] != merged.top or merged.left >= len(rows[start][1]):
            continue
        for _, cells in filled[start + 1 : end]:
            padding = max(merged.left + 1 - len(cells), 0)
            if (room := room - 1 - padding) < 0:
                raise InputError(f"is past the limit of {MAX_CELLS:,} cells; unmerge some", source)
            cells += [""] * padding
            cells[merged.left] = rows[start][1][merged.left]
    return filled


def layout_notes(
    layout: Layout, header: Header, records: list[Record], what: str = "a stop"
) -> Iterator[str]:
    ranges = [
        merged
        for merged in layout.merged
        if merged.bottom > header.row
        and any(merged.left <= column <= merged.right for column in header.columns.values())
    ]
    if down := [str(merged) for merged in ranges if merged.bottom > merged.top]:
        yield f"the merged cells {listed(down)} as holding for each of their rows"
    if across := [str(merged) for merged in ranges if merged.right > merged.left]:
        yield f"the merged cells {listed(across)} as holding for their first column only"
    for how, marked in (("hidden", layout.hidden_rows), ("struck-out", layout.struck_rows)):
        if rows := [row for row, _ in records if row in marked]:
            yield f"row {listed(rows)}, though {how}, as {what} (delete it if it is none)"


def resolve_dittos(records: list[Record], notes: list[str]) -> None:
    """Any other column refuses a ditto mark, but it would pass for a company's name."""
    rows = []
    for (_, above), (row, own) in pairwise(records):
        if text_of(own.get("company", "")).casefold() in DITTOS:
            own["company"] = above.get("company", "")
            rows.append(row)
    if rows:
        notes.append(f"the ditto in row {listed(rows)} as the company above it")


def overflows(body: list[Row], header: Header, delimiter: str) -> Iterator[str]:
    """A delimiter within a value shifts the rest of its row, which must not pass unseen."""
    for row, cells in body:
        for column in range(len(header.headings), len(cells)):
            if text := text_of(cells[column]):
                yield (
                    f"{place(row, column)}: {quoted(text)} lies beyond the last heading; add a "
                    f"heading, or put quotes around values that hold {quoted(delimiter)}"
                )
                break


def stop_records(body: list[Row], header: Header, source: str, notes: list[str]) -> list[Record]:
    """Leaves out totals and repeated headings. A stop may be called Total, so figures decide."""
    records: list[Record] = []
    skipped: dict[str, list[int]] = defaultdict(list)
    doubtful = []
    sums = _Sums(records, header)
    headings = {role: header.heading(role) for role in header.columns}
    for row, cells in body:
        own = {role: cells[at] for role, at in header.columns.items() if at < len(cells)}
        texts = {role: text for role, cell in own.items() if (text := text_of(cell))}
        if len(texts) > 1 and texts.items() <= headings.items():
            skipped["repeated headings"].append(row)
            continue
        label = texts.get("id") or next(filter(None, map(text_of, cells)), "")
        says_total = _says_total(label)
        placed = [axis for axis in _AXES if axis in texts]
        unplaced = not placed and header.has_coordinates()
        if says_total or (unplaced and "id" not in texts):
            adds_up = {role for role in sums.figures(own) if sums.match(own, role)}
            summed = adds_up >= set(placed) if placed else bool(adds_up)
            if (unplaced or summed) if says_total else summed:
                skipped["a total"].append(row)
                sums.start_group()
                continue
        figures = sums.figures(own) if row == body[-1][0] and len(records) > 2 else []
        is_last_sum = len(figures) > 2 and all(sums.match(own, role) for role in figures)
        if is_last_sum or (says_total and word_key(label) in TOTALS):
            doubtful.append(row)
        records.append((row, own))
    notes += [f"row {listed(rows)} as {what}, not a stop" for what, rows in skipped.items()]
    if doubtful:
        warn(f"row {listed(doubtful)} is read as a stop; if it is a total, remove it", source)
    return records


class _Sums:
    """Compares a figure with those above it. Few rows ask, so a column is added up on demand."""

    def __init__(self, records: list[Record], header: Header) -> None:
        self._records = records
        self._reader = Quantities()
        self._units = {role: header.unit(role) for role in header.columns}
        self._group_start = 0
        # By role, the sum and the count of the figures before each record.
        self._running: dict[str, list[tuple[float, int]]] = defaultdict(lambda: [(0, 0)])

    def start_group(self) -> None:
        self._group_start = len(self._records)

    def figures(self, own: dict[str, Cell]) -> list[str]:
        """The roles under which the row has one."""
        return [role for role in own if self._figure(own, role) is not None]

    def match(self, own: dict[str, Cell], role: str) -> bool:
        """Whether it is the sum or the mean of all above it, or of those since a subtotal."""
        running, figure = self._running[role], self._figure(own, role) or 0
        for _, above in self._records[len(running) - 1 :]:
            (total, count), value = running[-1], self._figure(above, role)
            running.append((total, count) if value is None else (total + value, count + 1))
        total, count = running[-1]
        return any(
            math.isclose(figure, (total - before) / by, rel_tol=1e-6)
            for before, counted in (running[0], running[self._group_start])
            if count - counted > 1
            for by in (1, count - counted)
        )

    def _figure(self, own: dict[str, Cell], role: str) -> float | None:
        if (kind := ROLES[role].kind) not in ("number", "degrees", "duration", "amount"):
            return None
        try:
            return self._reader.read(own.get(role, ""), role, kind, self._units[role])
        except ValueError:
            return None


def _says_total(label: str) -> bool:
    words = re.findall(r"\w+", label[:100])
    return bool(words) and not TOTALS.isdisjoint(map(word_key, (words[0], words[-1])))
