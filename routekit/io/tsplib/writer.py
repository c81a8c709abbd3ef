"""From an instance to a TSPLIB file of the kind that the suffix names."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from routekit.core.arrays import Flags, Floats
from routekit.core.problem import Problem
from routekit.core.rules import (
    ASYMMETRY,
    CLOSED_ROADS,
    OPEN_ROUTES,
    PRECEDENCE,
    SERVICE,
    Rule,
    Support,
    named,
)
from routekit.errors import InputError, InputWarning
from routekit.io.tsplib.entries import one_line
from routekit.io.tsplib.reader import METRIC_TYPES
from routekit.io.tsplib.weights import PRECEDENCE_MARK
from routekit.schema.consistency import metric_of
from routekit.schema.fields import MAX_MATRIX_CITIES, MAX_PRECEDENCES, plain_number
from routekit.schema.instance import Instance
from routekit.wording import listed, quoted

SUPPORT = {
    "TSP": Support("a .tsp file", keeps=frozenset()),
    "ATSP": Support("a .atsp file", keeps=frozenset({ASYMMETRY})),
    # Its closed roads are those against a precedence; `_lost_roads` refuses any other.
    "SOP": Support("a .sop file", keeps=frozenset({ASYMMETRY, PRECEDENCE, CLOSED_ROADS})),
}
_USE_JSON = "write .json instead"
# What the library's files charge for going straight from the start to the end.
_START_TO_END = 1_000_000


def format_instance(instance: Instance, path: Path) -> str:
    """Refuses an instance that would become another problem, and warns of lost labels."""
    kind = path.suffix[1:].upper()
    problem = Problem.from_instance(instance)
    metric = metric_of(instance).upper()
    as_matrix = kind != "TSP" or instance.matrix is not None or metric not in METRIC_TYPES
    if lost := list(_lost_settings(problem, kind, as_matrix)):
        raise InputError(lost, path)
    if as_matrix and (lost := list(_lost_roads(problem, kind))):
        raise InputError(lost, path)
    name = one_line(instance.name)
    if labels := list(_lost_labels(instance, problem, name)):
        message = f"{path}: TSPLIB does not keep {', nor '.join(labels)}; .json keeps everything"
        warnings.warn(message, InputWarning, stacklevel=3)

    nodes = [*problem.ids, instance.depot] if kind == "SOP" else list(problem.ids)
    points = _point_lines(instance, nodes)
    if as_matrix:
        body = _matrix_lines(problem, kind, points)
    else:
        body = [f"EDGE_WEIGHT_TYPE: {metric}", "NODE_COORD_SECTION", *points]
    return "\n".join([f"NAME: {name}", f"TYPE: {kind}", f"DIMENSION: {len(nodes)}", *body, "EOF\n"])


def _point_lines(instance: Instance, nodes: list[str]) -> list[str]:
    """Empty unless every city has a point."""
    point_of = {
        city.id: f"{plain_number(city.x)} {plain_number(city.y)}"
        for city in instance.cities
        if city.x is not None and city.y is not None
    }
    if len(point_of) < len(instance.cities):
        return []
    return [f"{node} {point_of[city]}" for node, city in enumerate(nodes, start=1)]


def _matrix_lines(problem: Problem, kind: str, points: list[str]) -> list[str]:
    lines = ["EDGE_WEIGHT_TYPE: EXPLICIT", "EDGE_WEIGHT_FORMAT: FULL_MATRIX"]
    if points:
        lines.append("DISPLAY_DATA_TYPE: TWOD_DISPLAY")
    lines.append("EDGE_WEIGHT_SECTION")
    weights = problem.matrix
    if kind == "SOP":
        weights = _split_depot(weights, problem.precedence.precedes.T)
        lines.append(str(len(weights)))
    lines += (" ".join(map(str, row.astype(np.int64).tolist())) for row in weights)
    return [*lines, "DISPLAY_DATA_SECTION", *points] if points else lines


def _split_depot(matrix: Floats, follows: Flags) -> Floats:
    """The SOP weights of a matrix whose depot is first. follows[i, j] puts i after j."""
    size = len(matrix)
    weights = np.full((size + 1, size + 1), float(PRECEDENCE_MARK))
    weights[:-1, 1:-1] = np.where(follows, PRECEDENCE_MARK, matrix)[:, 1:]
    weights[:-1, -1] = matrix[:, 0]
    weights[0, -1] = _START_TO_END if size > 1 else 0
    np.fill_diagonal(weights, 0.0)
    return weights


def _lost_settings(problem: Problem, kind: str, as_matrix: bool) -> Iterator[str]:
    if problem.salesmen > 1:
        yield (
            f"TSPLIB cannot hold {problem.salesmen} salesmen; {_USE_JSON}, "
            "or write it with --salesmen 1"
        )
    for rule in SUPPORT[kind].lacks(problem):
        # Roads come second, since open routes and precedences change which of them count.
        if rule not in (CLOSED_ROADS, ASYMMETRY):
            yield _lost_rule(rule, problem, kind)
    if as_matrix and problem.size > MAX_MATRIX_CITIES:
        yield f"this needs a matrix, whose limit is {MAX_MATRIX_CITIES:,} cities; {_USE_JSON}"


def _lost_rule(rule: Rule, problem: Problem, kind: str) -> str:
    if rule is PRECEDENCE:
        return f"a .{kind.lower()} file cannot hold companies or precedences; {_USE_JSON}, or .sop"
    if rule is ASYMMETRY:
        road = _first_road(problem, problem.matrix != problem.matrix.T)
        return f"a .tsp file is symmetric, and the road {road} is not; {_USE_JSON}, or .atsp"
    lost = named([rule])
    if rule is SERVICE:
        served = [problem.ids[city] for city in np.flatnonzero(problem.service).tolist()]
        lost = f"the service times of {listed(served, 3)}"
    elif rule is CLOSED_ROADS:
        lost = f"the closed road {_first_road(problem, _closed_roads(problem))}"
    elif rule is OPEN_ROUTES:
        lost = rule.name
    return f"TSPLIB cannot hold {lost}; {_USE_JSON}"


def _closed_roads(problem: Problem) -> Flags:
    """Less those against a precedence, which no plan could use."""
    return np.isinf(problem.matrix) & ~problem.precedence.precedes.T


def _lost_roads(problem: Problem, kind: str) -> Iterator[str]:
    matrix = problem.matrix
    # No plan drives from a city to one of its predecessors, so those cells are free for the marks.
    usable = ~problem.precedence.precedes.T
    lacking = SUPPORT[kind].lacks(problem)
    if kind == "SOP" and _closed_roads(problem).any():
        lacking.append(CLOSED_ROADS)
    yield from (_lost_rule(rule, problem, kind) for rule in lacking)
    if road := _first_road(problem, usable & (matrix != np.floor(matrix))):
        yield (
            f"TSPLIB holds whole travel times, and the one {road} has a fraction; {_USE_JSON}, "
            "or round x, y distances with --metric euc_2d"
        )
    if np.count_nonzero(~usable) > MAX_PRECEDENCES:
        yield (
            f"a .sop file marks every implied precedence, here more than the limit of "
            f"{MAX_PRECEDENCES:,}; {_USE_JSON}"
        )


def _lost_labels(instance: Instance, problem: Problem, name: str) -> Iterator[str]:
    if any(city != str(node) for node, city in enumerate(problem.ids, start=1)):
        yield "the ids (the depot becomes node 1 and the other cities follow in order)"
    if name != instance.name:
        yield f"the exact name (it becomes {quoted(name)})"
    if instance.format > 1:
        yield "the clock, the team and any rule of the day that binds no plan"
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
