"""Where a grid of travel times has its labels, and which cells are its times."""

from dataclasses import dataclass
from itertools import dropwhile

from routekit.errors import InputError
from routekit.io.cells import Cell, Labels, Row, place, text_of
from routekit.io.matrix_tables import (
    Table,
    ids_by_position,
    is_nil,
    is_time,
    positions,
)
from routekit.io.reading import warn
from routekit.wording import counted, listed

# Labels stand among a row's first cells, or in its last.
_LEADING = 3
_BARE_REMEDY = "give one per city, in their order, or label the rows and columns with ids"
# A label and its place.
Label = tuple[str, str]


@dataclass(frozen=True)
class Outline:
    """As much of a row as tells the layout."""

    row: int
    length: int
    # The filled cells lie in start:end.
    start: int
    end: int
    edges: dict[int, str]
    has_nil: bool

    def text(self, column: int) -> str:
        return self.edges.get(column, "")


@dataclass(frozen=True)
class Layout:
    # A triangle's empty row may be missing.
    rows: list[Outline | None]
    columns: list[int]
    origins: list[Label]
    targets: list[Label]
    # Where each row of an upper triangle starts at the left: 0 with its diagonal, 1 without.
    skipped: int | None = None


def lacks_corner(first: list[Cell], outlines: list[Outline]) -> bool:
    """Whether the first cell is empty or a word, while the diagonal below it holds numbers."""
    start = min(row.start for row in outlines)
    corner, below = text_of(first[start]), outlines[1].text(start + 1)
    return not corner[:1].isdigit() and below[:1].isdigit()


def outline(row: int, cells: list[Cell]) -> Outline:
    columns = range(len(cells))
    start = next((at for at in columns if text_of(cells[at])), 0)
    end = next((at + 1 for at in reversed(columns) if text_of(cells[at])), 1)
    edges = {at: text_of(cells[at]) for at in (*columns[start : start + _LEADING], end - 1)}
    has_nil = "0" in cells or any(is_nil(text_of(cell)) for cell in cells)
    return Outline(row, len(cells), start, end, edges, has_nil)


def is_title(cells: list[Cell], labels: Labels, max_texts: int) -> bool:
    texts = [text for text in map(text_of, cells) if text]
    if texts and text_of(cells[0]) == "" and len(texts) == 2 and not labels.ids:
        return False
    return len(texts) <= max_texts and not any(is_time(text) or labels.city(text) for text in texts)


def find_layout(table: Table, labels: Labels) -> Layout:
    size = len(labels.ids)
    max_texts = min(2, max(size - 1, 1))
    rows = dropwhile(lambda row: is_title(row[1], labels, max_texts), table.bounded_rows())
    first = next(rows, None)
    if first is None:
        raise InputError("holds no travel times; give a row and a column per city", table.source)
    outlines = [outline(*first), *(outline(*row) for row in rows)]
    texts = [text for text in map(text_of, first[1]) if text]
    if texts == [str(size)] and len(outlines) == size + 1 > 2:
        # Many programs write the number of cities first.
        outlines = outlines[1:]
    elif _is_header(texts, len(outlines) - 1, labels):
        return _headed(table, first, outlines[1:], labels)
    if (column := _own_label_column(outlines, labels)) is not None:
        return _labelled_rows(table, outlines, column, labels)
    if len(outlines) == size > 2:
        _check_for_labels(table, first, outlines, labels)
    return _bare(table, outlines, labels.ids)


def _is_header(texts: list[str], rows_below: int, labels: Labels) -> bool:
    size = len(labels.ids)
    words = sum(not is_time(text) for text in texts)
    named = len({labels.city(text) for text in texts} - {None})
    # A row of times has two words where a label is followed by an x on the diagonal.
    marks = sum(not is_time(text) and is_nil(text) and not labels.city(text) for text in texts[1:])
    if words - marks >= 2 and (named or words == len(texts)):
        return True
    # Labels that are numbers look like times, but their header makes one row more.
    if rows_below >= size and (named >= max(size - 1, 1) or named >= len(texts) - 1 > 1):
        return not (words == 1 and labels.city(texts[0]) and named < size)
    numbered = size <= len(texts) <= size + 1 and positions(texts[-size:]) is not None
    return numbered and rows_below == size


