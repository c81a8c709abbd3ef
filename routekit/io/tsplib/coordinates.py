"""Sections of points, and the distance functions that routekit has no metric for."""

import numpy as np

from routekit.core.arrays import Floats
from routekit.io.tsplib.entries import Entry, fault_at, whole_number
from routekit.io.tsplib.numbers import parse_numbers
from routekit.schema.fields import MAX_NUMBER
from routekit.wording import counted, quoted

# Each is a vector norm, rounded: its order, and the number of axes.
NORMS = {
    "MAN_2D": (1.0, 2),
    "MAN_3D": (1.0, 3),
    "MAX_2D": (np.inf, 2),
    "MAX_3D": (np.inf, 3),
    "EUC_3D": (2.0, 3),
}
# The distance between two such points is still a legal travel time.
_LARGEST_TABULATED = MAX_NUMBER / 10


def parse_points(section: Entry, size: int, axes: int, largest: float = MAX_NUMBER) -> Floats:
    """One row of coordinates per node, in the order of their numbers."""
    numbers = parse_numbers(section)
    nodes = _node_numbers(section, size, axes)
    for position in np.flatnonzero(np.abs(numbers) > largest)[:1].tolist():
        message = f"{numbers[position]:g} is past the limit of {largest:g}; use a larger unit"
        raise section.fault_in_word(position, message)
    return numbers.reshape(size, axes + 1)[np.argsort(nodes), 1:]


def tabulate(section: Entry, size: int, weight_type: str) -> tuple[Floats, Floats]:
    """The points, and the rounded distances between them."""
    order, axes = NORMS[weight_type]
    points = parse_points(section, size, axes, _LARGEST_TABULATED)
    distances = np.array([np.linalg.norm(points - point, order, axis=1) for point in points])
    return points, np.floor(distances + 0.5)


def _node_numbers(section: Entry, size: int, axes: int) -> list[int]:
    line_of: dict[int, int] = {}
    for line, words in section.rows():
        node = whole_number(words[0])
        if len(words) != axes + 1:
            problem = f"{counted(len(words), 'number')}; give the node and its {axes} coordinates"
        elif node is None or not 1 <= node <= size:
            problem = (
                f"node {quoted(words[0])} is not one of 1 to {size}; "
                "number the nodes from 1, or correct DIMENSION"
            )
        elif node in line_of:
            problem = f"node {node} already stands on line {line_of[node]}; keep one"
        else:
            line_of[node] = line
            continue
        raise fault_at(section.path, line, problem)
    if len(line_of) < size:
        missing = next(node for node in range(1, size + 1) if node not in line_of)
        raise section.fault(
            f"{section.keyword} has {len(line_of):,} of {size:,} nodes and lacks node {missing}; "
            "complete it, or correct DIMENSION"
        )
    return list(line_of)
