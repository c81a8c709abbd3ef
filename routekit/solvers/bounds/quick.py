"""The bounds that cost one pass over the roads."""

from math import fsum, inf

import numpy as np

from routekit.core.gaps import safe_bound
from routekit.core.problem import Problem
from routekit.core.rules import WORKING_DAY
from routekit.search.limits import Limits, incumbent_of
from routekit.solvers.bounds import CHEAPEST_LEGS, HEADS_AND_TAILS
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, heads_and_tails
from routekit.wording import quoted

# Heads and tails that are cut short say next to nothing, and up to here they take milliseconds.
MAX_CITIES_UNHURRIED = 600


def cheapest_legs_bound(problem: Problem, times: HeadsAndTails) -> float:
    """The salesmen share every city's service and cheapest leg, and then drive home."""
    if not problem.stops or not CHEAPEST_LEGS.covers(problem):
        return 0.0
    work = fsum(times.cheapest_leg + problem.service)
    way_home = min(float(problem.travel(problem.stops, end).min()) for end in set(problem.ends))
    return min(man.earliest for man in problem.team) + work / problem.fleet + way_home


def prove_quick_bounds(problem: Problem, limits: Limits) -> HeadsAndTails:
    incumbent = incumbent_of(limits)
    hurried = problem.size > MAX_CITIES_UNHURRIED
    times = heads_and_tails(
        problem, lambda: incumbent.halted or (hurried and not limits.remaining())
    )
    if times.bound == inf and not any(rule.is_used(problem) for rule in WORKING_DAY):
        incumbent.why_infeasible = _why_infeasible(problem, times)
    shared_work = cheapest_legs_bound(problem, times)
    for source, bound in ((HEADS_AND_TAILS, times.bound), (CHEAPEST_LEGS, shared_work)):
        if source.covers(problem):
            incumbent.offer_bound(safe_bound(bound, problem.integral), source)
    return times


def _why_infeasible(problem: Problem, times: HeadsAndTails) -> str:
    order = np.array(problem.precedence.order)
    in_order = " in an order that the precedences allow" if problem.precedence.pairs else ""
    if (unreached := order[times.head[order] == inf]).size:
        name = quoted(problem.ids[unreached[0]])
        return f"no open roads lead from the depot to {name}{in_order}"
    name = quoted(problem.ids[order[times.tail[order] == inf][-1]])
    return f"no open roads lead from {name} back to the depot{in_order}"
