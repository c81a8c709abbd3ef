"""The solvers as steps of a run, and sharing time among them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from time import perf_counter

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.core.rules import Unsupported, named
from routekit.core.timing import InvalidPlan
from routekit.portfolio.racing import race
from routekit.portfolio.tidying import has_few_plans, then_tidy, try_every_plan
from routekit.search.limits import Limits, incumbent_of, part, share
from routekit.solvers import (
    branch_and_bound,
    branch_and_cut,
    construction,
    cpsat,
    labelling,
    local_search,
)
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails
from routekit.solvers.bounds.quick import prove_quick_bounds
from routekit.solvers.construction import PAPER_POLICIES, Policy
from routekit.solvers.construction.strips import strip_routes
from routekit.solvers.cpsat.importing import import_cp_sat

# A construction has no plan until its last step, so it may finish a little late.
CONSTRUCTION_GRACE_SECONDS = 1.0
CONSTRUCTING_SHARE = 0.05
SEEDING_SHARE = 0.4
# Local search gives up after this many fruitless steps, times the cube of the number of cities.
FULL_PATIENCE = 20.0
BRIEF_PATIENCE = 0.5

LookAhead = Callable[[Problem, Callable[[], bool]], Iterator[Routes]]
# Beyond this, a core of the cities says less than the other bounds do.
MAX_CITIES_SEARCHED = 2_000
# Beyond this no proof is likely, and the plan deserves most of the time.
MAX_CITIES_PROVABLE = 120
BOUNDING_SHARE = 0.15
TRIAL_SHARE = 0.15
SUITED_SHARE = 0.85
RACE_SHARE = 0.35
# With so few cities, times that suit branch and bound are proved at once.
FEW_CITIES = 24
SMALL_TRIAL_SECONDS = 0.25
TREE, LABELS = branch_and_bound.SUPPORT.name, labelling.SUPPORT.name
CUTS = branch_and_cut.SUPPORT.name
_PLANNERS = (construction, local_search, branch_and_bound, labelling, cpsat)

Searches = dict[str, Callable[[Limits], None]]
"""The exact searches that take a problem, by name."""


def construct(policy: Policy, problem: Problem, limits: Limits) -> Routes | None:
    incumbent = incumbent_of(limits)
    grace = 0.0 if incumbent.best else CONSTRUCTION_GRACE_SECONDS
    deadline = perf_counter() + limits.remaining() + grace
    return policy.construct(problem, lambda: incumbent.halted or perf_counter() > deadline)


def look_ahead(search: LookAhead, problem: Problem, limits: Limits) -> None:
    # The greedy finish of the initial state comes first, so that a plan is in hand at any size.
    if (greedy := construct(PAPER_POLICIES["nearest-neighbour"], problem, limits)) is not None:
        limits.report(greedy)
    for routes in search(problem, limits.should_stop):
        limits.report(routes)


def best_construction(problem: Problem, limits: Limits) -> None:
    if not construction.SUPPORT.covers(problem):
        return
    # Nearest neighbour goes first: it is the quickest, and mostly the best.
    for name, policy in reversed(PAPER_POLICIES.items()):
        fraction = CONSTRUCTING_SHARE if incumbent_of(limits).best else 1.0
        stage = part(limits, fraction, name)
        if (routes := construct(policy, problem, stage)) is not None:
            stage.report(routes)
        if limits.should_stop():
            return


def improve(problem: Problem, limits: Limits, patience: float) -> None:
    if limits.should_stop() or not local_search.SUPPORT.covers(problem):
        return
    with incumbent_of(limits).off_the_clock():
        from routekit.solvers.local_search.annealers import prepare
        from routekit.solvers.local_search.search import search

        prepare(problem)
    search(problem, part(limits, 1.0, "local-search"), patience)


def best_heuristic(problem: Problem, limits: Limits) -> None:
    best_construction(problem, limits)
    improve(problem, part(limits, SEEDING_SHARE), BRIEF_PATIENCE)


def bound(problem: Problem, limits: Limits) -> HeadsAndTails:
    with incumbent_of(limits).off_the_clock():
        from routekit.solvers.bounds.price_ascent import prices_suit, pricing_meanwhile
        from routekit.solvers.bounds.strong import make_bounds_ready, prove_bounds
    times = prove_quick_bounds(problem, limits)
    if problem.size <= MAX_CITIES_PROVABLE or limits.should_stop() or not prices_suit(problem):
        return prove_bounds(problem, limits, times)
    with incumbent_of(limits).off_the_clock():
        make_bounds_ready()
    with pricing_meanwhile(problem, times, limits):
        return prove_bounds(problem, limits, times)


def bound_by_prices(problem: Problem, limits: Limits, times: HeadsAndTails) -> None:
    """At the sizes where `bound` leaves it out, so as not to hold up a quick proof."""
    if FEW_CITIES < problem.size <= MAX_CITIES_PROVABLE and not limits.should_stop():
        from routekit.solvers.bounds import price_ascent

        if price_ascent.prices_suit(problem):
            price_ascent.make_prices_ready(limits)
            price_ascent.prove_by_prices(problem, times, limits)


def bounded_search(problem: Problem, limits: Limits) -> None:
    """A bound comes first, since meeting it ends the search."""
    if not incumbent_of(limits).best_bound:
        (bound if limits.gap else prove_quick_bounds)(problem, part(limits, BOUNDING_SHARE))
    improve(problem, limits, FULL_PATIENCE)


def cp_sat(problem: Problem, limits: Limits) -> None:
    _require_size(problem, cpsat.MAX_CITIES)
    bound(problem, part(limits, BOUNDING_SHARE))
    _run_cp_sat(problem, limits)


def state_space(problem: Problem, limits: Limits) -> None:
    _require_size(problem, MAX_CITIES_SEARCHED)
    refusals = _refusals(problem)
    if TREE in refusals and (LABELS in refusals or not labelling.fits(problem)):
        raise Unsupported("; ".join(refusals.values()))
    times = bound(problem, part(limits, BOUNDING_SHARE))
    searches = _try_searches(problem, limits, times)
    _go_on_with_leader(problem, limits, times, searches, otherwise=lambda: None)


def auto(problem: Problem, limits: Limits) -> None:
    if not any(solver.SUPPORT.covers(problem) for solver in _PLANNERS):
        lacking = named(local_search.SUPPORT.lacks(problem))
        raise Unsupported(f"no solver keeps all its rules; local search lacks {lacking}")
    then_tidy(_plan_and_prove, problem, limits)
    if incumbent_of(limits).best is None:
        _last_resort(problem, limits)


def _last_resort(problem: Problem, limits: Limits) -> None:
    """It comes last, since local search does better from nothing than from such a plan."""
    in_order = [city for city in problem.precedence.order if city in problem.stops]
    for routes in (strip_routes(problem), [in_order]):
        with suppress(InvalidPlan):
            limits.report(routes)
            return incumbent_of(limits).note(
                "this is a rough plan; a longer time limit improves it"
            )


def _plan_and_prove(problem: Problem, limits: Limits) -> None:
    times = bound(problem, part(limits, BOUNDING_SHARE))
    if problem.size > MAX_CITIES_SEARCHED:
        return improve(problem, limits, FULL_PATIENCE)
    labelling.bound_by_last_stops(problem, part(limits, TRIAL_SHARE))
    provable = problem.size <= MAX_CITIES_PROVABLE
    improve(problem, part(limits, 0.2 if provable else 0.85), BRIEF_PATIENCE)
    searches = _try_searches(problem, limits, times)
    if limits.should_stop():
        return
    if provable:
        improve(problem, part(limits, 0.3), 4 * BRIEF_PATIENCE)

    def fall_back() -> None:
        if problem.size <= cpsat.MAX_CITIES and (provable or problem.fleet == 1):
            try:
                return _run_cp_sat(problem, part(limits, 1.0, "cp-sat"))
            except Unsupported as refusal:
                incumbent_of(limits).note(f"left out: {refusal}")
        improve(problem, limits, FULL_PATIENCE)

    _go_on_with_leader(problem, limits, times, searches, otherwise=fall_back)


def _require_size(problem: Problem, most: int) -> None:
    if problem.size > most:
        raise Unsupported(f"it takes up to {most:,} cities, and this instance has {problem.size:,}")


def _run_cp_sat(problem: Problem, limits: Limits) -> None:
    # With the makespan settled, all that CP-SAT still does is cut the travel of several salesmen.
    if incumbent_of(limits).settled(limits.gap) and (problem.fleet == 1 or has_few_plans(problem)):
        return try_every_plan(problem, limits) if problem.fleet > 1 else None
    with incumbent_of(limits).off_the_clock():
        import_cp_sat()
        from routekit.solvers.bounds.strong import make_bounds_ready
        from routekit.solvers.cpsat.search import search

        make_bounds_ready()
    search(problem, limits)


def _refusals(problem: Problem) -> dict[str, str]:
    refusals = {}
    for name, require in ((TREE, branch_and_bound.SUPPORT.require), (LABELS, labelling.require)):
        try:
            require(problem)
        except Unsupported as refusal:
            refusals[name] = str(refusal)
    return refusals


def _try_searches(problem: Problem, limits: Limits, times: HeadsAndTails) -> Searches:
    """Give a short trial to each exact search that takes the problem."""
    searches: Searches = {}
    refusals = _refusals(problem)
    for refusal in refusals.values():
        incumbent_of(limits).note(f"left out: {refusal}")
    labelling.bound_by_last_stops(problem, part(limits, 2 * TRIAL_SHARE))
    takes_labels = LABELS not in refusals and labelling.fits(problem)
    if takes_labels and labelling.suits(problem) and not limits.should_stop():
        labelling.search(problem, part(limits, SUITED_SHARE))
    if TREE not in refusals and not limits.should_stop():
        with incumbent_of(limits).off_the_clock():
            from routekit.solvers.branch_and_bound.search import BranchAndBound
        searches[TREE] = BranchAndBound(problem, times, limits).run
        if cutting := race(problem, part(limits, RACE_SHARE), searches[TREE]):
            return {**searches, CUTS: cutting}
        trial = part(limits, TRIAL_SHARE if problem.size <= MAX_CITIES_PROVABLE else 0.5)
        searches[TREE](share(trial, SMALL_TRIAL_SECONDS) if problem.size <= FEW_CITIES else trial)
    if takes_labels and not limits.should_stop():
        searches[LABELS] = partial(labelling.search, problem)
        searches[LABELS](part(limits, TRIAL_SHARE))
    return searches


def _go_on_with_leader(
    problem: Problem,
    limits: Limits,
    times: HeadsAndTails,
    searches: Searches,
    otherwise: Callable[[], None],
) -> None:
    """The search that holds the bound suits the instance best, and gets the time that is left."""

    def run(name: str) -> None:
        if name in searches and not limits.should_stop():
            searches[name](limits)

    # One salesman's tour is left to CP-SAT first, which knows more kinds of cut.
    if problem.fleet > 1:
        run(CUTS)
    leader = incumbent_of(limits).bound_source
    bound_by_prices(problem, part(limits, BOUNDING_SHARE), times)
    if leader == LABELS:
        run(LABELS)
    if leader in searches:
        run(TREE)
    # A search returns early if it has reached its memory cap or its largest core.
    if not limits.should_stop():
        otherwise()
    run(CUTS)
    if TREE in searches:
        run(TREE)
    elif leader != LABELS:
        run(LABELS)
