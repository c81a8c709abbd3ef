"""The sequential ordering problem: a path from node 1 to node n, which together are our depot."""

from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from routekit.core.arrays import Flags, Floats
from routekit.errors import InputError
from routekit.io.tsplib.entries import Entry
from routekit.io.tsplib.weights import PRECEDENCE_MARK
from routekit.schema.fields import MAX_PRECEDENCES
from routekit.wording import loop

# What the library's files charge for going straight from the start to the end.
_START_TO_END = 1_000_000


def merge_ends(weights: Floats, section: Entry) -> dict[str, Any]:
    """The matrix and precedences over nodes 1 to n - 1."""
    _check_ends(weights, section)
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


def split_depot(matrix: Floats, follows: Flags) -> Floats:
    """The SOP weights of a matrix whose depot is first. follows[i, j] puts i after j."""
    size = len(matrix)
    weights = np.full((size + 1, size + 1), float(PRECEDENCE_MARK))
    weights[:-1, 1:-1] = np.where(follows, PRECEDENCE_MARK, matrix)[:, 1:]
    weights[:-1, -1] = matrix[:, 0]
    weights[0, -1] = _START_TO_END if size > 1 else 0
    np.fill_diagonal(weights, 0.0)
    return weights


def _check_ends(weights: Floats, section: Entry) -> None:
    end = len(weights) - 1
    for node in np.flatnonzero(weights[0] == PRECEDENCE_MARK)[:1].tolist():
        message = f"-1 puts node {node + 1} before node 1, the start; give a travel time there"
        raise _fault_in_cell(section, weights, 0, node, message)
    for node in np.flatnonzero(weights[:, end] == PRECEDENCE_MARK)[:1].tolist():
        message = f"-1 puts node {node + 1} after node {end + 1}, the end; give a travel time there"
        raise _fault_in_cell(section, weights, node, end, message)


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
