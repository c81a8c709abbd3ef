"""TSPTW's plain format: the number of nodes, their matrix, then a window for each."""

import re

import numpy as np

from routekit.io.reading import RawInstance, warn_of_objective
from routekit.io.source import Source
from routekit.io.tsplib.entries import Entry, fault_at, parse_numbers
from routekit.schema.fields import MAX_MATRIX_CITIES
from routekit.schema.messages import Place, json_path
from routekit.wording import counted

_COMMENT = re.compile(r"#.*")
_OPENING = re.compile(r"\s*([0-9]{1,9})[^\S\n]*\n\s*([0-9][-+0-9.,eE \t]*)(?:\n|\Z)")


def is_tsptw(source: Source) -> bool:
    """A count also opens some matrices and lists of points, but those end with their n-th row."""
    if source.is_workbook or not (opening := _OPENING.match(_COMMENT.sub("", source.head))):
        return False
    size, width = int(opening[1]), len(opening[2].split())
    rows = [row for row in _COMMENT.sub("", source.text).split("\n") if row.strip()][1:]
    if len(rows) <= size or size < 2:
        return False
    if width == size > 3:
        return len(rows[size].split()) != size
    return len(rows[-1].split()) == 2 and (
        width == size or sum(len(row.split()) for row in rows) == size * (size + 2)
    )


def read_tsptw(source: Source) -> RawInstance:
    """Node k gets the id "k", from 0. The window of node 0, the depot, is the salesman's shift."""
    text = Entry("a TSPTW file", _COMMENT.sub("", source.text), 1, source.path)
    numbers = parse_numbers(text)
    size = _size(text, numbers[:1].tolist(), len(numbers) - 1)
    first_window = 1 + size * size
    matrix = numbers[1:first_window].reshape(size, size)
    np.fill_diagonal(matrix, 0.0)
    shift, *windows = (
        {"earliest": earliest, "latest": latest}
        for earliest, latest in numbers[first_window:].reshape(size, 2).tolist()
    )
    document = {
        "depot": "0",
        "team": [shift],
        "cities": [{"id": str(node), **window} for node, window in enumerate([{}, *windows])],
        "matrix": matrix.tolist(),
    }

    def locate(place: Place) -> str:
        match place:
            case ("matrix", int(origin), int(target)):
                return f"the time from node {origin} to node {target}"
            case ("cities" | "team" as among, int(index), *_):
                return f"the window of node {index if among == 'cities' else 0}"
        return json_path(place)

    warn_of_objective(source.path)
    return RawInstance(document, str(source.path), locate, has_one_vehicle_type=True)


def _size(text: Entry, first: list[float], following: int) -> int:
    if not first or not first[0].is_integer() or not 1 <= first[0] <= MAX_MATRIX_CITIES:
        remedy = f"begin with the number of nodes, from 1 to {MAX_MATRIX_CITIES:,}"
        raise text.fault(f"this is no TSPTW file; {remedy}")
    size, (_, *rows) = int(first[0]), text.rows()
    # Rows of the matrix may be wrapped. If they are not, the line at fault can be named.
    if len(rows) == 2 * size:
        for index, (line, words) in enumerate(rows):
            needed, what = (size, "travel times") if index < size else (2, "ends of the window")
            if len(words) != needed:
                remedy = f"give the {needed} {what} of node {index % size}"
                raise fault_at(text.path, line, f"{counted(len(words), 'number')}; {remedy}")
    if following != size * (size + 2):
        raise text.fault_in_word(
            following,
            f"{counted(following, 'number')} follow the count, but {size} nodes need "
            f"{size * size:,} travel times and {size} windows; correct the rows or the count",
        )
    return size
