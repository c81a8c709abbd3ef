"""The travel times that TSPLIB's sections state: as a matrix, by points, or as an SOP."""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from routekit.core.arrays import Flags, Floats
from routekit.errors import InputError
from routekit.io.tsplib.entries import Entry, fault_at, parse_numbers, whole_number
from routekit.schema.fields import MAX_NUMBER, MAX_PRECEDENCES
from routekit.wording import counted, loop, quoted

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


def _nearest(distances: Floats) -> Floats:
    return np.floor(distances + 0.5)


# Each is a vector norm: its order, the number of axes, and the rounding. The last four are LKH's.
NORMS: dict[str, tuple[float, int, Callable[[Floats], Floats]]] = {
    "MAN_2D": (1.0, 2, _nearest),
    "MAN_3D": (1.0, 3, _nearest),
    "MAX_2D": (np.inf, 2, _nearest),
    "MAX_3D": (np.inf, 3, _nearest),
    "EUC_3D": (2.0, 3, _nearest),
    "CEIL_3D": (2.0, 3, np.ceil),
    "FLOOR_2D": (2.0, 2, np.floor),
    "FLOOR_3D": (2.0, 3, np.floor),
    "EXACT_3D": (2.0, 3, np.asarray),
}
_SAMPLED_POINTS = 50
# The distance between two such points is still a legal travel time.
_MAX_TABULATED = MAX_NUMBER / 10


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


class Rows(NamedTuple):
    """What a section lists after the number that opens each line, in the words of its faults."""

    width: int
    holds: str
    owner: str = "node"
    counted_by: str = "DIMENSION"


def parse_points(section: Entry, size: int, axes: int, largest: float = MAX_NUMBER) -> Floats:
    return parse_rows(section, size, Rows(axes, f"{axes} coordinates"), largest)


def parse_rows(section: Entry, size: int, rows: Rows, largest: float = MAX_NUMBER) -> Floats:
    """One row per node or vehicle, in the order of their numbers."""
    numbers = parse_numbers(section)
    nodes = _row_numbers(section, size, rows)
    for position in np.flatnonzero(np.abs(numbers) > largest)[:1].tolist():
        message = f"{numbers[position]:g} is past the limit of {largest:g}; use a larger unit"
        raise section.fault_in_word(position, message)
    return numbers.reshape(size, rows.width + 1)[np.argsort(nodes), 1:]


def tabulate(section: Entry, size: int, weight_type: str) -> tuple[Floats, Floats]:
    """The points, and the rounded distances between them."""
    order, axes, rounded = NORMS[weight_type]
    points = parse_points(section, size, axes, _MAX_TABULATED)
    distances = np.array([np.linalg.norm(points - point, order, axis=1) for point in points])
    return points, rounded(distances)


def typical_step(points: Floats) -> float:
    """The median distance from a point to the nearest one elsewhere, which good routes drive."""
    steps = []
    for point in points[:: max(len(points) // _SAMPLED_POINTS, 1)]:
        distances = np.linalg.norm(points - point, axis=1)
        steps.append(distances.min(initial=np.inf, where=distances > 0))
    return float(np.median(steps))


def _row_numbers(section: Entry, size: int, rows: Rows) -> list[int]:
    width, holds, owner, counted_by = rows
    line_of: dict[int, int] = {}
    for line, words in section.rows():
        node = whole_number(words[0])
        if len(words) != width + 1:
            problem = f"{counted(len(words), 'number')}; give the {owner} and its {holds}"
        elif node is None or not 1 <= node <= size:
            problem = (
                f"{owner} {quoted(words[0])} is not one of 1 to {size}; "
                f"number the {owner}s from 1, or correct {counted_by}"
            )
        elif node in line_of:
            problem = f"{owner} {node} already stands on line {line_of[node]}; keep one"
        else:
            line_of[node] = line
            continue
        raise fault_at(section.path, line, problem)
    if len(line_of) < size:
        missing = next(node for node in range(1, size + 1) if node not in line_of)
        raise section.fault(
            f"{section.keyword} has {len(line_of):,} of {size:,} {owner}s and lacks {owner} "
            f"{missing}; complete it, or correct {counted_by}"
        )
    return list(line_of)


def merge_ends(weights: Floats, section: Entry) -> dict[str, Any]:
    """An SOP is a path from node 1 to node n. Merged, they are the depot of nodes 1 to n - 1."""
    end = len(weights) - 1
    for node in np.flatnonzero(weights[0] == PRECEDENCE_MARK)[:1].tolist():
        message = f"-1 puts node {node + 1} before node 1, the start; give a travel time there"
        raise _fault_in_cell(section, weights, 0, node, message)
    for node in np.flatnonzero(weights[:, end] == PRECEDENCE_MARK)[:1].tolist():
        message = f"-1 puts node {node + 1} after node {end + 1}, the end; give a travel time there"
        raise _fault_in_cell(section, weights, node, end, message)
    matrix = weights[:-1, :-1].copy()
    matrix[1:, 0] = weights[1:-1, -1]
    follows = matrix == PRECEDENCE_MARK
    if (count := np.count_nonzero(follows)) > MAX_PRECEDENCES:
        raise section.fault(
            f"{count:,} precedences are past the limit of {MAX_PRECEDENCES:,}; "
            "leave out those that others imply"
        )
    _check_acyclic(follows, weights, section)
    ids = [str(node) for node in range(1, len(weights))]
    return {
        "matrix": np.where(follows, np.array(None), matrix).tolist(),
        "precedences": [
            [ids[before], ids[after]] for before, after in np.argwhere(follows.T).tolist()
        ],
    }


def _check_acyclic(follows: Flags, weights: Floats, section: Entry) -> None:
    predecessors = {node: np.flatnonzero(row).tolist() for node, row in enumerate(follows)}
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        cycle = error.args[1]
        names = loop([str(node + 1) for node in cycle[:-1]])
        message = f"the -1 marks form the cycle {names}; replace one with a travel time"
        raise _fault_in_cell(section, weights, cycle[1], cycle[0], message) from None


def _fault_in_cell(
    section: Entry, weights: Floats, origin: int, target: int, message: str
) -> InputError:
    repeated_dimension = sum(len(words) for _, words in section.rows()) - weights.size
    return section.fault_in_word(repeated_dimension + origin * len(weights) + target, message)
