"""From the selected goals to a decision (eq. 20 to 22), and from decisions to routes."""

import numpy as np

from routekit.core.arrays import DEPOT, Indices
from routekit.core.problem import Problem
from routekit.solvers.construction.process import Decision
from routekit.solvers.construction.state import State


def assign_nearest(problem: Problem, state: State, cities: Indices) -> Decision:
    """Free salesmen, in index order, each take the nearest of `cities`, which are ascending."""
    decision = state.city.copy()  # Eq. 20: the busy carry on. Whoever gets nothing below waits.
    untaken = state.untaken
    for salesman in state.free.tolist():
        here = state.city[salesman]
        if len(cities):
            ways = problem.travel(here, cities)
            nearest = ways.argmin()
            if ways[nearest] != np.inf:
                decision[salesman] = cities[nearest]  # Eq. 21
                cities = cities[cities != cities[nearest]]
                untaken -= 1
        elif untaken:
            break
        elif here != DEPOT and problem.travel(here, DEPOT) != np.inf:
            decision[salesman] = DEPOT  # Eq. 22
    return decision


def extend_routes(routes: list[list[int]], state: State, decision: Decision) -> None:
    """Add to each salesman's route the city that this decision sends him to, if any."""
    for salesman in (decision != state.city).nonzero()[0].tolist():
        if decision[salesman] != DEPOT:
            routes[salesman].append(int(decision[salesman]))
