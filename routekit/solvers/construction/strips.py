"""A plan that costs no more than sorting the cities, for when there is no time to build one."""

from math import isqrt

import numpy as np

from routekit.core.arrays import Indices, Routes
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel


def strip_routes(problem: Problem) -> Routes:
    """Equal shares of the map. Closed roads and limits are not looked at; waits break no plan.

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
        return np.arange(problem.bases, problem.size)
    x, y = roads.x[problem.bases :], roads.y[problem.bases :]
    strip = x.argsort().argsort() // isqrt(3 * problem.size)
    return problem.bases + np.lexsort((np.where(strip % 2, -y, y), strip))
