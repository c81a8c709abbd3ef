"""A matrix with a row and a column per city: labelled or bare, square or triangular."""

from collections.abc import Iterator
from itertools import dropwhile, islice

from routekit.errors import InputError
from routekit.io.cells import Labels, text_of, word_key
from routekit.io.matrix_layouts import find_layout, is_title, lacks_corner, outline
from routekit.io.matrix_tables import (
    Table,
    TimeParser,
    is_nil,
    is_time,
    positions,
    warn_of_unused,
)
from routekit.io.reading import Matrix, warn
from routekit.io.vocabulary import TOTALS

# The column of a cell that a triangle leaves out; an empty one is put at each row's end.
_ABSENT = -1
_MAX_TITLES = 30


def read_grid(table: Table, labels: Labels) -> Matrix:
    layout = find_layout(table, labels)
    column_order, problems = labels.index(layout.targets, "column")
    row_order, faults = labels.index(layout.origins, "row")
    if problems or faults:
        raise InputError(problems or faults, table.source)
    size = len(row_order)
    matrix: Matrix = [[] if layout.rows[at] else [None] * size for at in row_order]
    cities = {own.row: city for city, at in enumerate(row_order) if (own := layout.rows[at])}
    kept = [layout.columns[at] for at in column_order]
    times = TimeParser(table)
    for row, cells in table.rows():
        if (city := cities.get(row)) is None:
            continue
        columns = kept.copy()
        if layout.skipped is not None:
            shift = row_order[city] + layout.skipped
            columns = [
                layout.columns[at - shift] if at >= shift else _ABSENT for at in column_order
            ]
        columns[city] = _ABSENT
        padding = [""] * max(layout.columns[-1] + 1 - len(cells), 0)
        matrix[city] = times.read(row, [*cells, *padding, ""], columns)
    times.check()
    warn_of_unused([text for text, _ in layout.origins + layout.targets], labels, table.source)
    for city, line in enumerate(matrix):
        line[city] = 0.0
    _mirror_triangle(matrix, sorted(range(size), key=row_order.__getitem__), table)
    return times.close_roads(matrix)


def _mirror_triangle(matrix: Matrix, order: list[int], table: Table) -> None:
    """Fill a half that is empty or all zero from the other. `order` is that of the file's rows."""

    def half(cities: list[int]) -> Iterator[tuple[int, int]]:
        return ((one, other) for at, one in enumerate(cities) for other in cities[:at])

    if len(order) < 3:
        return
    for cities, side in ((order, "below"), (order[::-1], "above")):
        blank = matrix[cities[1]][cities[0]]
        if blank or any(matrix[one][other] != blank for one, other in half(cities)):
            continue
        if any(matrix[other][one] for one, other in half(cities)):
            for one, other in half(cities):
                matrix[one][other] = matrix[other][one]
            found = f"{'only zeros' if blank == 0 else 'no times'} {side} the diagonal"
            warn(f"has {found}, so it is read as a triangle: the same time both ways", table.source)
            return


def grid_ids(table: Table) -> list[str] | None:
    """The cities of a grid that stands alone, or None if the table is not plainly a matrix."""
    top = list(islice(table.bounded_rows(), _MAX_TITLES))
    first = next(dropwhile(lambda row: is_title(row[1], Labels([]), 2), top), None)
    if first is None:
        return None
    headings = [text for text in map(text_of, first[1]) if text and word_key(text) not in TOTALS]
    outlines = []
    for row, cells in table.bounded_rows():
        if row >= first[0] and word_key(text_of(cells[0])) not in TOTALS:
            outlines.append(outline(row, cells))
        if len(outlines) > max(len(headings), len(cells)) + 2:
            return None
    if not (below := outlines[1:]):
        return None
    leading = [row.text(row.start) for row in outlines]
    worded = sum(not is_time(text) and not is_nil(text) for text in headings)
    has_diagonal = all(row.has_nil for row in below)
    for ids in (leading[1:], [row.text(row.end - 1) for row in below]):
        known = Labels(headings)
        fits = len(headings) - 1 <= len(set(ids)) == len(ids) > 1 and all(map(known.city, ids))
        # The first row of a symmetric matrix also repeats its first column.
        if fits and (worded or (has_diagonal and lacks_corner(first[1], outlines))):
            return ids
    if not has_diagonal or len(outlines) < 3:
        return None
    if len(below) == len(headings) and (worded == len(headings) or positions(headings)):
        return headings if _has_nil_diagonal(table, below[0].row, outlines[0].start) else None
    start = min(row.start for row in outlines)
    width = max(row.end for row in outlines) - start
    if worded == 1 and width == len(outlines) + 1 and not any(map(is_time, leading)):
        return leading if _has_nil_diagonal(table, first[0], start + 1) else None
    # Three numbered rows of three cells are rather id, x and y.
    is_bare = not worded and width == len(outlines) and not (width == 3 and positions(leading))
    if is_bare and _has_nil_diagonal(table, first[0], start):
        return [str(node) for node in range(1, width + 1)]
    return None


def _has_nil_diagonal(table: Table, top: int, left: int) -> bool:
    rows = enumerate((cells for row, cells in table.rows() if row >= top), start=left)
    return all(is_nil(text_of(cell)) for at, cells in rows for cell in cells[at : at + 1])
