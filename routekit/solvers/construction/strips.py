"""A plan that costs no more than sorting the cities, for when there is no time to build one."""

from math import isqrt

import numpy as np

from routekit.core.arrays import Indices, Routes
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel


def strip_routes(problem: Problem) -> Routes:
    """Equal shares of the map. Closed roads are not looked at.

    All routes follow one order that keeps the precedences, so they cannot deadlock.
    """
    depth = [0] * problem.size
    for city in problem.precedence.order:
        depth[city] = max((depth[before] + 1 for before in problem.predecessors[city]), default=0)
    shares = np.array_split(_along_strips(problem), problem.fleet)
    return [sorted(cities.tolist(), key=depth.__getitem__) for cities in shares]


def _along_strips(problem: Problem) -> Indices:
    """The stops, up one strip of the map and down the next; as listed if times are tabled."""
    roads = problem.roads
    if isinstance(roads, MatrixTravel):
        return np.arange(1, problem.size)
    x, y = roads.x[1:], roads.y[1:]
    strip = x.argsort().argsort() // isqrt(3 * problem.size)
    return 1 + np.lexsort((np.where(strip % 2, -y, y), strip))
