"""Rollout: try each decision, finish it by nearest neighbour, and take the one that ends best."""

from collections.abc import Callable, Iterator

import numpy as np

from routekit.core.problem import Problem
from routekit.solvers.construction.batch import Batch
from routekit.solvers.construction.choices import choices_in

# Each trial costs a whole construction, so only the choices that are done soonest get one.
MAX_TRIALS = 64
MAX_CELLS = 8_000


def rollout(problem: Problem, should_stop: Callable[[], bool]) -> Iterator[list[list[int]]]:
    """Ever better plans. Each is the decisions so far with a greedy finish."""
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
