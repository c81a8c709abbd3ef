"""Performance profiles: each method's cost over the least of any method on that instance."""

from collections.abc import Callable, Sequence
from math import inf

from routekit.experiments.statistics.scores import Case, Score

# Shorter times differ by noise alone.
MIN_SECONDS = 1e-3


def makespan(score: Score) -> float:
    return score.makespan


def seconds(score: Score) -> float:
    return max(score.seconds or 0, MIN_SECONDS)


def ratios(
    cases: Sequence[Case], methods: Sequence[str], cost: Callable[[Score], float]
) -> dict[str, list[float]]:
    """Sorted, over the instances that every method was run on; infinite without a plan."""
    found: dict[str, list[float]] = {method: [] for method in methods}
    for case in cases:
        if case.infeasible or not found.keys() <= case.scores.keys():
            continue
        costs = {name: inf if own.unsolved else cost(own) for name, own in case.scores.items()}
        least = min(costs.values(), default=inf)
        for method, own in found.items():
            own.append(_ratio(costs[method], least))
    return {method: sorted(own) for method, own in found.items()}


def _ratio(cost: float, least: float) -> float:
    if cost == inf or cost > least == 0:
        return inf
    return cost / least if least else 1.0
