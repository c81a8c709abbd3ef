"""Rollout and beam search as steps of a run."""

from collections.abc import Callable, Iterator

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.portfolio.heuristics import construct
from routekit.search.limits import Limits
from routekit.solvers.construction import PAPER_POLICIES

LookAhead = Callable[[Problem, Callable[[], bool]], Iterator[Routes]]


def look_ahead(search: LookAhead, problem: Problem, limits: Limits) -> None:
    # The greedy finish of the initial state comes first, so that a plan is in hand at any size.
    if (greedy := construct(PAPER_POLICIES["nearest-neighbour"], problem, limits)) is not None:
        limits.report(greedy)
    for routes in search(problem, limits.should_stop):
        limits.report(routes)
