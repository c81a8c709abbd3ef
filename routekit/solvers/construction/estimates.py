"""Guesses at the makespan that a state will end with. They rank states and are not bounds."""

from collections.abc import Callable

import numpy as np

from routekit.core.arrays import DEPOT, Floats
from routekit.core.problem import Problem
from routekit.solvers.construction.batch import Batch
from routekit.solvers.construction.choices import Choices

# Routes through some cities are longer than a tree that spans them.
ROUTES_PER_TREE = 1.3


def least_costs(problem: Problem, should_stop: Callable[[], bool]) -> Floats | None:
    """Per city, its service and the mean of its two shortest ways in."""
    costs, everyone = problem.service.copy(), np.arange(problem.size)
    for city in range(1, problem.size):
        if should_stop():
            return None
        ways = np.delete(problem.travel(everyone, city), city)
        shortest = np.partition(ways, min(1, len(ways) - 1))[:2]
        costs[city] += shortest.sum(where=shortest < np.inf) / 2
    return costs


def by_least_costs(choices: Choices, costs: Floats) -> Floats:
    """The makespan if the work left were shared evenly among those who are still out."""
    parents, rows, who, cities, done = choices
    travel, is_out = parents.network.problem.travel, parents.clock < np.inf
    work = parents.clock.sum(axis=1, where=is_out) + (costs * (parents.blockers >= 0)).sum(axis=1)
    work = work[rows] + (done - parents.clock[rows, who]) - costs[cities]
    # A closed road home says nothing yet: he may return by way of another city.
    back = done + np.nan_to_num(travel(cities, DEPOT), posinf=0)
    return np.maximum(work / is_out.sum(axis=1)[rows], np.maximum(parents.home[rows], back))


def by_spanning_tree(states: Batch, should_stop: Callable[[], bool]) -> Floats:
    """The same, with the work left taken from a tree, which notices cities that were left behind.

    Prim's algorithm grows it from the salesmen to the untaken cities and the depot.
    """
    problem, cities = states.network.problem, states.network.cities
    rows, is_out, untaken = np.arange(len(states)), states.clock < np.inf, states.blockers >= 0
    reach = np.full(untaken.shape, np.inf)
    for here, counts in zip(states.at.T, is_out.T, strict=True):
        np.minimum(reach, states.network.ways_from(here), out=reach, where=counts[:, None])
    joined = np.where(untaken | (cities == DEPOT), 0.0, np.inf)
    tree = np.zeros(len(states))
    for _ in range(problem.size - states.taken):
        if should_stop():
            break
        reach += joined
        nearest = reach.argmin(axis=1)
        tree += reach[rows, nearest]
        joined[rows, nearest] = np.inf
        np.minimum(reach, states.network.ways_from(nearest), out=reach)
    left = ROUTES_PER_TREE * tree + (untaken * problem.service).sum(axis=1)
    shared = (states.clock.sum(axis=1, where=is_out) + left) / is_out.sum(axis=1)
    return np.maximum(shared, np.nan_to_num(states.makespans(), posinf=0))
