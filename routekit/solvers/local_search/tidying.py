"""Cutting a plan's travel without raising its makespan."""

from random import Random
from threading import Event

from routekit.core.arrays import Routes
from routekit.core.gaps import MIN_IMPROVEMENT, ROUNDING_NOISE
from routekit.core.problem import Problem
from routekit.core.timing import Schedule, schedule
from routekit.search.limits import Limits, incumbent_of
from routekit.search.threads import run_stoppable
from routekit.solvers.local_search.annealers import new_annealer
from routekit.solvers.local_search.data import build_data
from routekit.solvers.local_search.parameters import PARAMETERS
from routekit.solvers.local_search.planning import batch_steps, tidying_settings


def tidy(problem: Problem, limits: Limits, start: Schedule) -> None:
    """One annealing run on one thread. A bound that is met does not end it."""
    halt = Event()
    run_stoppable([lambda: _anneal(problem, limits, start, halt)], lambda: False, halt.set)


def _anneal(problem: Problem, limits: Limits, start: Schedule, halt: Event) -> None:
    data, random = build_data(problem), Random(f"{limits.seed}:tidying")
    annealer = new_annealer(problem, random.getrandbits(63))
    annealer.stay_valid()
    steps = PARAMETERS.min_tidying_steps + PARAMETERS.tidying_steps_per_city * problem.size
    steps = min(steps, limits.iterations or steps)
    batch, made, progress = batch_steps(problem, steps), 0, 0.0
    checking = PARAMETERS.checking_seconds_per_city * problem.size
    annealer.start_from(start.routes, tidying_settings(problem, data, start, 0.0, random))
    seconds, quality = limits.remaining() - checking, start.quality
    found: list[Routes] = []
    while progress < 1 and limits.remaining() > checking and not halt.is_set():
        annealer.anneal(tidying_settings(problem, data, start, progress, random), batch)
        made += batch
        spent = 0.0 if limits.iterations else 1 - (limits.remaining() - checking) / seconds
        progress = max(made / steps, spent)
        # The annealer's own best would stick at a makespan that is lower by rounding alone.
        if annealer.is_valid() and _is_better(annealer.quality(), quality):
            quality = annealer.quality()
            found = [annealer.routes(), *found[: PARAMETERS.tidied_plans_kept - 1]]
    for routes in found:
        if (plan := _no_longer_than(problem, start, routes)) is not None:
            return incumbent_of(limits).offer_plan(plan, "local-search")


def _is_better(new: tuple[float, float], old: tuple[float, float]) -> bool:
    shorter = 1 - MIN_IMPROVEMENT
    ties = new[0] <= old[0] * (1 + ROUNDING_NOISE)
    return new[0] < old[0] * shorter or (ties and new[1] < old[1] * shorter)


def _no_longer_than(problem: Problem, start: Schedule, routes: Routes) -> Schedule | None:
    """The same legs added up in another order can take longer in the last digit."""
    plan = schedule(problem, routes)
    if plan.makespan > start.makespan and not problem.precedence.pairs:
        plan = schedule(
            problem, [_as_before(problem, start, plan, man) for man in range(problem.salesmen)]
        )
    return plan if plan.makespan <= start.makespan else None


def _as_before(problem: Problem, start: Schedule, plan: Schedule, man: int) -> tuple[int, ...]:
    """A route that has become too long takes its old order, if it has its old cities."""
    route = plan.routes[man]
    if plan.home[man] <= start.makespan:
        return route
    cities, kinds = set(route), problem.kinds
    olds = (old for other, old in enumerate(start.routes) if kinds[other] == kinds[man])
    return next((old for old in olds if set(old) == cities), route)
