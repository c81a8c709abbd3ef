"""Labelling over the states of the paper's process: ever wider sweeps, until one drops nothing.

docs/labelling.md argues it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from routekit.core.problem import Problem
from routekit.core.rules import (
    CAPACITY,
    FIRST,
    FORMAT_2,
    STOP_COUNTS,
    TOGETHER,
    WINDOWS,
    Support,
    Unsupported,
)
from routekit.search.limits import Limits, incumbent_of

if TYPE_CHECKING:
    from routekit.solvers.labelling.widening import Widening

SUPPORT = Support("labelling", FORMAT_2)
# A label does not know who served which city.
FOR_SEVERAL = Support(
    "labelling for several salesmen", FORMAT_2 - {CAPACITY, STOP_COUNTS, FIRST, TOGETHER}
)
MAX_CITIES = 64
# Shortest ways are found for each horizon, in cubic time.
MAX_CITIES_BOUNDED = 400


def require(problem: Problem) -> None:
    SUPPORT.require(problem)
    if problem.fleet > 1:
        FOR_SEVERAL.require(problem)
    # A label lists the salesmen by place, without names.
    if not problem.all_alike:
        raise Unsupported(f"{SUPPORT.name} needs salesmen who are all alike")


def fits(problem: Problem) -> bool:
    return len(problem.stops) < MAX_CITIES


def suits(problem: Problem) -> bool:
    """Whether it is the search to try first: windows leave a lone salesman few labels."""
    return problem.fleet == 1 and WINDOWS.is_used(problem)


def search(problem: Problem, limits: Limits, max_bytes: int = 2**30) -> None:
    """Improve the run's best plan or prove it optimal; if cut short, leave the bound proved."""
    require(problem)
    if not fits(problem):
        raise Unsupported(f"{SUPPORT.name} takes up to {MAX_CITIES} cities, the depot included")
    _widening(problem, limits).run(max_bytes)


def bound_by_last_stops(problem: Problem, limits: Limits) -> None:
    """Bound a route that suits labelling but does not fit it. Leaves any other problem alone."""
    is_too_long = suits(problem) and not fits(problem) and problem.size <= MAX_CITIES_BOUNDED
    if is_too_long and SUPPORT.covers(problem) and not limits.should_stop():
        _widening(problem, limits).bound_by_last_stops()


def _widening(problem: Problem, limits: Limits) -> Widening:
    with incumbent_of(limits).off_the_clock():
        from routekit.solvers.labelling.widening import Widening, prepare

        prepare()
    return Widening(problem, limits)
