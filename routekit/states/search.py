"""The search over states within a run's limits: ever wider sweeps, until one drops nothing."""

import sys

from routekit.bounds.windows import time_windows
from routekit.core.gaps import safe_bound
from routekit.core.problem import Problem
from routekit.methods.ledger import Ledger
from routekit.methods.limits import Limits, TooLarge, ledger_of

NAME = "the search over states"
MOST_CITIES = 64
FIRST_WIDTH = 64
# A sweep that finds nothing better suggests that only the proof is left, which wants width.
WIDENING_AFTER_GAIN, WIDENING = 4, 12
LEAST_GAIN = 1e-9
_LARGEST_EXACT_INTEGER = 2.0**53


def fits(problem: Problem) -> bool:
    return problem.size <= MOST_CITIES


def search(problem: Problem, limits: Limits, most_bytes: int = 2**30) -> None:
    """Improve the run's best plan or prove it optimal; if cut short, leave the bound proved."""
    if not fits(problem):
        raise TooLarge(f"{NAME} takes up to {MOST_CITIES} cities, the depot included")
    ledger = ledger_of(limits)
    with ledger.off_the_clock():
        from routekit.compiled import make_ready
        from routekit.states.labels import enter_rows
        from routekit.states.moves import expand
        from routekit.states.prices import tune
        from routekit.states.sweep import Sweep, widest
        from routekit.states.tables import build_tables, numbering

        make_ready(NAME, tune, expand, enter_rows)

    windows, order = time_windows(problem), numbering(problem)
    _offer(ledger, windows.bound)
    most = widest(problem.size, problem.fleet, most_bytes)
    width, tables = min(FIRST_WIDTH, most), None
    while not limits.should_stop():
        horizon = _horizon(ledger)
        if tables is None:
            used = sum(map(bool, ledger.best.routes)) if ledger.best else problem.fleet
            tables = build_tables(problem, windows, horizon, used)
        sweep = Sweep(tables, problem.fleet, width, limits.workers)
        while not sweep.ended and sweep.advance(_horizon(ledger), limits.should_stop):
            if sweep.ended and (routes := sweep.routes()):
                limits.report([[order[city] for city in route] for route in routes])
            # The plan just reported is the last layer's best, so only dropped labels can beat it.
            _offer(ledger, sweep.dropped if sweep.ended else sweep.bound)
        if limits.should_stop() or sweep.dropped > _horizon(ledger):
            return
        if width == most:
            ledger.note(f"{NAME} reached its memory cap of {most_bytes / 2**20:.3g} MiB")
            return
        gained = _horizon(ledger) < horizon
        width = min(most, width * (WIDENING_AFTER_GAIN if gained else WIDENING))
        tables = None if gained else tables


def _is_exact(problem: Problem, makespan: float) -> bool:
    return problem.integral and makespan < _LARGEST_EXACT_INTEGER


def _horizon(ledger: Ledger) -> float:
    """The greatest makespan that is worth finding. Finite, so that inf always exceeds it."""
    if (best := ledger.best) is None:
        return sys.float_info.max
    if _is_exact(ledger.problem, best.makespan):
        return best.makespan - 1
    return best.makespan * (1 - LEAST_GAIN)


def _offer(ledger: Ledger, within_horizon: float) -> None:
    """Offer a bound that holds for the plans within the horizon, capped to hold for all."""
    problem, best = ledger.problem, ledger.best
    if best is None:
        bound = safe_bound(within_horizon, problem.integral)
    elif not _is_exact(problem, best.makespan):
        bound = safe_bound(min(within_horizon, best.makespan * (1 - LEAST_GAIN)), False)
    elif within_horizon > best.makespan - 1:
        bound = best.makespan
    else:
        bound = safe_bound(within_horizon, True)
    ledger.offer_bound(bound, NAME)
