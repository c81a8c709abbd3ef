"""Branch and cut beside insertion, where routes are long enough for either to win."""

from collections.abc import Callable

from routekit.core.problem import Problem
from routekit.search.limits import Limits, incumbent_of, share
from routekit.solvers.branch_and_cut import suits

Search = Callable[[Limits], None]

FIRST_TURN_SECONDS = 0.5
# Insertion gains most of its bound at once, so it needs the shorter turns.
CUTTING_TURNS = 3
# The bound of branch and cut starts low and gains speed, so it may lag by this factor of the gap.
LAG = 2.0


def race(problem: Problem, limits: Limits, insertion: Search) -> Search | None:
    """They take ever longer turns. Returns branch and cut if it deserves more time."""
    incumbent = incumbent_of(limits)
    if not suits(problem, incumbent.best_bound):
        return None
    seconds = min(FIRST_TURN_SECONDS, limits.remaining() / (1 + CUTTING_TURNS))
    insertion(share(limits, seconds))
    if limits.should_stop():
        return None
    with incumbent.off_the_clock():
        from routekit.solvers.branch_and_cut.search import BranchAndCut
    cutting = BranchAndCut(problem, limits)
    while not limits.should_stop():
        cutting.run(share(limits, CUTTING_TURNS * seconds))
        seconds *= 2
        insertion(share(limits, seconds))
    if (best := incumbent.best) is None:
        return None
    keeps_up = best.makespan - cutting.bound <= LAG * (best.makespan - incumbent.best_bound)
    return cutting.run if keeps_up else None
