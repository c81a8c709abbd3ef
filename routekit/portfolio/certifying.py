"""Finding evidence for a result's bound, in the forms that models/verify.py checks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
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
FOREST_SHARE = 0.4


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
    with incumbent_of(limits).off_the_clock():
        make_bounds_ready()
        prepare()
    times = heads_and_tails(problem)
    # Where a stop cannot be served at all, the search says so at its root.
    simple = safe_bound(times.bound, problem.integral) if times.bound < inf else 0.0
    best = Evidence(simple, {"kind": "heads and tails"})
    is_settled = result.status in ("optimal", "infeasible")
    goal = inf if result.status == "infeasible" else result.lower_bound or 0.0
    if result.status == "optimal" and result.makespan is not None:
        goal = result.makespan

    def is_enough() -> bool:
        return goal < inf and closes(goal, best.bound, problem.integral)

    def attempt(core: Core, bound: float, seconds: float, stage: Limits) -> bool:
        nonlocal best
        found = _by_search(problem, core, bound, seconds, stage.should_stop)
        best = found or best
        return found is not None

    if is_enough():
        return best
    core_of = partial(make_core, problem, times, should_stop=lambda: False, checkable=True)
    whole = core_of(LARGEST_CORE if is_settled else FIRST_CORE)
    if attempt(whole, goal, SECONDS_FOR_A_BOUND, part(limits, 0.3)):
        return best
    forest = _by_spanning_trees(problem, times, part(limits, FOREST_SHARE))
    best = forest if forest and forest.bound > best.bound else best
    if is_enough() or (is_settled and attempt(whole, goal, SECONDS_FOR_A_PROOF, part(limits, 0.8))):
        return best
    for size in (SMALL_CORE, FIRST_CORE)[problem.size <= SMALL_CORE :] if goal < inf else ():
        core, too_high = core_of(size), goal
        for _ in range(BISECTIONS):
            middle = (best.bound + too_high) / 2
            middle = safe_bound(middle, True) if problem.integral else middle
            if is_enough() or middle <= best.bound:
                break
            if not attempt(core, middle, SECONDS_FOR_A_BOUND, limits):
                too_high = middle
    return best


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
