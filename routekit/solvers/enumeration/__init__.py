"""The proven optimum of a tiny instance, at less cost than starting a general engine."""

from math import inf

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.core.gaps import ROUNDING_NOISE
from routekit.core.problem import Problem
from routekit.core.rules import FORMAT_1, SERVICE, Support, Unsupported

NAME = "exhaustive search"
SUPPORT = Support(NAME, FORMAT_1 - {SERVICE})


def prepare() -> None:
    from routekit.search.compiled import make_ready
    from routekit.solvers.enumeration.kernels import least_makespan

    make_ready("the exhaustive search", least_makespan)


def require(problem: Problem) -> None:
    SUPPORT.require(problem)
    if any(len(before) > 1 for before in problem.predecessors):
        raise Unsupported(f"{NAME} takes one predecessor per city at most")
    # Part of a route must take no longer than the whole.
    travel = problem.matrix
    detours = (travel[:, 1:, None] + travel[1:]).min(axis=1, initial=inf)
    noise = 0.0 if problem.integral else ROUNDING_NOISE
    if (travel > detours * (1 + noise)).any():
        raise Unsupported(f"{NAME} needs the triangle inequality")
    # A salesman sets out only if the one before him does.
    if not problem.all_alike:
        raise Unsupported(f"{SUPPORT.name} needs salesmen who are all alike")


def optimum(problem: Problem, below: float = inf) -> tuple[float, list[list[int]]] | None:
    """The least makespan with its routes, or None if it is not below the given one."""
    from routekit.solvers.enumeration.kernels import BEST_ORDER, BEST_OWNER, ROWS, least_makespan

    require(problem)
    if not problem.stops:
        return (0.0, [[] for _ in range(problem.salesmen)]) if below > 0 else None
    size = problem.size
    heads = np.array([before[0] if before else DEPOT for before in problem.predecessors], np.int64)
    ways, state = np.empty((1 << (size - 1), size)), np.zeros((ROWS, size), np.int64)
    travel, arrive = problem.matrix.copy(), problem.arrive
    best = least_makespan(travel, heads, ways, state, np.zeros(size), problem.fleet, arrive, below)
    if best >= below:
        return None
    routes: list[list[int]] = [[] for _ in range(problem.salesmen)]
    owners = state[BEST_OWNER].tolist()
    for city in state[BEST_ORDER, 1:].tolist():
        routes[owners[city]].append(city)
    return best, routes
