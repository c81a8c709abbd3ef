"""The search over states within a run's limits: ever wider sweeps, until one drops nothing."""

import sys

from routekit.core.gaps import safe_bound
from routekit.core.problem import Problem
from routekit.core.rules import FORMAT_1, Support, Unsupported
from routekit.search.incumbent import Incumbent
from routekit.search.limits import Limits, incumbent_of
from routekit.solvers.bounds.heads_and_tails import heads_and_tails

NAME = "labelling"
SUPPORT = Support(NAME, FORMAT_1)
MAX_CITIES = 64
FIRST_WIDTH = 64
# A sweep that finds nothing better suggests that only the proof is left, which wants width.
WIDENING_AFTER_GAIN, WIDENING = 4, 12
MIN_GAIN = 1e-9
_LARGEST_EXACT_INTEGER = 2.0**53


def fits(problem: Problem) -> bool:
    return problem.size <= MAX_CITIES


def search(problem: Problem, limits: Limits, most_bytes: int = 2**30) -> None:
    """Improve the run's best plan or prove it optimal; if cut short, leave the bound proved."""
    if not fits(problem):
        raise Unsupported(f"{NAME} takes up to {MAX_CITIES} cities, the depot included")
    incumbent = incumbent_of(limits)
    with incumbent.off_the_clock():
        from routekit.search.compiled import make_ready
        from routekit.solvers.labelling.labels import enter_rows
        from routekit.solvers.labelling.moves import expand
        from routekit.solvers.labelling.prices import tune
        from routekit.solvers.labelling.sweep import Sweep, widest
        from routekit.solvers.labelling.tables import build_tables, numbering

        make_ready(NAME, tune, expand, enter_rows)

    heads_tails, order = heads_and_tails(problem), numbering(problem)
    _offer(incumbent, heads_tails.bound)
    most = widest(problem.size, problem.fleet, most_bytes)
    width, tables = min(FIRST_WIDTH, most), None
    while not limits.should_stop():
        horizon = _horizon(incumbent)
        if tables is None:
            used = sum(map(bool, incumbent.best.routes)) if incumbent.best else problem.fleet
            tables = build_tables(problem, heads_tails, horizon, used)
        sweep = Sweep(tables, problem.fleet, width, limits.workers)
        while not sweep.ended and sweep.advance(_horizon(incumbent), limits.should_stop):
            if sweep.ended and (routes := sweep.routes()):
                limits.report([[order[city] for city in route] for route in routes])
            # The plan just reported is the last layer's best, so only dropped labels can beat it.
            _offer(incumbent, sweep.dropped if sweep.ended else sweep.bound)
        if limits.should_stop() or sweep.dropped > _horizon(incumbent):
            return
        if width == most:
            incumbent.note(f"{NAME} reached its memory cap of {most_bytes / 2**20:.3g} MiB")
            return
        gained = _horizon(incumbent) < horizon
        width = min(most, width * (WIDENING_AFTER_GAIN if gained else WIDENING))
        tables = None if gained else tables


def _is_exact(problem: Problem, makespan: float) -> bool:
    return problem.integral and makespan < _LARGEST_EXACT_INTEGER


def _horizon(incumbent: Incumbent) -> float:
    """The greatest makespan that is worth finding. Finite, so that inf always exceeds it."""
    if (best := incumbent.best) is None:
        return sys.float_info.max
    if _is_exact(incumbent.problem, best.makespan):
        return best.makespan - 1
    return best.makespan * (1 - MIN_GAIN)


def _offer(incumbent: Incumbent, within_horizon: float) -> None:
    """Offer a bound that holds for the plans within the horizon, capped to hold for all."""
    problem, best = incumbent.problem, incumbent.best
    if best is None:
        bound = safe_bound(within_horizon, problem.integral)
    elif not _is_exact(problem, best.makespan):
        bound = safe_bound(min(within_horizon, best.makespan * (1 - MIN_GAIN)), False)
    elif within_horizon > best.makespan - 1:
        bound = best.makespan
    else:
        bound = safe_bound(within_horizon, True)
    incumbent.offer_bound(bound, SUPPORT)
