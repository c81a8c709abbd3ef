"""EDGE_WEIGHT_SECTION, in each of its nine layouts."""

import numpy as np

from routekit.core.arrays import Flags, Floats
from routekit.io.tsplib.entries import Entry
from routekit.io.tsplib.numbers import parse_numbers
from routekit.schema.fields import MAX_NUMBER
from routekit.wording import counted

PRECEDENCE_MARK = -1

# Whether the numbers fill the lower triangle row by row, and whether the diagonal is among them.
# In a symmetric matrix, one triangle by columns is the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (False, False),
    "LOWER_ROW": (True, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_COL": (True, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_COL": (True, True),
    "LOWER_DIAG_COL": (False, True),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)


def parse_weights(section: Entry, size: int, layout: str, *, sop: bool) -> Floats:
    """The square matrix, with a zero diagonal."""
    numbers = parse_numbers(section)
    # Most SOP files repeat the dimension before the weights.
    skipped = int(sop and len(numbers) > 0 and numbers[0] == size)
    stated = _stated_cells(size, layout)
    found, needed = len(numbers) - skipped, np.count_nonzero(stated)
    if found != needed:
        raise section.fault(
            f"{section.keyword} has {counted(found, 'weight')}, but {layout} with DIMENSION {size} "
            f"needs {needed:,}; correct the weights, DIMENSION or EDGE_WEIGHT_FORMAT"
        )
    matrix = np.zeros((size, size))
    matrix[stated] = numbers[skipped:]
    np.fill_diagonal(matrix, 0.0)

    illegal = (matrix < 0) | (matrix > MAX_NUMBER)
    if sop:
        illegal &= matrix != PRECEDENCE_MARK
    if illegal.any():
        cell = int(illegal.argmax())
        origin, target = divmod(cell, size)
        raise section.fault_in_word(
            skipped + int(np.count_nonzero(stated.ravel()[:cell])),
            f"the weight from node {origin + 1} to node {target + 1} is {matrix[origin, target]:g}"
            f"; give a number from 0 to {MAX_NUMBER:g} (-1 marks a precedence in TYPE SOP only)",
        )
    return matrix if layout == "FULL_MATRIX" else matrix + matrix.T


def _stated_cells(size: int, layout: str) -> Flags:
    if layout == "FULL_MATRIX":
        return np.ones((size, size), dtype=bool)
    lower, diagonal = _TRIANGLES[layout]
    triangle = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    return triangle if lower else triangle.T
