"""The bounds that cost one pass over the roads."""

from math import fsum, inf

import numpy as np

from routekit.bounds.windows import Windows, time_windows
from routekit.core.arrays import DEPOT
from routekit.core.gaps import safe_bound
from routekit.core.problem import Problem
from routekit.methods.limits import Limits, ledger_of
from routekit.wording import quoted


def cheapest_legs_bound(problem: Problem, windows: Windows) -> float:
    """The salesmen share every city's service and cheapest leg, and then drive home."""
    if problem.size == 1:
        return 0.0
    work = fsum(windows.cheapest_leg + problem.service)
    return work / problem.fleet + float(problem.travel(range(1, problem.size), DEPOT).min())


def prove_quick_bounds(problem: Problem, limits: Limits) -> Windows:
    ledger = ledger_of(limits)
    windows = time_windows(problem, lambda: ledger.halted or not limits.remaining())
    if windows.bound == inf:
        ledger.why_infeasible = _why_infeasible(problem, windows)
    ledger.offer_bound(safe_bound(windows.bound, problem.integral), "release and return times")
    shared_work = cheapest_legs_bound(problem, windows)
    ledger.offer_bound(safe_bound(shared_work, problem.integral), "cheapest legs")
    return windows


def _why_infeasible(problem: Problem, windows: Windows) -> str:
    order = np.array(problem.precedence.order)
    in_order = " in an order that the precedences allow" if problem.precedence.pairs else ""
    if (unreached := order[windows.head[order] == inf]).size:
        name = quoted(problem.ids[unreached[0]])
        return f"no open roads lead from the depot to {name}{in_order}"
    name = quoted(problem.ids[order[windows.tail[order] == inf][-1]])
    return f"no open roads lead from {name} back to the depot{in_order}"
