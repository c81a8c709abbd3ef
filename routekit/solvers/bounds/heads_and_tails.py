"""How early each city can be done (its head), how much must follow it (its tail), and the roads
that they leave usable.

Both are Dijkstra's search with one change: a city joins the queue only once all the cities that
it waits for are settled. Neither assumes the triangle inequality. Without a matrix, lower
estimates of the shortest paths take the search's place.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from routekit.core.arrays import Flags, Floats
from routekit.core.gaps import generous
from routekit.core.problem import Problem
from routekit.core.step import release_lag, start_times
from routekit.core.travel import MetricTravel
from routekit.solvers.bounds import HEADS_AND_TAILS, USABLE_ARCS
from routekit.solvers.bounds.straight import Straight


@dataclass(frozen=True)
class HeadsAndTails:
    """In every valid plan head <= done <= makespan - tail. inf says that no plan exists.

    A base has zero for all three.
    """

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
        head, tail, cheapest_leg = _from_coordinates(problem, Straight.of(problem.roads))
    else:
        head, cheapest_leg = _heads(problem, should_stop)
        tail = _tails(problem, cheapest_leg, should_stop)
    head[(head > due_times(problem)) | ~problem.may_serve.any(axis=0)] = np.inf
    head[: problem.bases] = tail[: problem.bases] = cheapest_leg[: problem.bases] = 0.0
    return HeadsAndTails(head, tail, cheapest_leg)


def due_times(problem: Problem) -> Floats:
    """Whoever is done with a city after this has missed its window, beyond any noise."""
    due: Floats = generous(problem.latest + problem.service)
    return due


def releases(problem: Problem, head: Floats) -> Floats:
    return np.array([_release(problem, head, city) for city in range(problem.size)])


def _release(problem: Problem, head: Floats, city: int) -> float:
    links = zip(problem.predecessors[city], problem.precedence.delays[city], strict=True)
    return max((float(head[before]) + delay for before, delay in links), default=0.0)


def _openings(problem: Problem) -> dict[int, float]:
    """Per start, when the first salesman may leave it."""
    latest_first = sorted(problem.team, key=lambda man: -man.earliest)
    return {man.start: man.earliest for man in latest_first}


def _lags(problem: Problem, cheapest_leg: Floats) -> Floats:
    """The least time from each city's release to its being done."""
    return problem.service + [release_lag(problem.arrive, leg) for leg in cheapest_leg.tolist()]


def _from_coordinates(problem: Problem, roads: Straight) -> tuple[Floats, Floats, Floats]:
    cheapest_leg, delay = roads.cheapest_legs(), problem.precedence.delay
    way = roads.paths(np.arange(problem.bases)[:, None], np.arange(problem.size))
    arrival = np.min([way[start] + time for start, time in _openings(problem).items()], axis=0)
    start = np.max([arrival, problem.not_before + cheapest_leg, problem.earliest], axis=0)
    lag = _lags(problem, cheapest_leg).tolist()
    head = (start + problem.service).tolist()
    way_home = way[list(set(problem.ends))].min(axis=0)
    tail = [0.0] * problem.size if problem.open_routes else way_home.tolist()
    for city in problem.precedence.order:
        for before in problem.predecessors[city]:
            head[city] = max(head[city], head[before] + delay.get((before, city), 0) + lag[city])
    for city in reversed(problem.precedence.order):
        for after in problem.successors[city]:
            tail[city] = max(tail[city], delay.get((city, after), 0) + lag[after] + tail[after])
    return np.array(head), np.array(tail), cheapest_leg


def _heads(problem: Problem, should_stop: Callable[[], bool]) -> tuple[Floats, Floats]:
    everyone = np.arange(problem.size)
    head, queued = np.full(problem.size, np.inf), np.full(problem.size, np.inf)
    release, cheapest_leg = np.zeros(problem.size), np.full(problem.size, np.inf)
    awaited = np.array([len(before) for before in problem.predecessors])
    waiting: Flags = (awaited == 0) & (everyone >= problem.bases)

    for start, time in _openings(problem).items():
        queued[start] = time
    while queued[city := int(queued.argmin())] < np.inf:
        if should_stop():
            return np.minimum(head, queued[city]), np.zeros(problem.size)
        head[city], queued[city], waiting[city] = queued[city], np.inf, False
        legs = problem.travel(city, everyone)
        reached = earliest_starts(problem, head[city], release, legs) + problem.service
        np.minimum(queued, reached, out=queued, where=waiting)
        np.minimum(cheapest_leg, legs, out=cheapest_leg, where=everyone != city)
        for after in problem.successors[city]:
            awaited[after] -= 1
            if not awaited[after]:
                release[after], waiting[after] = _release(problem, head, after), True
                legs = problem.travel(everyone, after)
                starts = earliest_starts(problem, head, release[after], legs, after)
                queued[after] = starts.min() + problem.service[after]
    return head, cheapest_leg


