"""Sparing every rule that a conflict does not need.

Rules go only once the rest is proved infeasible, so what is in hand is always a true conflict.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from routekit.core.problem import Problem
from routekit.portfolio.conflicts.clauses import Clause, keeping, road_by_road
from routekit.portfolio.conflicts.glance import glance
from routekit.search.limits import Incumbent, Limits, incumbent_of
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, heads_and_tails

# Of the time that is left, for one test; those left open get more in the next round.
SHARES = (0.01, 0.05, 0.3)
MIN_TEST_SECONDS = 0.05
MAX_ROADS_SINGLED_OUT = 2_000


def shrink(problem: Problem, clauses: list[Clause], limits: Limits) -> Iterator[list[Clause]]:
    """Ever fewer clauses that cannot all hold. The incumbent gets a note if more might go."""
    needed: set[Clause] = set()
    for share in SHARES:
        for fewer in _delete(problem, clauses, needed, limits, share):
            yield (clauses := fewer)
        roads = sum(len(clause.stops) - 1 for clause in clauses if clause.key == "road")
        if roads <= MAX_ROADS_SINGLED_OUT:
            clauses = road_by_road(clauses)
    if not needed.issuperset(clauses) and len(clauses) > 1:
        incumbent_of(limits).note("the conflict holds, but some of its rules may be to spare")


def _delete(
    problem: Problem, clauses: list[Clause], needed: set[Clause], limits: Limits, share: float
) -> Iterator[list[Clause]]:
    """Drop a block of clauses if the rest still conflicts, and else try its halves."""
    blocks = [[clause for clause in clauses if clause not in needed]]
    while blocks and limits.remaining():
        block = blocks.pop()
        dropped = set(block)
        rest = [clause for clause in clauses if clause not in dropped]
        seconds = min(limits.remaining(), max(MIN_TEST_SECONDS, share * limits.remaining()))
        # With no rule left, any plan will do.
        verdict = has_plan(problem, rest, limits, seconds) if block and rest else True
        if verdict is False:
            clauses = rest
            yield clauses
        elif len(block) > 1:
            blocks += [block[: len(block) // 2], block[len(block) // 2 :]]
        elif verdict:
            needed.update(block)


def has_plan(
    problem: Problem, clauses: list[Clause], limits: Limits, seconds: float
) -> bool | None:
    """Whether these clauses alone leave a plan; None if that stayed open."""
    relaxed = keeping(problem, clauses)
    if glance(relaxed):
        return False
    times = heads_and_tails(relaxed, lambda: not limits.remaining())
    if times.bound == inf:
        return False
    with incumbent_of(limits).off_the_clock():
        _make_ready()
    trial = Incumbent(relaxed)
    trial.on_plan = lambda plan: setattr(trial, "halted", True)
    named = {stop for clause in clauses for stop in clause.stops if stop >= problem.bases}
    return _search(relaxed, times, named, replace(limits, _deadline=seconds, _incumbent=trial))


def _make_ready() -> None:
    from routekit.solvers.bounds.strong import make_bounds_ready
    from routekit.solvers.branch_and_bound.worker import prepare

    make_bounds_ready()
    prepare()


def _search(problem: Problem, times: HeadsAndTails, named: set[int], limits: Limits) -> bool | None:
    """A large problem is searched on the stops that the clauses name, which can only refute it."""
    from routekit.solvers.branch_and_bound.core import make_core
    from routekit.solvers.branch_and_bound.search import BEYOND_ROUNDING, FIRST_CORE, Attempt
    from routekit.solvers.branch_and_bound.worker import Worker

    chosen = named if 0 < len(named) <= FIRST_CORE < problem.size else None
    core = make_core(problem, times, FIRST_CORE, limits.should_stop, chosen)
    attempt = Attempt(core, [Worker(core)], problem.longest_makespan * BEYOND_ROUNDING)
    attempt.run(limits)
    if incumbent_of(limits).best:
        return True
    return False if attempt.succeeded else None
