"""Rollout and beam search, and the estimates that rank their states, which are not bounds."""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.problem import Problem
from routekit.solvers.construction.batch import Batch, Choices, choices_in

# Each trial of a rollout costs a whole construction, so only the soonest done get one.
MAX_TRIALS = 64
MAX_CELLS = 8_000
MAX_WIDTH = 80
# A beam's work is width times cities cubed. Size alone sets the width, so that runs repeat.
MAX_WORK = 20_000_000
# For each place in the beam, this many choices pass the cheap estimate and get the dear ones.
SHORTLISTED = 5
# Routes through some cities are longer than a tree that spans them.
ROUTES_PER_TREE = 1.3


def rollout(problem: Problem, should_stop: Callable[[], bool]) -> Iterator[list[list[int]]]:
    """Try each decision, finish it by nearest neighbour, and take the one that ends best.

    Gives ever better plans, each the decisions so far with a greedy finish.
    """
    state, best = Batch.start(problem), np.inf
    trials = min(MAX_TRIALS, max(2, MAX_CELLS // problem.size))
    while not state.is_complete and not should_stop():
        choices = choices_in(state)
        tried = choices.taken(choices.done.argsort(kind="stable")[:trials])
        if not len(tried):
            return
        makespans, routes = tried.finished(should_stop)
        if routes is not None and makespans.min() < best:
            best = makespans.min()
            yield routes
        # If every trial strands, this is the quickest step, which may lead to one that does not.
        state = tried.copy_of(np.array([makespans.argmin()]))


def beam(
    problem: Problem, should_stop: Callable[[], bool], width: int | None = None
) -> Iterator[list[list[int]]]:
    """After each city, keep the states that look best, and only one of each kind.

    Gives ever better plans, each a state that the search has reached with a greedy finish.
    """
    width = width or min(MAX_WIDTH, max(1, MAX_WORK // problem.size**3))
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
    """Equal where the same cities are taken and like salesmen, in any order, stand alike."""
    parents, rows, who, cities, _ = choices
    taken, there = codes
    problem = parents.tables.problem
    weights = 2 * np.array(problem.kinds[: problem.fleet]) + 1
    standing = there[parents.at] * weights * (parents.clock < np.inf)
    kinds = (parents.blockers < 0) @ taken + standing.sum(axis=1)
    moved = (there[cities] - there[parents.at[rows, who]]) * weights[who]
    return kinds[rows] + taken[cities] + moved


def least_costs(problem: Problem, should_stop: Callable[[], bool]) -> Floats | None:
    """Per city, its service and the mean of its two shortest ways in."""
    costs, everyone = problem.service.copy(), np.arange(problem.size)
    for city in problem.stops:
        if should_stop():
            return None
        ways = np.delete(problem.travel(everyone, city), city)
        shortest = np.partition(ways, min(1, len(ways) - 1))[:2]
        costs[city] += shortest.sum(where=shortest < np.inf) / 2
    return costs


def by_least_costs(choices: Choices, costs: Floats) -> Floats:
    """The makespan if the work left were shared evenly among those who are still out."""
    parents, rows, who, cities, done = choices
    travel, is_out = parents.tables.problem.travel, parents.clock < np.inf
    work = parents.clock.sum(axis=1, where=is_out) + (costs * (parents.blockers >= 0)).sum(axis=1)
    work = work[rows] + (done - parents.clock[rows, who]) - costs[cities]
    # A closed road home says nothing yet: he may return by way of another city.
    back = done + np.nan_to_num(travel(cities, parents.tables.ends[who]), posinf=0)
    return np.maximum(work / is_out.sum(axis=1)[rows], np.maximum(parents.home[rows], back))


def by_spanning_tree(states: Batch, should_stop: Callable[[], bool]) -> Floats:
    """The same, with the work left taken from a tree, which notices cities that were left behind.

    Prim's algorithm grows it from the salesmen to the untaken cities and the ends.
    """
    problem = states.tables.problem
    rows, is_out, untaken = np.arange(len(states)), states.clock < np.inf, states.blockers >= 0
    reach = np.full(untaken.shape, np.inf)
    for here, counts in zip(states.at.T, is_out.T, strict=True):
        np.minimum(reach, states.tables.ways_from(here), out=reach, where=counts[:, None])
    ends = list(set(problem.ends))
    joined = np.where(untaken, 0.0, np.inf)
    joined[:, ends] = 0.0
    tree = np.zeros(len(states))
    for _ in range(len(problem.stops) - states.taken + len(ends)):
        if should_stop():
            break
        reach += joined
        nearest = reach.argmin(axis=1)
        tree += reach[rows, nearest]
        joined[rows, nearest] = np.inf
        np.minimum(reach, states.tables.ways_from(nearest), out=reach)
    left = ROUTES_PER_TREE * tree + (untaken * problem.service).sum(axis=1)
    shared = (states.clock.sum(axis=1, where=is_out) + left) / is_out.sum(axis=1)
    return np.maximum(shared, np.nan_to_num(states.makespans(), posinf=0))
