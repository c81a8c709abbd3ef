"""Rollout and beam search as steps of a run."""

from collections.abc import Callable, Iterator

from routekit.construction import PAPER_POLICIES
from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.methods.heuristics import construct
from routekit.methods.limits import Limits

LookAhead = Callable[[Problem, Callable[[], bool]], Iterator[Routes]]


def look_ahead(search: LookAhead, problem: Problem, limits: Limits) -> None:
    # The greedy finish of the initial state comes first, so that a plan is in hand at any size.
    if (greedy := construct(PAPER_POLICIES["nearest-neighbour"], problem, limits)) is not None:
        limits.report(greedy)
    for routes in search(problem, limits.should_stop):
        limits.report(routes)
