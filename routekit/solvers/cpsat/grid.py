"""Times as whole numbers, which is all that CP-SAT takes."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, floor, log2

import numpy as np

from routekit.core.arrays import Floats
from routekit.core.gaps import OPTIMALITY_TOLERANCE, generous, safe_bound
from routekit.core.problem import Problem

MAX_DECIMALS = 6
# With times past 32 bits, OR-Tools 9.15 proves wrong optima and calls feasible models infeasible.
MAX_TICKS = 2**30
LARGEST_EXPONENT = 1000


@dataclass(frozen=True)
class Grid:
    """`problem` is the original with each time multiplied by `scale` and rounded down.

    No plan takes longer on the grid than in truth, so a bound on the grid is a true bound. Each
    `latest` is the last tick that keeps it, slack included. So a valid plan is valid on the grid,
    but not always the other way round.
    """

    problem: Problem
    scale: float
    horizon: int
    was_integral: bool
    is_exact: bool

    def true_bound(self, ticks: float) -> float:
        if self.was_integral and self.scale <= 1:
            return ticks / self.scale
        return safe_bound(ticks / self.scale, integral=False)

    def ticks(self, time: float) -> int:
        """Rounded down, but not for the noise of a decimal scale: 0.29 times 100 is below 29."""
        return floor(round(time * self.scale, 6) if self.is_exact else time * self.scale)


def make_grid(problem: Problem, horizon: float, floor_bound: float, max_ticks: int) -> Grid:
    """A grid for plans of makespan up to `horizon`, where none is below `floor_bound`."""
    # A road longer than the horizon is of no use, and might overflow.
    matrix = np.where(problem.matrix <= horizon, problem.matrix, np.inf)
    beyond = 2 * horizon + 1
    service = np.minimum(problem.service, beyond)
    waits = problem.waits[problem.waits <= beyond]
    scale = _decimal_scale(np.concatenate((matrix[np.isfinite(matrix)], service, waits)))
    rounded: Callable[[Floats], Floats] = np.rint
    if scale is None or horizon * scale > max_ticks:
        scale, rounded = _binary_scale(problem, horizon, floor_bound, max_ticks), np.floor

    def to_ticks(times: Floats) -> Floats:
        return rounded(np.minimum(np.minimum(times, beyond) * scale, 2.0 * MAX_TICKS))

    def to_last_ticks(limits: Floats) -> Floats:
        ticks = np.floor(generous(np.minimum(limits, beyond)) * scale)
        return np.where((limits < beyond) & (ticks < 2.0 * MAX_TICKS), ticks, np.inf)

    whole = problem.with_times(rounded(matrix * scale), to_ticks, to_last_ticks)
    return Grid(whole, scale, ceil(horizon * scale), problem.integral, rounded is np.rint)


def whole_loads(demands: Floats, capacity: float) -> tuple[list[int], int]:
    """Demands and a capacity as whole numbers, such that every load that fits still does."""
    room = generous(capacity)
    fits = demands <= room
    light = np.where(fits, demands, 0.0)
    # Any heavier demand counts as just over the capacity, so the sum stays within MAX_TICKS.
    most = MAX_TICKS // len(demands) - 1
    scale = _decimal_scale(light)
    if room == 0:
        scale = 1.0
    elif scale is not None and room * scale <= most:
        light = np.rint(light * scale)
    else:
        scale = 2.0 ** min(floor(log2(most) - log2(room)), LARGEST_EXPONENT)
        light = np.floor(light * scale)
    limit = floor(room * scale)
    return np.where(fits, light, limit + 1).astype(int).tolist(), limit


def _decimal_scale(times: Floats) -> float | None:
    """The power of ten that makes every time whole, if the times were typed as decimals."""
    for decimals in range(MAX_DECIMALS + 1):
        scale = 10.0**decimals
        if np.all(np.round(times * scale) / scale == times):
            return scale
    return None


def _binary_scale(problem: Problem, horizon: float, floor_bound: float, max_ticks: int) -> float:
    """A power of two, which multiplies exactly, fine enough to prove within the tolerance."""
    if horizon == 0:
        return 2.0**LARGEST_EXPONENT
    # Each leg and each service along a chain loses less than one tick.
    ticks_needed = 2 * (2 * problem.size) / OPTIMALITY_TOLERANCE
    wanted = ceil(log2(ticks_needed) - log2(floor_bound or horizon))
    possible = floor(log2(max_ticks) - log2(horizon))
    return 2.0 ** min(possible if problem.integral else wanted, possible, LARGEST_EXPONENT)
