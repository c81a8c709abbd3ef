"""From an instance to a TSPLIB file of the kind that the suffix names."""

import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from routekit.core.problem import Problem
from routekit.errors import InputError, InputWarning
from routekit.io.tsplib import losses, sop
from routekit.io.tsplib.keywords import METRIC_TYPES
from routekit.schema.consistency import metric_of
from routekit.schema.fields import plain_number
from routekit.schema.instance import Instance
from routekit.wording import printable


def format_instance(instance: Instance, path: Path) -> str:
    """Refuses an instance that would become another problem, and warns of lost labels."""
    kind = path.suffix[1:].upper()
    problem = Problem.from_instance(instance)
    metric = metric_of(instance).upper()
    as_matrix = kind != "TSP" or instance.matrix is not None or metric not in METRIC_TYPES
    _refuse(losses.lost_settings(problem, kind, as_matrix), path)
    if as_matrix:
        _refuse(losses.lost_roads(problem, kind), path)
    name = one_line(instance.name)
    if labels := list(losses.lost_labels(instance, problem, name)):
        message = f"{path}: TSPLIB does not keep {', nor '.join(labels)}; .json keeps everything"
        warnings.warn(message, InputWarning, stacklevel=3)

    nodes = [*problem.ids, instance.depot] if kind == "SOP" else list(problem.ids)
    points = _point_lines(instance, nodes)
    if as_matrix:
        body = _matrix_lines(problem, kind, points)
    else:
        body = [f"EDGE_WEIGHT_TYPE: {metric}", "NODE_COORD_SECTION", *points]
    return "\n".join([f"NAME: {name}", f"TYPE: {kind}", f"DIMENSION: {len(nodes)}", *body, "EOF\n"])


def one_line(name: str) -> str:
    """A line break in a name would start a keyword."""
    return printable(" ".join(name.split()))


def _refuse(problems: Iterable[str], path: Path) -> None:
    if found := list(problems):
        raise InputError(found, path)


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
        weights = sop.split_depot(weights, problem.precedence.precedes.T)
        lines.append(str(len(weights)))
    lines += (" ".join(map(str, row.astype(np.int64).tolist())) for row in weights)
    return [*lines, "DISPLAY_DATA_SECTION", *points] if points else lines
