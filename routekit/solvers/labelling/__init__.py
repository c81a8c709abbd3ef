"""Labelling over the states of the paper's process: ever wider sweeps, until one drops nothing.

docs/labelling.md argues it.
"""

import sys

from routekit.core.gaps import bound_above, just_below, safe_bound
from routekit.core.problem import Problem
from routekit.core.rules import FORMAT_1, Support, Unsupported
from routekit.search.limits import Incumbent, Limits, incumbent_of
from routekit.solvers.bounds.heads_and_tails import heads_and_tails

SUPPORT = Support("labelling", FORMAT_1)
MAX_CITIES = 64
FIRST_WIDTH = 64
# A sweep that finds nothing better suggests that only the proof is left, which wants width.
WIDENING_AFTER_GAIN, WIDENING = 4, 12


def require(problem: Problem) -> None:
    SUPPORT.require(problem)
    # A label lists the salesmen by place, without names.
    if not problem.all_alike:
        raise Unsupported(f"{SUPPORT.name} needs salesmen who are all alike")


def fits(problem: Problem) -> bool:
    return problem.size <= MAX_CITIES


def search(problem: Problem, limits: Limits, max_bytes: int = 2**30) -> None:
    """Improve the run's best plan or prove it optimal; if cut short, leave the bound proved."""
    require(problem)
    if not fits(problem):
        raise Unsupported(f"{SUPPORT.name} takes up to {MAX_CITIES} cities, the depot included")
    incumbent = incumbent_of(limits)
    with incumbent.off_the_clock():
        from routekit.search.compiled import make_ready
        from routekit.solvers.bounds.paths import pass_through
        from routekit.solvers.labelling.labels import enter_rows
        from routekit.solvers.labelling.moves import expand
        from routekit.solvers.labelling.sweep import Sweep, widest
        from routekit.solvers.labelling.tables import build_tables, numbering
        from routekit.solvers.labelling.trees import tune

        make_ready(SUPPORT.name, tune, expand, enter_rows, pass_through)

    times, order = heads_and_tails(problem), numbering(problem)
    _offer(incumbent, times.bound)
    max_width = widest(problem.size, problem.fleet, max_bytes)
    width, tables = min(FIRST_WIDTH, max_width), None
    while not limits.should_stop():
        horizon = _horizon(incumbent)
        if tables is None:
            used = sum(map(bool, incumbent.best.routes)) if incumbent.best else problem.fleet
            tables = build_tables(problem, times, horizon, used)
        sweep = Sweep(tables, problem.fleet, width, limits.workers)
        while not sweep.ended and sweep.advance(_horizon(incumbent), limits.should_stop):
            if sweep.ended and (routes := sweep.routes()):
                limits.report([[order[city] for city in route] for route in routes])
            # The plan just reported is the last layer's best, so only dropped labels can beat it.
            _offer(incumbent, sweep.dropped if sweep.ended else sweep.bound)
        if limits.should_stop() or sweep.dropped > _horizon(incumbent):
            return
        if width == max_width:
            incumbent.note(f"{SUPPORT.name} reached its memory cap of {max_bytes / 2**20:.3g} MiB")
            return
        gained = _horizon(incumbent) < horizon
        width = min(max_width, width * (WIDENING_AFTER_GAIN if gained else WIDENING))
        tables = None if gained else tables


def _horizon(incumbent: Incumbent) -> float:
    """The greatest makespan that is worth finding. Finite, so that inf always exceeds it."""
    best = incumbent.best
    return just_below(best.makespan, incumbent.problem.integral) if best else sys.float_info.max


def _offer(incumbent: Incumbent, within_horizon: float) -> None:
    """Offer a bound that holds for the plans within the horizon, capped to hold for all."""
    horizon, integral = _horizon(incumbent), incumbent.problem.integral
    if incumbent.best and within_horizon > horizon:
        incumbent.offer_bound(bound_above(horizon, integral), SUPPORT)
    else:
        incumbent.offer_bound(safe_bound(within_horizon, integral), SUPPORT)
