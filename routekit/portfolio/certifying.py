"""Finding evidence for a result's bound, in the forms that models/verify.py checks."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

from routekit.core.gaps import ROUNDING_NOISE, bound_above, closes, just_below, safe_bound
from routekit.core.problem import Problem
from routekit.core.rules import FORMAT_2, Support
from routekit.core.timing import schedule_named
from routekit.schema.certificate import Certificate
from routekit.schema.result import Result
from routekit.search.limits import Incumbent, Limits, incumbent_of, part
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, heads_and_tails
from routekit.solvers.bounds.strong import make_bounds_ready, strongest_forest
from routekit.solvers.branch_and_bound.core import Core, make_core
from routekit.solvers.branch_and_bound.recording import refute
from routekit.solvers.branch_and_bound.search import FIRST_CORE, LARGEST_CORE
from routekit.solvers.branch_and_bound.worker import prepare

SUPPORT = Support("a certificate", FORMAT_2)
MAX_CITIES_BOUNDED = 2_000
# The verifier spends about (cities ** 2 + 500) units on a node, and does these in a second.
WORK_PER_SECOND = 2_000_000
# How long it may be kept busy with a claim that settles the instance, and with any other.
SECONDS_FOR_A_PROOF = 1_800
SECONDS_FOR_A_BOUND = 30
SMALL_CORE = 48
BISECTIONS = 7
# Of the time that is left.
SHORT_TREE_SHARE = 0.3
FOREST_SHARE = 0.4
TREE_SHARE = 0.8


@dataclass(frozen=True)
class Evidence:
    bound: float
    proof: dict[str, Any]


def certify(problem: Problem, result: Result, time_limit: float) -> Certificate:
    SUPPORT.require(problem)
    limits = Limits(1, 0, 0.0, None, time_limit, Incumbent(problem), "certificate")
    evidence = Evidence(0.0, {"kind": "none"})
    if problem.size <= MAX_CITIES_BOUNDED:
        evidence = _best_evidence(problem, result, limits)
    if result.routes is not None:
        incumbent = incumbent_of(limits)
        incumbent.offer_plan(schedule_named(problem, result.routes), result.method)
        incumbent.offer_bound(evidence.bound, SUPPORT)
        incumbent.verify()
    bound = None if evidence.bound == inf else evidence.bound
    return Certificate(routes=result.routes, lower_bound=bound, proof=evidence.proof)


def _best_evidence(problem: Problem, result: Result, limits: Limits) -> Evidence:
    """The kinds that are quick to check come first."""
    with incumbent_of(limits).off_the_clock():
        make_bounds_ready()
        prepare()
    is_settled = result.status in ("optimal", "infeasible")
    case = _Case(problem, _claim_of(result))
    if case.is_made():
        return case.best
    whole = case.core(LARGEST_CORE if is_settled else FIRST_CORE)
    if case.search(whole, case.claim, SECONDS_FOR_A_BOUND, part(limits, SHORT_TREE_SHARE)):
        return case.best
    case.add_spanning_trees(part(limits, FOREST_SHARE))
    if case.is_made():
        return case.best
    if is_settled and case.search(whole, case.claim, SECONDS_FOR_A_PROOF, part(limits, TREE_SHARE)):
        return case.best
    if case.claim < inf:
        if problem.size > SMALL_CORE:
            case.bisect(case.core(SMALL_CORE), limits)
        case.bisect(case.core(FIRST_CORE), limits)
    return case.best


def _claim_of(result: Result) -> float:
    if result.status == "infeasible":
        return inf
    if result.status == "optimal" and result.makespan is not None:
        return result.makespan
    return result.lower_bound or 0.0


class _Case:
    """The best evidence so far for a claimed bound, and the ways to better it."""

    def __init__(self, problem: Problem, claim: float) -> None:
        self._problem, self.claim = problem, claim
        self._times = times = heads_and_tails(problem)
        # Where a stop cannot be served at all, the search says so at its root.
        simple = safe_bound(times.bound, problem.integral) if times.bound < inf else 0.0
        self.best = Evidence(simple, {"kind": "heads and tails"})

    def is_made(self) -> bool:
        return self.claim < inf and closes(self.claim, self.best.bound, self._problem.integral)

    def core(self, size: int) -> Core:
        return make_core(self._problem, self._times, size, lambda: False, checkable=True)

    def search(self, core: Core, bound: float, seconds: float, limits: Limits) -> bool:
        """Whether a tree that takes so many seconds to check proves the bound."""
        found = _by_search(self._problem, core, bound, seconds, limits.should_stop)
        self.best = found or self.best
        return found is not None

    def add_spanning_trees(self, limits: Limits) -> None:
        found = _by_spanning_trees(self._problem, self._times, limits)
        if found and found.bound > self.best.bound:
            self.best = found

    def bisect(self, core: Core, limits: Limits) -> None:
        """Seek the highest bound below the claim that a short tree proves."""
        too_high = self.claim
        for _ in range(BISECTIONS):
            middle = (self.best.bound + too_high) / 2
            middle = safe_bound(middle, True) if self._problem.integral else middle
            if self.is_made() or middle <= self.best.bound:
                return
            if not self.search(core, middle, SECONDS_FOR_A_BOUND, limits):
                too_high = middle


def _by_search(
    problem: Problem, core: Core, bound: float, seconds: float, should_stop: Callable[[], bool]
) -> Evidence | None:
    # The verifier's own limit on any makespan counts delays that others imply, so it may be larger.
    beyond_any_plan = (problem.longest_makespan + 1) * (problem.size + 1)
    horizon = beyond_any_plan if bound == inf else just_below(bound, problem.integral)
    max_nodes = int(seconds * WORK_PER_SECOND / (len(core.cities) ** 2 + 500))
    if (found := refute(core, horizon, max_nodes, should_stop)) is None:
        return None
    proof = {"kind": "search", "stops": problem.named([found.stops])[0], "tree": found.tree}
    return Evidence(inf if bound == inf else bound_above(horizon, problem.integral), proof)


def _by_spanning_trees(problem: Problem, times: HeadsAndTails, limits: Limits) -> Evidence | None:
    forest = strongest_forest(problem, times, limits)
    if forest is None or (dual := forest.best) is None:
        return None
    bound = float(forest.best_alone)
    proof = {
        "kind": "spanning trees",
        "stops": problem.named([forest.relaxation.cities.tolist()])[0],
        "leaving": dual.leaving.tolist(),
        "entering": dual.entering.tolist(),
    }
    return Evidence(safe_bound(bound * (1 - ROUNDING_NOISE), problem.integral), proof)
