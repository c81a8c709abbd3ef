"""Priority rules besides eq. 19, and the policies that have a name."""

from math import inf

from routekit.core.arrays import DEPOT
from routekit.solvers.construction.policy import PAPER_POLICIES, Policy
from routekit.solvers.construction.priority import Goal


def most_branches(goal: Goal) -> float:
    """The numerator of eq. 19 alone."""
    return goal.unvisited_branches


def squared(goal: Goal) -> float:
    """Eq. 19 with more weight on distance."""
    return _ratio(goal.unvisited_branches, goal.a_min * goal.a_min)


def cities_left(goal: Goal) -> float:
    """Eq. 19 with the head office counted, so that a lone city is not left to the end."""
    return _ratio(goal.unvisited_branches + goal.is_head_office, goal.a_min)


def unlocking(goal: Goal) -> float:
    """Branches count only for the visit that opens them."""
    return _ratio(1 + goal.unvisited_branches * goal.is_head_office, goal.a_min)


def outlying(goal: Goal) -> float:
    """Near the salesman but far from the depot, since the rest can be done on the way home."""
    if not goal.open_cities:
        return 0.0
    ways = goal.problem.travel([[city] for city in goal.free_at], goal.open_cities).min(axis=0)
    home = float(goal.problem.travel(goal.open_cities[ways.argmin()], DEPOT))
    return inf if home == inf else _ratio(home, goal.a_min)


def _ratio(worth: float, way: float) -> float:
    if not worth:
        return 0.0
    return worth / way if way else inf


LITERAL_POLICIES = {
    "algorithm-1-literal": Policy(goals="free", literal=True),
    "algorithm-2-literal": Policy(goals="salesmen", literal=True),
}
RULE_POLICIES = {
    "rule-" + rule.__name__.replace("_", "-"): Policy(rule)
    for rule in (most_branches, squared, cities_left, unlocking, outlying)
}
NAMED_POLICIES = PAPER_POLICIES | LITERAL_POLICIES | RULE_POLICIES
