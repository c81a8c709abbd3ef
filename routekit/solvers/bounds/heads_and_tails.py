"""How early each city can be done (its head), how much must follow it (its tail), and the roads
that they leave usable.

Both are Dijkstra's search with one change: a city joins the queue only once all the cities that
it waits for are settled. Neither assumes the triangle inequality. Without a matrix, lower
estimates of the shortest paths take the search's place.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from routekit.core.arrays import DEPOT, Flags, Floats
from routekit.core.problem import Problem
from routekit.core.step import release_lag, start_times
from routekit.core.travel import MetricTravel
from routekit.solvers.bounds import HEADS_AND_TAILS, USABLE_ARCS
from routekit.solvers.bounds.straight import Straight


@dataclass(frozen=True)
class HeadsAndTails:
    """In every valid plan head <= done <= makespan - tail. inf says that no plan exists."""

    head: Floats
    tail: Floats
    cheapest_leg: Floats
    """Into each city."""

    @property
    def bound(self) -> float:
        return float(np.max(self.head + self.tail))


def heads_and_tails(
    problem: Problem, should_stop: Callable[[], bool] = lambda: False
) -> HeadsAndTails:
    """If stopped early the values are smaller, and still true. Under an undeclared rule, zero."""
    if not HEADS_AND_TAILS.covers(problem):
        return HeadsAndTails(*np.zeros((3, problem.size)))
    if isinstance(problem.roads, MetricTravel):
        return _from_coordinates(problem, Straight.of(problem.roads))
    head, cheapest_leg = _heads(problem, should_stop)
    return HeadsAndTails(head, _tails(problem, cheapest_leg, should_stop), cheapest_leg)


def releases(problem: Problem, head: Floats) -> Floats:
    return np.array([max(head[list(before)], default=0.0) for before in problem.predecessors])


def _lags(problem: Problem, cheapest_leg: Floats) -> Floats:
    """The least time from each city's release to its being done."""
    return problem.service + [release_lag(problem.arrive, leg) for leg in cheapest_leg.tolist()]


def _from_coordinates(problem: Problem, roads: Straight) -> HeadsAndTails:
    cheapest_leg, way_out = roads.cheapest_legs(), roads.paths(DEPOT, np.arange(problem.size))
    lag = _lags(problem, cheapest_leg).tolist()
    head = (way_out + problem.service).tolist()
    tail = [0.0] * problem.size if problem.open_routes else way_out.tolist()
    for city in problem.precedence.order:
        for before in problem.predecessors[city]:
            head[city] = max(head[city], head[before] + lag[city])
    for city in reversed(problem.precedence.order):
        for after in problem.successors[city]:
            tail[city] = max(tail[city], lag[after] + tail[after])
    return HeadsAndTails(np.array(head), np.array(tail), cheapest_leg)


def _heads(problem: Problem, should_stop: Callable[[], bool]) -> tuple[Floats, Floats]:
    everyone = np.arange(problem.size)
    head, queued = np.full(problem.size, np.inf), np.full(problem.size, np.inf)
    release, cheapest_leg = np.zeros(problem.size), np.full(problem.size, np.inf)
    awaited = np.array([len(before) for before in problem.predecessors])
    waiting: Flags = awaited == 0

    queued[DEPOT] = 0.0
    while queued[city := int(queued.argmin())] < np.inf:
        if should_stop():
            return np.minimum(head, queued[city]), np.zeros(problem.size)
        head[city], queued[city], waiting[city] = queued[city], np.inf, False
        legs = problem.travel(city, everyone)
        reached = start_times(problem.arrive, head[city], release, legs, 0.0) + problem.service
        np.minimum(queued, reached, out=queued, where=waiting)
        np.minimum(cheapest_leg, legs, out=cheapest_leg, where=everyone != city)
        for after in problem.successors[city]:
            awaited[after] -= 1
            if not awaited[after]:
                release[after], waiting[after] = head[city], True
                starts = start_times(
                    problem.arrive, head, head[city], problem.travel(everyone, after), 0.0
                )
                queued[after] = starts.min() + problem.service[after]
    cheapest_leg[DEPOT] = 0.0
    return head, cheapest_leg


def _tails(problem: Problem, cheapest_leg: Floats, should_stop: Callable[[], bool]) -> Floats:
    everyone = np.arange(problem.size)
    tail, way_home = np.full(problem.size, np.inf), np.full(problem.size, np.inf)
    for_successors = np.zeros(problem.size)
    awaited = np.array([len(after) for after in problem.successors])
    waiting: Flags = awaited == 0
    lag = _lags(problem, cheapest_leg)

    way_home[DEPOT] = 0.0
    while True:
        queued = np.where(waiting, np.maximum(way_home, for_successors), np.inf)
        city = int(queued.argmin())
        if queued[city] == np.inf or should_stop():
            return np.minimum(tail, queued[city])
        tail[city], waiting[city] = queued[city], False
        through = problem.travel(everyone, city) + (problem.service[city] + tail[city])
        np.minimum(way_home, through, out=way_home)
        for before in problem.predecessors[city]:
            for_successors[before] = max(for_successors[before], lag[city] + tail[city])
            awaited[before] -= 1
            waiting[before] = not awaited[before]


def orderly_arcs(problem: Problem) -> Flags:
    """[i, j] is true if the road is open and the precedences let j come right after i."""
    allowed = np.isfinite(problem.matrix)
    np.fill_diagonal(allowed, False)
    if not USABLE_ARCS.covers(problem):
        return allowed
    precedes = problem.precedence.precedes
    allowed &= ~precedes.T
    if problem.fleet == 1 and problem.precedence.pairs:
        # With nobody else to visit it, a city that must lie between the two rules the road out.
        steps = precedes.astype(np.float32)
        allowed &= steps @ steps == 0
        allowed[DEPOT] &= ~precedes.any(axis=0)
        allowed[:, DEPOT] &= ~precedes.any(axis=1)
    return allowed


def earliest_done_by_arc(problem: Problem, times: HeadsAndTails) -> Floats:
    """[i, j] is how early j can be done if it is reached from i."""
    free, release = times.head[:, None], releases(problem, times.head)
    done: Floats = start_times(problem.arrive, free, release, problem.matrix, 0.0) + problem.service
    return done


def usable_arcs(problem: Problem, times: HeadsAndTails, horizon: float) -> Flags:
    """The roads that a plan of makespan at most `horizon` can use."""
    allowed = orderly_arcs(problem)
    if USABLE_ARCS.covers(problem):
        allowed &= earliest_done_by_arc(problem, times) + times.tail <= horizon
    return allowed
