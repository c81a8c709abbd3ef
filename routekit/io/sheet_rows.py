"""Which rows of a sheet are stops, and what their merged cells hold."""

import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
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


def layout_notes(layout: Layout, header: Header, records: list[Record]) -> Iterator[str]:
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
            yield f"row {listed(rows)}, though {how}, as a stop (delete it if it is none)"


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
    sums = _Sums()
    for row, cells in body:
        own = {role: cells[at] for role, at in header.columns.items() if at < len(cells)}
        texts = {role: text for role, cell in own.items() if (text := text_of(cell))}
        if len(texts) > 1 and all(text == header.heading(role) for role, text in texts.items()):
            skipped["repeated headings"].append(row)
            continue
        figures = dict(_figures(own, header))
        label = texts.get("id") or next(filter(None, map(text_of, cells)), "")
        adds_up = sums.match(figures)
        if _says_total(label) or "id" not in texts:
            placed = [axis for axis in _AXES if axis in texts]
            unplaced = header.has_coordinates() and not placed
            summed = adds_up >= set(placed) if placed else bool(adds_up)
            if (unplaced or summed) if _says_total(label) else (unplaced and summed):
                skipped["a total"].append(row)
                sums.start_group()
                continue
        is_last_sum = row == body[-1][0] and len(records) > 2 and len(adds_up) == len(figures) > 2
        if word_key(label) in TOTALS or is_last_sum:
            doubtful.append(row)
        sums.add(figures)
        records.append((row, own))
    notes += [f"row {listed(rows)} as {what}, not a stop" for what, rows in skipped.items()]
    if doubtful:
        warn(f"row {listed(doubtful)} is read as a stop; if it is a total, remove it", source)
    return records


class _Sums:
    """Each column's sum and count, over all the stops so far and over those since a subtotal."""

    def __init__(self) -> None:
        self._spans: list[dict[str, tuple[float, int]]] = [{}, {}]

    def start_group(self) -> None:
        self._spans[1] = {}

    def add(self, figures: dict[str, float]) -> None:
        for span in self._spans:
            for role, value in figures.items():
                total, count = span.get(role, (0, 0))
                span[role] = total + value, count + 1

    def match(self, figures: dict[str, float]) -> set[str]:
        """The roles whose figure is the sum or the mean of several above it."""
        return {
            role
            for span in self._spans
            for role, (total, count) in span.items()
            if role in figures and count > 1
            if any(math.isclose(figures[role], total / by, rel_tol=1e-6) for by in (1, count))
        }


def _says_total(label: str) -> bool:
    words = re.findall(r"\w+", label[:100])
    return bool(words) and not TOTALS.isdisjoint(map(word_key, (words[0], words[-1])))


def _figures(own: dict[str, Cell], header: Header) -> Iterator[tuple[str, float]]:
    reader = Quantities()
    for role, cell in own.items():
        if (kind := ROLES[role].kind) not in ("text", "pair"):
            with suppress(ValueError):
                if (value := reader.read(cell, role, kind, header.unit(role))) is not None:
                    yield role, value
