"""The constructions and local search as steps of a run."""

from collections.abc import Callable, Iterator
from time import perf_counter

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.search.limits import Limits, incumbent_of, part, share
from routekit.solvers import construction, local_search
from routekit.solvers.construction import PAPER_POLICIES, Policy

# A construction has no plan until its last step, so it may finish a little late.
CONSTRUCTION_GRACE_SECONDS = 1.0
CONSTRUCTING_SHARE = 0.05
SEEDING_SHARE = 0.4
# Local search gives up after this many fruitless steps, times the cube of the number of cities.
FULL_PATIENCE = 20.0
BRIEF_PATIENCE = 0.5

LookAhead = Callable[[Problem, Callable[[], bool]], Iterator[Routes]]


def construct(policy: Policy, problem: Problem, limits: Limits) -> Routes | None:
    incumbent = incumbent_of(limits)
    grace = 0.0 if incumbent.best else CONSTRUCTION_GRACE_SECONDS
    deadline = perf_counter() + limits.remaining() + grace
    return policy.construct(problem, lambda: incumbent.halted or perf_counter() > deadline)


def look_ahead(search: LookAhead, problem: Problem, limits: Limits) -> None:
    # The greedy finish of the initial state comes first, so that a plan is in hand at any size.
    if (greedy := construct(PAPER_POLICIES["nearest-neighbour"], problem, limits)) is not None:
        limits.report(greedy)
    for routes in search(problem, limits.should_stop):
        limits.report(routes)


def best_construction(problem: Problem, limits: Limits) -> None:
    if not construction.SUPPORT.covers(problem):
        return
    # Nearest neighbour goes first: it is the quickest, and mostly the best.
    for name, policy in reversed(PAPER_POLICIES.items()):
        fraction = CONSTRUCTING_SHARE if incumbent_of(limits).best else 1.0
        stage = share(limits, fraction * limits.remaining(), name)
        if (routes := construct(policy, problem, stage)) is not None:
            stage.report(routes)
        if limits.should_stop():
            return


def improve(problem: Problem, limits: Limits, patience: float) -> None:
    if limits.should_stop() or not local_search.SUPPORT.covers(problem):
        return
    with incumbent_of(limits).off_the_clock():
        from routekit.solvers.local_search.annealer import prepare
        from routekit.solvers.local_search.search import search

        prepare()
    search(problem, part(limits, 1.0, "local-search"), patience)


def best_heuristic(problem: Problem, limits: Limits) -> None:
    best_construction(problem, limits)
    improve(problem, part(limits, SEEDING_SHARE), BRIEF_PATIENCE)
