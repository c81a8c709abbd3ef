"""Branch and cut: a linear programme over each salesman's roads, and a tree over who goes where.

docs/branch-and-cut.md argues it.
"""

from routekit.core.problem import Problem
from routekit.core.rules import CLOSED_ROADS, SERVICE, Support

SUPPORT = Support("branch and cut", frozenset({SERVICE, CLOSED_ROADS}))
MAX_CITIES = 200
MAX_SALESMEN = 3
# Its programme has a row or two for each salesman and city.
MAX_VISITS = 400
# Shorter routes suit insertion.
LONG_ROUTE = 14
# Its bounds fall short by some 2e-7, and whole numbers must be told apart to the unit.
LARGEST_WHOLE = 2e6


def suits(problem: Problem, bound: float) -> bool:
    fleet, size = problem.fleet, problem.size
    fits = size <= MAX_CITIES and fleet <= MAX_SALESMEN and fleet * size <= MAX_VISITS
    if not fits or size < LONG_ROUTE * max(2, fleet) or not SUPPORT.covers(problem):
        return False
    return bound < LARGEST_WHOLE or not problem.integral
