"""Branch and bound by insertion: the hardest city goes into every slot of a partial plan.

docs/proofs.md argues it.
"""

from routekit.core.problem import Problem
from routekit.core.rules import FORMAT_1, Support, Unsupported

SUPPORT = Support("branch and bound", FORMAT_1)


def require(problem: Problem) -> None:
    SUPPORT.require(problem)
    # Only the first idle salesman is tried.
    if not problem.all_alike:
        raise Unsupported(f"{SUPPORT.name} needs salesmen who are all alike")
