"""What a TSPLIB file would lose of an instance: facts are refused, labels are warned of."""

from collections.abc import Iterator

import numpy as np

from routekit.core.arrays import Flags
from routekit.core.problem import Problem
from routekit.schema.fields import MAX_MATRIX_CITIES, MAX_PRECEDENCES
from routekit.schema.instance import Instance
from routekit.wording import listed, quoted

_USE_JSON = "write .json instead"


def lost_settings(problem: Problem, kind: str, as_matrix: bool) -> Iterator[str]:
    if problem.salesmen > 1:
        yield (
            f"TSPLIB cannot hold {problem.salesmen} salesmen; {_USE_JSON}, "
            "or write it with --salesmen 1"
        )
    if served := [problem.ids[city] for city in np.flatnonzero(problem.service).tolist()]:
        yield f"TSPLIB cannot hold the service times of {listed(served, most=3)}; {_USE_JSON}"
    if problem.open_routes:
        yield f"TSPLIB cannot hold open routes; {_USE_JSON}"
    if problem.precedence.pairs and problem.rule != "depart":
        yield f"TSPLIB cannot hold the rule {quoted(problem.rule)}; {_USE_JSON}"
    if problem.precedence.pairs and kind != "SOP":
        yield f"a .{kind.lower()} file cannot hold companies or precedences; {_USE_JSON}, or .sop"
    if as_matrix and problem.size > MAX_MATRIX_CITIES:
        yield f"this needs a matrix, whose limit is {MAX_MATRIX_CITIES:,} cities; {_USE_JSON}"


def lost_roads(problem: Problem, kind: str) -> Iterator[str]:
    matrix = problem.matrix
    # No plan drives from a city to one of its predecessors, so those cells are free for the marks.
    usable = ~problem.precedence.precedes.T
    if road := _first_road(problem, usable & np.isinf(matrix)):
        yield f"TSPLIB cannot hold the closed road {road}; {_USE_JSON}"
    if road := _first_road(problem, usable & (matrix != np.floor(matrix))):
        yield (
            f"TSPLIB holds whole travel times, and the one {road} has a fraction; {_USE_JSON}, "
            "or round x, y distances with --metric euc_2d"
        )
    if kind == "TSP" and (road := _first_road(problem, matrix != matrix.T)):
        yield f"a .tsp file is symmetric, and the road {road} is not; {_USE_JSON}, or .atsp"
    if np.count_nonzero(~usable) > MAX_PRECEDENCES:
        yield (
            f"a .sop file marks every implied precedence, here more than the limit of "
            f"{MAX_PRECEDENCES:,}; {_USE_JSON}"
        )


def lost_labels(instance: Instance, problem: Problem, name: str) -> Iterator[str]:
    if any(city != str(node) for node, city in enumerate(problem.ids, start=1)):
        yield "the ids (the depot becomes node 1 and the other cities follow in order)"
    if name != instance.name:
        yield f"the exact name (it becomes {quoted(name)})"
    if instance.companies:
        yield "the grouping into companies (each head office still precedes its branches)"
    if (
        problem.precedence.pairs
        and np.isfinite(problem.matrix[problem.precedence.precedes.T]).any()
    ):
        yield "the travel times against a precedence (no plan can use them)"
    if any(city.lat is not None for city in instance.cities):
        yield "the latitudes and longitudes"
    if len({city.x is None for city in instance.cities}) > 1:
        yield "the coordinates (only some cities have them)"


def _first_road(problem: Problem, cells: Flags) -> str | None:
    if not cells.any():
        return None
    origin, target = divmod(int(cells.argmax()), problem.size)
    return f"from {quoted(problem.ids[origin])} to {quoted(problem.ids[target])}"
