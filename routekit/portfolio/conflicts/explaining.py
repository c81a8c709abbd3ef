"""Where a run meets its conflict: a glance before it, and the explanation after it."""

from dataclasses import replace
from math import inf

from routekit.core.problem import Problem
from routekit.core.rules import FORMAT_2, Support
from routekit.errors import Interrupted
from routekit.portfolio.conflicts.clauses import (
    NOW,
    Clause,
    clauses_of,
    cut_of_roads,
    keeping,
    road_by_road,
)
from routekit.portfolio.conflicts.glance import Finding, glance
from routekit.portfolio.conflicts.sentences import in_words
from routekit.portfolio.conflicts.shrinking import shrink
from routekit.portfolio.method import Method
from routekit.schema.result import Result
from routekit.schema.settings import Settings
from routekit.search.limits import Incumbent, Limits, incumbent_of

GLANCE = Support("the rules themselves", FORMAT_2)
# Bettering a longer sum or cut would take all the time, for a conflict that is no clearer.
MAX_TIGHT_SHRUNK = 24


def forestalled(method: Method, finding: Finding) -> Method:
    """The method's stand-in, which gives the finding and searches for nothing."""

    def refuse(problem: Problem, limits: Limits, start: object) -> None:
        incumbent_of(limits).why_infeasible = finding.reason
        incumbent_of(limits).offer_bound(inf, GLANCE)

    return replace(method, run=refuse, foreign=False)


def explained(
    problem: Problem, result: Result, settings: Settings, finding: Finding | None
) -> Result:
    """An infeasible result with its conflict, found in what is left of the time limit.

    Ctrl-C raises Interrupted, with the conflict so far.
    """
    if result.status != "infeasible":
        return result
    clock = Incumbent(problem)
    clock.charge(result.seconds)
    limits = Limits(1, settings.seed, 0.0, None, settings.time_limit, clock, result.method)
    cut = [] if finding else cut_of_roads(problem)
    clauses = finding.clauses if finding else cut or clauses_of(problem)
    size = len(road_by_road(cut[: MAX_TIGHT_SHRUNK + 1]) or clauses)
    is_tight = bool(cut or (finding and finding.is_sum))

    def so_far() -> Result:
        found = {
            "conflict": in_words(problem, clauses),
            "seconds": round(clock.seconds(), 4),
            "notes": [*result.notes, *clock.notes],
        }
        return result.model_copy(update=found)

    try:
        if not (is_tight and size > MAX_TIGHT_SHRUNK):
            for fewer in shrink(problem, clauses, limits):
                clauses = fewer
        if finding and not is_tight:
            result = result.model_copy(update={"reason": _reason(problem, clauses, finding)})
    except KeyboardInterrupt:
        clock.note("interrupted")
        raise Interrupted(so_far()) from None
    return so_far()


def _reason(problem: Problem, clauses: list[Clause], finding: Finding) -> str:
    """It should blame no rule that was spared. A relaxed `now` would be told as an opening."""
    narrower = None if NOW in clauses else glance(keeping(problem, clauses))
    return (narrower if narrower and not narrower.is_sum else finding).reason