def _headed(table: Table, header: Row, rows: list[Outline], labels: Labels) -> Layout:
    if not rows:
        problem = f"row {header[0]}: no times below the labels; add a row each"
        raise InputError(problem, table.source)
    headings, label_column = _label_column([text_of(cell) for cell in header[1]], rows, labels)
    start = next(at for at, heading in enumerate(headings) if heading)
    # Whatever stands before leading labels, such as pandas' index, is no time.
    leads = label_column is not None and not any(map(labels.city, headings[start:label_column]))
    after = label_column if label_column is not None and leads else -1
    columns = [at for at, text in enumerate(headings) if text and after < at != label_column]
    targets = [headings[at] for at in columns]
    origins = targets if label_column is None else [row.text(label_column) for row in rows]
    origins, targets = _named(origins, targets, labels, table)
    if not columns or (label_column is None and len(rows) > len(columns)):
        raise InputError(_misfit(rows[-1], len(columns), header[0]), table.source)
    counts = _triangle(rows, columns) if origins == targets else None
    last = max(columns[-1], label_column or 0)
    if problems := [
        _misfit(row, len(columns), header[0])
        for row, origin in zip(rows, origins, strict=False)
        if labels.city(origin) and (row.end > last + 1 or (row.length <= last and not counts))
    ]:
        raise InputError(problems, table.source)
    return Layout(
        [*rows],
        columns,
        [
            (text, place(row.row, label_column or 0))
            for text, row in zip(origins, rows, strict=False)
        ],
        [(text, place(header[0], at)) for text, at in zip(targets, columns, strict=True)],
        _skipped(counts),
    )


def _misfit(row: Outline, labels: int, header: int) -> str:
    return (
        f"row {row.row}: does not fit the {counted(labels, 'label')} of row {header}; "
        "give one row per label, and one cell per label, empty for a closed road"
    )


def _named(
    origins: list[str], targets: list[str], labels: Labels, table: Table
) -> tuple[list[str], list[str]]:
    """A side that is only numbered follows the other, or else the cities."""

    def is_numbered(texts: list[str]) -> bool:
        return positions(texts) is not None and not set(labels.ids) <= set(map(labels.city, texts))

    if is_numbered(origins) and is_numbered(targets) and set(origins) == set(targets):
        ids = dict(zip(targets, ids_by_position(targets, labels, table.source), strict=True))
        return [ids[text] for text in origins], [ids[text] for text in targets]
    if is_numbered(origins) and is_numbered(targets):
        origins = ids_by_position(origins, labels, table.source)
        return origins, ids_by_position(targets, labels, table.source)
    for numbered, other, side in ((origins, targets, "rows"), (targets, origins, "columns")):
        if len(origins) == len(targets) and is_numbered(numbered):
            ordered = [other[at] for at in positions(numbered) or []]
            warn(f"the numbered {side} are read as {listed(ordered, 3)}", table.source)
            return (ordered, other) if side == "rows" else (other, ordered)
    return origins, targets


def _label_column(
    headings: list[str], rows: list[Outline], labels: Labels
) -> tuple[list[str], int | None]:
    """The headings, and the column of the rows' labels: None if they follow the headings."""

    def named(column: int) -> int:
        return len({labels.city(row.text(column)) for row in rows} - {None})

    filled = [at for at, heading in enumerate(headings) if heading]
    start, first = filled[0], rows[0].start
    last = max(row.end for row in rows) - 1
    is_square = len(filled) == len(rows)
    is_numbered = len(filled) <= len(rows) and positions([headings[at] for at in filled])
    heads_times = labels.city(headings[start]) or is_numbered
    if first < start or not heads_times or headings[start] in headings[start + 1 :]:
        free = [at for at in range(first + 1, first + _LEADING) if at < len(headings)]
        words = [at for at in free if not labels.city(headings[at])]
        words = [at for at in words if not is_time(rows[0].text(at))]
        return headings, max([first, *words], key=named)
    heading = headings[last] if last < len(headings) else ""
    is_spare = not heading or not (is_square or labels.city(heading) or is_time(heading))
    if is_spare and 2 * named(last) > len(labels.ids) and named(last) > named(first):
        return headings, last
    # R writes no corner cell above the rows' labels.
    if rows[0].length == len(headings) + 1 or (last > filled[-1] and named(first)):
        return ["", *headings], 0
    return headings, None


def _own_label_column(rows: list[Outline], labels: Labels) -> int | None:
    """For rows without a header."""
    start, end = min(row.start for row in rows), max(row.end for row in rows)
    for column in (start, end - 1):
        texts = [row.text(column) for row in rows]
        named = {labels.city(text) for text in texts if not is_time(text)} - {None}
        all_named = set(labels.ids) <= set(map(labels.city, texts))
        is_extra = end - start == len(rows) + 1 and (all_named or positions(texts))
        if len(named) >= 2 or (is_extra and len(rows) >= len(labels.ids)):
            return column
    return None


