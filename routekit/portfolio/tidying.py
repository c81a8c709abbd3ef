"""Ending a method by cutting travel at its makespan, and keeping time for that."""

from collections.abc import Callable
from contextlib import suppress
from itertools import combinations_with_replacement, pairwise, permutations, product
from math import perm

from routekit.core.problem import Problem
from routekit.core.timing import InvalidPlan, Schedule
from routekit.search.limits import Limits, incumbent_of, share
from routekit.solvers import local_search

# Shares of the time. Routes of like length have little room for detours.
BALANCED_SHARE = 0.03
UNBALANCED_SHARE = 0.3
MIN_BALANCE = 0.7
# More than tidying takes on a small instance, which so loses next to none of its time.
RESERVED_SECONDS_PER_CITY = 0.001
MIN_SECONDS = 0.05
# So few are tried one by one, which needs no compiler.
FEW_PLANS = 720


def then_tidy(step: Callable[[Problem, Limits], None], problem: Problem, limits: Limits) -> None:
    # One salesman's travel is his makespan, less the service, unless he can be kept waiting.
    if (problem.fleet == 1 and not problem.waits.any()) or not local_search.SUPPORT.covers(problem):
        return step(problem, limits)
    incumbent, seconds = incumbent_of(limits), limits.remaining()
    reserve = seconds * _share_for(problem, incumbent.best)
    stage = share(limits, seconds - min(reserve, RESERVED_SECONDS_PER_CITY * problem.size))
    step(problem, stage)
    if incumbent.best is None and not stage.remaining() and not limits.should_stop():
        step(problem, limits)
    plan = incumbent.best
    if plan is None or not plan.total_travel or incumbent.halted or not limits.remaining():
        return
    if has_few_plans(problem):
        return try_every_plan(problem, limits)
    with incumbent.off_the_clock():
        from routekit.solvers.local_search.annealers import prepare
        from routekit.solvers.local_search.tidying import tidy

        prepare(problem)
    # A count of steps keeps the clock out of the result.
    fraction = 1.0 if limits.iterations else _share_for(problem, plan)
    tidy(problem, share(limits, max(MIN_SECONDS, reserve, seconds * fraction)), plan)


def has_few_plans(problem: Problem) -> bool:
    stops = len(problem.stops)
    return stops < FEW_PLANS and perm(stops + problem.fleet - 1, stops) <= FEW_PLANS


def try_every_plan(problem: Problem, limits: Limits) -> None:
    cuts = combinations_with_replacement(range(len(problem.stops) + 1), problem.fleet - 1)
    for cut, order in product(cuts, permutations(problem.stops)):
        if not limits.remaining():
            return
        routes = [order[low:high] for low, high in pairwise((0, *cut, len(order)))]
        with suppress(InvalidPlan):
            limits.report(routes)


def _share_for(problem: Problem, plan: Schedule | None) -> float:
    if plan is None:
        return BALANCED_SHARE
    work = plan.total_travel + problem.service.sum()
    is_balanced = work >= MIN_BALANCE * problem.fleet * plan.makespan
    return BALANCED_SHARE if is_balanced else UNBALANCED_SHARE
