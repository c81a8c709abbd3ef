"""Beam search: after each city, keep the states that look best, and only one of each kind."""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from routekit.core.arrays import Indices
from routekit.core.problem import Problem
from routekit.solvers.construction.batch import Batch
from routekit.solvers.construction.choices import Choices, choices_in
from routekit.solvers.construction.estimates import by_least_costs, by_spanning_tree, least_costs

WIDEST = 80
# The work is width times cities cubed. Size alone sets the width, so that runs repeat.
MAX_WORK = 20_000_000
# For each place in the beam, this many choices pass the cheap estimate and get the dear ones.
SHORTLISTED = 5


def beam(
    problem: Problem, should_stop: Callable[[], bool], width: int | None = None
) -> Iterator[list[list[int]]]:
    """Ever better plans. Each is a state that the search has reached, with a greedy finish."""
    width = width or min(WIDEST, max(1, MAX_WORK // problem.size**3))
    if (costs := least_costs(problem, should_stop)) is None:
        return
    states, codes, best = Batch.start(problem), _codes(problem), np.inf
    while not states.is_complete and not should_stop():
        choices = choices_in(states)
        if not len(choices.rows):
            return
        ranked = by_least_costs(choices, costs).argsort(kind="stable")
        _, first_of_kind = np.unique(_kinds(choices, codes)[ranked], return_index=True)
        states = choices.taken(ranked[np.sort(first_of_kind)[: SHORTLISTED * width]])
        makespans, routes = states.finished(should_stop)
        if routes is not None and makespans.min() < best:
            best = makespans.min()
            yield routes
        # The tree is blind to precedence and the greedy finish is erratic; their sum does best.
        trees = by_spanning_tree(states, should_stop)
        states = states.copy_of(np.lexsort((trees, trees + makespans))[:width])


def _codes(problem: Problem) -> Indices:
    """Fixed 62-bit numbers per city: one for its being taken, one for a salesman's being there."""
    source = Random(0)
    return np.array([source.getrandbits(62) for _ in range(2 * problem.size)]).reshape(2, -1)


def _kinds(choices: Choices, codes: Indices) -> Indices:
    """Equal where the same cities are taken and the salesmen, in any order, stand alike."""
    parents, rows, who, cities, _ = choices
    taken, there = codes
    kinds = (parents.blockers < 0) @ taken + (there[parents.at] * (parents.clock < np.inf)).sum(1)
    return kinds[rows] + taken[cities] + there[cities] - there[parents.at[rows, who]]
