"""The proven optimum of a tiny Euclidean instance, at less cost than starting a general engine."""

from math import inf

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.core.problem import Problem
from routekit.search.compiled import make_ready
from routekit.solvers.enumeration.kernels import BEST_ORDER, BEST_OWNER, ROWS, least_makespan

NAME = "exhaustive search"


def prepare() -> None:
    make_ready("the exhaustive search", least_makespan)


def optimum(problem: Problem, below: float = inf) -> tuple[float, list[list[int]]] | None:
    """The least makespan with its routes, or None if it is not below the given one.

    Only for what a sketch can be: round trips in the plane, companies, and no service.
    """
    size = problem.size
    heads = np.array([before[0] if before else DEPOT for before in problem.predecessors], np.int64)
    ways, state = np.empty((1 << (size - 1), size)), np.zeros((ROWS, size), np.int64)
    travel, arrive = problem.matrix.copy(), problem.rule == "arrive"
    best = least_makespan(travel, heads, ways, state, np.zeros(size), problem.fleet, arrive, below)
    if best >= below:
        return None
    routes: list[list[int]] = [[] for _ in range(problem.salesmen)]
    owners = state[BEST_OWNER].tolist()
    for city in state[BEST_ORDER, 1:].tolist():
        routes[owners[city]].append(city)
    return best, routes
