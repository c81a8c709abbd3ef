"""The few cities that a k-opt move may join each city to."""

from typing import Any

import numpy as np

from routekit.core.problem import Problem
from routekit.solvers.local_search.data import Data
from routekit.solvers.local_search.parameters import K_OPT


def choose_candidates(problem: Problem, data: Data, directed: bool) -> tuple[Any, Any]:
    """Per city its candidates and the legs to them, nearest first.

    In a cluster or a row, the nearest cities all lie one way. So those come first that lie behind
    no candidate already chosen, as in a Gabriel graph, and the nearest others fill the list.
    """
    near, cities = data.near_after, np.arange(problem.size)
    legs = np.minimum(problem.travel(cities[:, None], near), data.closed)
    count = near.shape[1]
    rank = np.tile(np.arange(count), (problem.size, 1))
    width = min(K_OPT.candidates, count)
    chosen = np.empty((problem.size, width), np.intp)
    for turn in range(width):
        chosen[:, turn] = best = rank.argmin(axis=1)
        if not directed:
            onward = problem.travel(near[cities, best][:, None], near)
            is_behind = legs[cities, best][:, None] ** 2 + onward**2 < legs**2
            rank[is_behind & (rank < count)] += count
        rank[cities, best] = 2 * count
    chosen.sort(axis=1)
    return np.take_along_axis(near, chosen, 1), np.take_along_axis(legs, chosen, 1)