def _labelled_rows(table: Table, rows: list[Outline], column: int, labels: Labels) -> Layout:
    """The columns follow the rows' order."""
    start = column + 1 if column == rows[0].start else column - len(rows)
    columns = list(range(start, start + len(rows)))
    counts, end = _triangle(rows, columns), max(columns[-1], column) + 1
    for row in rows:
        if (
            start < 0
            or row.start < min(start, column)
            or not row.end <= end <= (end if counts else row.length)
        ):
            problem = (
                f"row {row.row}: does not have a time for each of the {len(rows)} labelled rows"
            )
            raise InputError(
                f"{problem}; add those missing, or label the columns too", table.source
            )
    ids = ids_by_position([row.text(column) for row in rows], labels, table.source)
    origins = [(text, place(row.row, column)) for text, row in zip(ids, rows, strict=True)]
    if ids != labels.ids:
        warn("the columns have no labels, and are read in the order of the rows", table.source)
    return Layout([*rows], columns, origins, origins, _skipped(counts))


def _check_for_labels(table: Table, first: Row, rows: list[Outline], labels: Labels) -> None:
    """A matrix that lacks a city has the size of a bare one, if its labels are numbers."""
    start = min(row.start for row in rows)
    headings = [text for text in map(text_of, first[1][start + 1 :]) if text]
    leading = [row.text(start) for row in rows[1:]]
    named = set(map(labels.city, headings))
    missing = [name for name in labels.ids if name not in named]
    repeats = sorted(headings) == sorted(leading) and len(set(headings)) == len(headings)
    if repeats and lacks_corner(first[1], rows):
        problem = f"row {first[0]} and the first column look like labels, without {listed(missing)}"
        remedy = "add a row and a column for each city, or if they are times put 0 in the corner"
        raise InputError(f"{problem}; {remedy}", table.source)
    if len(missing) == 1 and len(rows) > 3:
        problem = f"row {first[0]} is read as times, but may be labels without {listed(missing)}"
        warn(f"{problem}; check that every city has a row and a column", table.source)


def _bare(table: Table, outlines: list[Outline], ids: list[str]) -> Layout:
    size, cities = len(ids), counted(len(ids), "city", "cities")
    rows: list[Outline | None] = [*outlines]
    columns = list(range(size))
    counts = _triangle(outlines, columns)
    if len(outlines) == size - 1 > 1:
        # A triangle without its diagonal has one empty row.
        ends = [row.end for row in outlines]
        inner = [row.text(row.end - 1 if ends[0] == 1 else row.start) for row in outlines]
        if not all(map(is_nil, inner)):
            if ends == columns[1:]:
                rows, counts = [None, *rows], [0, *ends]
            elif ends == columns[:0:-1]:
                rows, counts = [*rows, None], [*ends, 0]
            elif [row.start for row in outlines] == columns[1:]:
                rows.append(None)
    for row in outlines:
        if row.length < size and not counts:
            problem = f"row {row.row}: {counted(row.length, 'cell')} for {cities}; {_BARE_REMEDY}"
            raise InputError(problem, table.source)
    if len(rows) != size:
        raise InputError(f"{counted(len(rows), 'row')} for {cities}; {_BARE_REMEDY}", table.source)
    if not counts and any(row.length > size for row in outlines):
        columns = _filled_columns(table, outlines)
    if len(columns) != size:
        problem = f"{counted(len(columns), 'column')} for {cities}; {_BARE_REMEDY}"
        raise InputError(problem, table.source)
    names = [(name, "") for name in ids]
    return Layout(rows, columns, names, names, _skipped(counts))


def _filled_columns(table: Table, outlines: list[Outline]) -> list[int]:
    columns = range(max(row.end for row in outlines))
    empty = set(columns)
    for row, cells in table.rows():
        if row >= outlines[0].row:
            empty = {at for at in empty if at >= len(cells) or not text_of(cells[at])}
    return [at for at in columns if at not in empty]


def _triangle(rows: list[Outline], columns: list[int]) -> list[int] | None:
    """How many times each row has, if they make a triangle that leans on the left."""
    size = len(columns)
    counts = [max(row.end - columns[0], 0) for row in rows]
    rising = list(range(size + 1))
    if size < 3:
        return None
    if counts in (rising[:-1], rising[-2::-1]):
        return counts
    # Without a diagonal to show for it, this is the triangle of one city more.
    if counts == rising[1:] and all(is_nil(row.text(row.end - 1)) for row in rows):
        return counts
    if counts == rising[:0:-1] and all(is_nil(row.text(columns[0])) for row in rows):
        return counts
    return None


def _skipped(counts: list[int] | None) -> int | None:
    return len(counts) - counts[0] if counts and counts[0] > counts[-1] else None
