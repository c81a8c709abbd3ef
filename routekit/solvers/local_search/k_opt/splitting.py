"""Cutting one round trip into a route for each salesman."""

from collections.abc import Sequence
from random import Random

import numpy as np

from routekit.core.arrays import DEPOT, Routes
from routekit.core.problem import Problem
from routekit.solvers.local_search.parameters import K_OPT

HALVINGS = 25


def split(problem: Problem, trip: Sequence[int], random: Random) -> Routes:
    """The least makespan from some random first cuts, if the times keep the triangle inequality."""
    size, twice = len(trip), np.array([*trip, *trip])
    service = problem.service[twice]
    done = np.cumsum(service + problem.travel(np.roll(twice, 1), twice))
    back = np.maximum.accumulate(done + problem.travel(twice, DEPOT))
    left = done - service - problem.travel(DEPOT, twice)
    firsts = np.array([random.randrange(size) for _ in range(K_OPT.first_cuts)])

    def cuts_within(makespan: float) -> np.ndarray:
        cuts = [firsts]
        for _ in range(problem.fleet):
            reach = np.searchsorted(back, left[cuts[-1]] + makespan, side="right")
            cuts.append(np.clip(reach, cuts[-1], firsts + size))
        return np.transpose(cuts)[cuts[-1] == firsts + size]

    low, high = 0.0, 2 * float(back[-1] - left.min()) + 1
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if len(cuts_within(middle)) else (middle, high)
    cuts = cuts_within(high)[0]
    return [route.tolist() for route in np.split(twice, cuts)[1:-1]]
