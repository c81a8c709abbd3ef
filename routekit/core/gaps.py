"""When a bound proves a plan optimal, and when the two contradict each other."""

from math import ceil, floor, isfinite
from typing import Any

OPTIMALITY_TOLERANCE = 1e-6
# Adding up 20,000 floats in another order moves the sum by less than this share.
ROUNDING_NOISE = 1e-11
MIN_IMPROVEMENT = 1e-9
# A time or load keeps its limit up to `limit * LIMIT_SLACK`. A proof must allow as much.
LIMIT_SLACK = 1 + 1e-9
_LARGEST_EXACT_INTEGER = 2.0**53


def generous(limit: Any) -> Any:
    """A limit, or an array of them, as a proof may use it: with its slack, and room for noise."""
    return limit * (LIMIT_SLACK + ROUNDING_NOISE)


def closes(makespan: float, bound: float, integral: bool) -> bool:
    """Whether the bound proves the makespan optimal."""
    if integral and makespan < _LARGEST_EXACT_INTEGER:
        return bound >= makespan
    return bound >= makespan * (1 - OPTIMALITY_TOLERANCE)


def contradicts(makespan: float, bound: float) -> bool:
    return bound > makespan * (1 + ROUNDING_NOISE)


def relative_gap(makespan: float | None, bound: float | None, integral: bool) -> float | None:
    if makespan is None or bound is None:
        return None
    if closes(makespan, bound, integral):
        return 0.0
    return (makespan - bound) / bound if bound > 0 else None


def safe_bound(computed: float, integral: bool) -> float:
    """A bound computed in floats, less its possible noise, then raised to a whole number."""
    if not isfinite(computed):
        return computed
    shaved = max(0.0, computed * (1 - ROUNDING_NOISE))
    return float(ceil(shaved)) if integral else shaved


def just_below(makespan: float, integral: bool) -> float:
    """The longest makespan that counts as better than this one."""
    if integral and makespan < _LARGEST_EXACT_INTEGER:
        return makespan - 1
    return makespan * (1 - MIN_IMPROVEMENT)


def must_rule_out(makespan: float, integral: bool) -> float:
    """A short horizon that still proves the makespan optimal, if no plan keeps to it."""
    if integral and makespan < _LARGEST_EXACT_INTEGER:
        return makespan - 1
    return makespan * (1 - OPTIMALITY_TOLERANCE + MIN_IMPROVEMENT)


def bound_above(horizon: float, integral: bool) -> float:
    """The bound that holds once no plan is found to keep to the horizon."""
    if integral and horizon < _LARGEST_EXACT_INTEGER:
        return floor(horizon) + 1.0
    return safe_bound(horizon, integral)
