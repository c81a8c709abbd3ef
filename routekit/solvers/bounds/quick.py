"""The bounds that cost one pass over the roads."""

from math import fsum, inf

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.core.gaps import safe_bound
from routekit.core.problem import Problem
from routekit.core.rules import FORMAT_1, Support
from routekit.search.limits import Limits, incumbent_of
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, heads_and_tails
from routekit.wording import quoted

HEADS_AND_TAILS = Support("heads and tails", FORMAT_1)
CHEAPEST_LEGS = Support("cheapest legs", FORMAT_1)


def cheapest_legs_bound(problem: Problem, heads_tails: HeadsAndTails) -> float:
    """The salesmen share every city's service and cheapest leg, and then drive home."""
    if problem.size == 1:
        return 0.0
    work = fsum(heads_tails.cheapest_leg + problem.service)
    return work / problem.fleet + float(problem.travel(range(1, problem.size), DEPOT).min())


def prove_quick_bounds(problem: Problem, limits: Limits) -> HeadsAndTails:
    incumbent = incumbent_of(limits)
    heads_tails = heads_and_tails(problem, lambda: incumbent.halted or not limits.remaining())
    if heads_tails.bound == inf:
        incumbent.why_infeasible = _why_infeasible(problem, heads_tails)
    incumbent.offer_bound(safe_bound(heads_tails.bound, problem.integral), HEADS_AND_TAILS)
    shared_work = cheapest_legs_bound(problem, heads_tails)
    incumbent.offer_bound(safe_bound(shared_work, problem.integral), CHEAPEST_LEGS)
    return heads_tails


def _why_infeasible(problem: Problem, heads_tails: HeadsAndTails) -> str:
    order = np.array(problem.precedence.order)
    in_order = " in an order that the precedences allow" if problem.precedence.pairs else ""
    if (unreached := order[heads_tails.head[order] == inf]).size:
        name = quoted(problem.ids[unreached[0]])
        return f"no open roads lead from the depot to {name}{in_order}"
    name = quoted(problem.ids[order[heads_tails.tail[order] == inf][-1]])
    return f"no open roads lead from {name} back to the depot{in_order}"
