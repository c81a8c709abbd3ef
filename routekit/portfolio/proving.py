"""The bounds and the exact engines as steps of a run, and sharing time among them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from routekit.core.problem import Problem
from routekit.core.rules import Unsupported
from routekit.portfolio.heuristics import BRIEF_PATIENCE, FULL_PATIENCE, improve
from routekit.search.limits import Limits, incumbent_of, part, share
from routekit.solvers import cpsat
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails
from routekit.solvers.bounds.quick import prove_quick_bounds
from routekit.solvers.labelling import search as states

if TYPE_CHECKING:
    from routekit.solvers.branch_and_bound.prover import Prover

# Beyond this, a core of the cities says less than the other bounds do.
MAX_CITIES_SEARCHED = 2_000
# Beyond this no proof is likely, and the plan deserves most of the time.
MAX_CITIES_PROVABLE = 120
BOUNDING_SHARE = 0.15
TRIAL_SHARE = 0.15
# With so few cities, times that suit branch and bound are proved at once.
FEW_CITIES = 24
SMALL_TRIAL_SECONDS = 0.25


def bound(problem: Problem, limits: Limits) -> HeadsAndTails:
    with incumbent_of(limits).off_the_clock():
        from routekit.solvers.bounds.strong import prove_bounds
    return prove_bounds(problem, limits)


def local_search(problem: Problem, limits: Limits) -> None:
    """A bound comes first, since meeting it ends the search."""
    if not incumbent_of(limits).best_bound:
        (bound if limits.gap else prove_quick_bounds)(problem, part(limits, BOUNDING_SHARE))
    improve(problem, limits, FULL_PATIENCE)


def cp_sat(problem: Problem, limits: Limits) -> None:
    if problem.size > cpsat.MAX_CITIES:
        raise _too_large(problem, cpsat.MAX_CITIES)
    bound(problem, part(limits, BOUNDING_SHARE))
    _run_cp_sat(problem, limits)


def state_space(problem: Problem, limits: Limits) -> None:
    if problem.size > MAX_CITIES_SEARCHED:
        raise _too_large(problem, MAX_CITIES_SEARCHED)
    heads_tails = bound(problem, part(limits, BOUNDING_SHARE))
    if prover := _try_searches(problem, limits, heads_tails):
        _go_on_with_leader(problem, limits, prover, otherwise=lambda: None)


def auto(problem: Problem, limits: Limits) -> None:
    heads_tails = bound(problem, part(limits, BOUNDING_SHARE))
    if problem.size > MAX_CITIES_SEARCHED:
        return improve(problem, limits, FULL_PATIENCE)
    provable = problem.size <= MAX_CITIES_PROVABLE
    improve(problem, part(limits, 0.2 if provable else 0.85), BRIEF_PATIENCE)
    if not (prover := _try_searches(problem, limits, heads_tails)):
        return
    if provable:
        improve(problem, part(limits, 0.3), 4 * BRIEF_PATIENCE)

    def fall_back() -> None:
        if problem.size <= cpsat.MAX_CITIES and (provable or problem.fleet == 1):
            _run_cp_sat(problem, part(limits, 1.0, "cp-sat"))
        else:
            improve(problem, limits, FULL_PATIENCE)

    _go_on_with_leader(problem, limits, prover, otherwise=fall_back)


def _too_large(problem: Problem, most: int) -> Unsupported:
    return Unsupported(f"it takes up to {most:,} cities, and this instance has {problem.size:,}")


def _run_cp_sat(problem: Problem, limits: Limits) -> None:
    with incumbent_of(limits).off_the_clock():
        from routekit.solvers.bounds.strong import make_bounds_ready
        from routekit.solvers.cpsat.search import search

        make_bounds_ready()
    search(problem, limits)


def _try_searches(problem: Problem, limits: Limits, heads_tails: HeadsAndTails) -> Prover | None:
    """Give each exact search a short spell. None if there is no need to go on."""
    if limits.should_stop():
        return None
    with incumbent_of(limits).off_the_clock():
        from routekit.solvers.branch_and_bound.prover import Prover
    prover = Prover(problem, heads_tails, limits)
    trial = part(limits, TRIAL_SHARE if problem.size <= MAX_CITIES_PROVABLE else 0.5)
    prover.run(share(trial, SMALL_TRIAL_SECONDS) if problem.size <= FEW_CITIES else trial)
    if states.fits(problem) and not limits.should_stop():
        states.search(problem, part(limits, TRIAL_SHARE))
    return None if limits.should_stop() else prover


def _go_on_with_leader(
    problem: Problem, limits: Limits, prover: Prover, otherwise: Callable[[], None]
) -> None:
    """The search that holds the bound suits the instance best, and gets the time that is left."""
    leader = incumbent_of(limits).bound_source
    if leader == states.NAME:
        states.search(problem, limits)
    if leader in (states.NAME, prover.name):
        prover.run(limits)
    # A search returns early if it has reached its memory cap or its largest core.
    if not limits.should_stop():
        otherwise()
    prover.run(limits)
