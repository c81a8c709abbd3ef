"""Least times between cities, through any others but the bases."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from routekit.core.arrays import Floats, Indices
from routekit.core.gaps import ROUNDING_NOISE
from routekit.core.problem import Problem
from routekit.core.travel import MetricTravel
from routekit.search.compiled import FloatRow, FloatTable, entry, make_ready
from routekit.solvers.bounds.straight import Straight

MAX_CITIES_EXACT = 2_000
CELLS_PER_CALL = 30_000_000
LANDMARKS = 12


def shortest_paths(
    problem: Problem,
    cities: ArrayLike,
    should_stop: Callable[[], bool] = lambda: False,
    *,
    with_service: bool = True,
) -> Floats:
    """[a, b] is at most the time from being done at cities[a] to arriving at cities[b].

    The cities are distinct. If stopped early the values are smaller, and still true.
    """
    chosen = np.asarray(cities, dtype=np.int64)
    stay = problem.service.copy() if with_service else np.zeros(problem.size)
    stay[: problem.bases] = np.inf
    if isinstance(problem.roads, MetricTravel):
        times = Straight.of(problem.roads).paths(chosen[:, None], chosen)
    elif problem.size <= MAX_CITIES_EXACT:
        times = _by_elimination(problem, chosen, stay, should_stop)
    else:
        times = _by_landmarks(problem, chosen, stay, should_stop)
    if problem.open_routes:
        times[:, chosen < problem.bases] = 0.0
    np.fill_diagonal(times, 0.0)
    return times


@entry
def pass_through(times: FloatTable, stay: FloatRow, kept: int, low: int, high: int) -> None:
    """Floyd and Warshall's steps, from high down. Past `kept`, a place is dropped once passed."""
    for via in range(high - 1, low - 1, -1):
        onward, pause, width = times[via], stay[via], max(via, kept)
        for origin in range(width):
            row, there = times[origin], times[origin, via]
            if origin != via:
                for target in range(width):
                    # Added in this order, symmetric times stay symmetric to the last bit.
                    longer, known = (there + onward[target]) + pause, row[target]
                    row[target] = longer if longer < known else known


def _by_elimination(
    problem: Problem, chosen: Indices, stay: Floats, should_stop: Callable[[], bool]
) -> Floats:
    make_ready("the bounds", pass_through)
    order = np.concatenate((chosen, np.setdiff1d(np.arange(problem.size), chosen)))
    times, stay = problem.matrix[np.ix_(order, order)], stay[order]
    kept, high = len(chosen), problem.size
    while high and not should_stop():
        low = max(0, high - 1 - CELLS_PER_CALL // max(high, kept) ** 2)
        pass_through(times, stay, kept, low, high)
        high = low
    if not high:
        return times[:kept, :kept].copy()
    # A path not yet counted goes to a place not yet passed, and comes from one.
    np.fill_diagonal(times, np.inf)
    unseen = times[:kept, :high].min(axis=1)[:, None] + times[:high, :kept].min(axis=0)
    return np.minimum(times[:kept, :kept], unseen)


def _by_landmarks(
    problem: Problem, chosen: Indices, stay: Floats, should_stop: Callable[[], bool]
) -> Floats:
    """No way from i to j is a shortcut on the quickest way from a landmark to j."""
    times = np.zeros((len(chosen), len(chosen)))
    remoteness, place = np.full(len(chosen), np.inf), int(chosen.argmin())
    for _ in range(LANDMARKS):
        reached = _arrivals(problem.matrix, stay, int(chosen[place]), should_stop)
        if reached is None:
            break
        arrival = reached[chosen]
        done = (arrival + stay[chosen]) * (1 + ROUNDING_NOISE)
        done[place] = 0.0
        known = np.isfinite(done)
        times[known] = np.maximum(times[known], arrival - done[known, None])
        remoteness = np.minimum(remoteness, arrival)
        place = int(remoteness.argmax())
    return times


def _arrivals(
    matrix: Floats, stay: Floats, source: int, should_stop: Callable[[], bool]
) -> Floats | None:
    """Dijkstra's search. SciPy's would copy the large matrix, and cannot be stopped."""
    arrival, pending = matrix[source].copy(), stay.copy()
    pending[source] = np.inf
    while (done := arrival + pending)[city := int(done.argmin())] < np.inf:
        if should_stop():
            return None
        pending[city] = np.inf
        np.minimum(arrival, done[city] + matrix[city], out=arrival)
    return arrival