def earliest_starts(
    problem: Problem, free: Any, release: Any, legs: Floats, targets: Any = slice(None)
) -> Floats:
    """The timing step into `targets`, which are the last axis, by default every city."""
    if problem.now:
        free = np.maximum(free, problem.not_before[targets])
    starts: Floats = start_times(problem.arrive, free, release, legs, problem.earliest[targets])
    return starts


def _tails(problem: Problem, cheapest_leg: Floats, should_stop: Callable[[], bool]) -> Floats:
    everyone = np.arange(problem.size)
    tail, way_home = np.full(problem.size, np.inf), np.full(problem.size, np.inf)
    for_successors = np.zeros(problem.size)
    awaited = np.array([len(after) for after in problem.successors])
    waiting: Flags = awaited == 0
    lag = _lags(problem, cheapest_leg)

    waiting[: problem.bases] = False
    way_home[list(problem.ends)], waiting[list(problem.ends)] = 0.0, True
    while True:
        queued = np.where(waiting, np.maximum(way_home, for_successors), np.inf)
        city = int(queued.argmin())
        if queued[city] == np.inf or should_stop():
            return np.minimum(tail, queued[city])
        tail[city], waiting[city] = queued[city], False
        through = problem.travel(everyone, city) + (problem.service[city] + tail[city])
        np.minimum(way_home, through, out=way_home)
        for before in problem.predecessors[city]:
            delay = problem.precedence.delay.get((before, city), 0.0)
            for_successors[before] = max(for_successors[before], delay + lag[city] + tail[city])
            awaited[before] -= 1
            waiting[before] = not awaited[before]


def orderly_arcs(problem: Problem) -> Flags:
    """[i, j] is true if the road is open, and order and team let j come right after i."""
    allowed = np.isfinite(problem.matrix)
    np.fill_diagonal(allowed, False)
    if not USABLE_ARCS.covers(problem):
        return allowed
    precedes = problem.precedence.precedes
    allowed &= ~precedes.T & _arcs_of_the_team(problem)
    if problem.fleet == 1 and problem.precedence.pairs:
        # With nobody else to visit it, a city that must lie between the two rules the road out.
        steps = precedes.astype(np.float32)
        allowed &= steps @ steps == 0
        allowed[: problem.bases] &= ~precedes.any(axis=0)
        allowed[:, : problem.bases] &= ~precedes.any(axis=1, keepdims=True)
    return allowed


def _arcs_of_the_team(problem: Problem) -> Flags:
    """Those that some salesman may drive."""
    allowed = np.zeros((problem.size, problem.size), bool)
    for kind in set(problem.kinds):
        man = problem.team[kind]
        free: Flags = problem.may_serve[kind].copy()
        free[list(man.first)] = False
        beginning = (man.start, *man.first)
        for arc in pairwise(beginning):
            allowed[arc] = True
        allowed |= free[:, None] & free
        allowed[beginning[-1]] |= free
        allowed[:, man.end] |= free
        allowed[beginning[-1], man.end] |= bool(man.first)
    return allowed


def earliest_done_by_arc(problem: Problem, times: HeadsAndTails) -> Floats:
    """[i, j] is how early j can be done if it is reached from i."""
    free, release = times.head[:, None], releases(problem, times.head)
    done: Floats = earliest_starts(problem, free, release, problem.matrix) + problem.service
    return done


def usable_arcs(problem: Problem, times: HeadsAndTails, horizon: float) -> Flags:
    """The roads that a plan of makespan at most `horizon` can use."""
    allowed = orderly_arcs(problem)
    if USABLE_ARCS.covers(problem):
        done = earliest_done_by_arc(problem, times)
        allowed &= (done + times.tail <= horizon) & (done <= due_times(problem))
    return allowed
