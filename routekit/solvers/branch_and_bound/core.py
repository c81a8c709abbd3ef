"""The cities that a search routes: all of them, or in a large instance a telling few.

Leaving cities out is a relaxation, so a horizon that the core cannot keep, no plan keeps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import fsum
from typing import Any

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.gaps import generous
from routekit.core.problem import Problem
from routekit.core.rules import CAPACITY, STOP_COUNTS, TOGETHER
from routekit.search.compiled import delays, records, relatives
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails
from routekit.solvers.bounds.paths import shortest_paths
from routekit.solvers.branch_and_bound.tree import CITY, GROUP, ROUTE, Tables

MAX_FLEET_TOLLED = 2

Anchor = tuple[int, float]
"""A base, and when one may leave it."""


@dataclass(frozen=True)
class Core:
    problem: Problem
    """Of the core's cities alone, each stop after its predecessors."""
    anchors: list[Anchor]
    places: Indices
    """Per anchor and stop, its index in `problem`."""
    cities: Indices
    """Per anchor and stop, its index in the whole problem."""
    is_whole: bool
    tables: Tables
    times: HeadsAndTails

    @property
    def fleet(self) -> int:
        return self.problem.fleet

    def node_of(self, stop: int) -> int:
        return stop - self.problem.bases + len(self.anchors)


def make_core(
    problem: Problem,
    times: HeadsAndTails,
    max_size: int,
    should_stop: Callable[[], bool],
    stops: set[int] | None = None,
    checkable: bool = False,
) -> Core:
    """Of a problem above `max_size` it takes these `stops`, by default some that lie far apart.

    A `checkable` search leaves out the rules that the verifier of certificates lacks.
    """
    is_whole = problem.size <= max(max_size, problem.bases)
    chosen = set(problem.stops) if is_whole else stops or _spread_out(problem, times, max_size)
    ordered = [city for city in problem.precedence.order if city in chosen]
    members = np.array([*range(problem.bases), *ordered])
    drive = path = shortest_paths(problem, members, should_stop)
    if problem.service.any():
        drive = shortest_paths(problem, members, should_stop, with_service=False)
    kept = problem.among(members.tolist(), path)
    anchors = _anchors(kept)
    places = np.array([*(base for base, _ in anchors), *kept.stops])
    cities, square = members[places], np.ix_(places, places)
    direct = problem.travel(cities[:, None], cities) if is_whole else path[square]
    facts = records(len(cities), CITY)
    facts.service, facts.tail = kept.service[places], times.tail[cities]
    facts.outside_leg = _outside_legs(problem, cities)
    # Outside the core, stops of a `first` may be on the way before `now`.
    facts.not_before = kept.not_before[places] if is_whole else 0.0
    links = relatives(kept, facts, places.tolist())
    facts.is_link = (facts.before < facts.after) & (facts.after < facts.end)
    is_alone = problem.fleet == 1 and not checkable
    tables = Tables(
        cities=facts,
        relatives=links,
        delays=delays(kept, facts, links, places.tolist()),
        gaps=_link_paths(facts, links, path[square]) if is_alone else np.zeros(len(links)),
        groups=_groups(kept, len(anchors)),
        routes=_routes(kept, len(cities)),
        direct=np.array(direct, order="C"),
        path=np.array(path[square], order="C"),
        path_into=np.array(path[square].T, order="C"),
        drive=_from_time_zero(drive[square], anchors),
        nearest_origins=_nearest_origins(direct),
        total_service=fsum(problem.service),
        salesmen=problem.fleet,
        anchors=len(anchors),
        arrive=kept.arrive,
        all_alike=kept.all_alike,
        has_bookings=any(rule.is_used(kept) for rule in (CAPACITY, STOP_COUNTS, TOGETHER)),
        takes_tolls=_tolls_pay(problem) and not checkable,
    )
    own_times = HeadsAndTails(times.head[cities], times.tail[cities], times.cheapest_leg[cities])
    return Core(kept, anchors, places, cities, is_whole, tables, own_times)


def _spread_out(problem: Problem, times: HeadsAndTails, max_size: int) -> set[int]:
    """Stops far from the bases and from each other, each with one of its predecessors."""
    everyone, chosen = np.arange(problem.size), set(range(problem.bases))
    urgency = (times.head + times.tail) ** 2
    apart = np.full(problem.size, times.bound)
    while len(chosen) < max_size - 1:
        # Either is inf if some stop cannot be served.
        both = (apart > 0) & (urgency > 0)
        score = np.multiply(apart, urgency, out=np.zeros_like(apart), where=both)
        score[list(chosen)] = -1.0
        city = int(score.argmax())
        for member in (city, *problem.predecessors[city][:1]):
            chosen.add(member)
            apart = np.minimum(apart, problem.travel(member, everyone))
    return chosen.difference(range(problem.bases))


def _tolls_pay(problem: Problem) -> bool:
    """Where many salesmen wait for each other, their work is far from filling the horizon."""
    is_busy = bool(problem.service.any()) or not problem.precedence.pairs
    return is_busy or problem.fleet <= MAX_FLEET_TOLLED


def _link_paths(facts: Any, links: Indices, path: Floats) -> Floats:
    paths = np.zeros(len(links))
    for city, fact in enumerate(facts):
        paths[fact.before : fact.after] = path[links[fact.before : fact.after], city]
        paths[fact.after : fact.end] = path[city, links[fact.after : fact.end]]
    return paths


def _anchors(problem: Problem) -> list[Anchor]:
    starts = {(man.start, man.earliest) for man in problem.team}
    return sorted(starts | {(end, 0.0) for end in problem.ends})


def _from_time_zero(drive: Floats, anchors: list[Anchor]) -> Floats:
    """So that a route's legs add up to its end, and an idle one's to nothing."""
    drive = np.array(drive, order="C")
    drive[: len(anchors)] += [[earliest] for _, earliest in anchors]
    drive[: len(anchors), : len(anchors)] = 0.0
    return drive


def _groups(problem: Problem, anchors: int) -> Any:
    shift = anchors - problem.bases
    groups = records(problem.size + shift, GROUP)
    groups.demand[anchors:], groups.stops = problem.demand[problem.bases :], 1
    groups.leader = np.arange(len(groups))
    for stops in map(np.array, problem.groups):
        groups[stops + shift] = fsum(problem.demand[stops]), len(stops), stops[0] + shift
    return groups


def _routes(problem: Problem, first_end: int) -> Any:
    routes, last_of_kind = records(problem.fleet, ROUTE), dict[int, int]()
    for route in range(problem.fleet):
        man, kind, end = problem.team[route], problem.kinds[route], first_end + route
        twin, last_of_kind[kind] = last_of_kind.get(kind, end), end
        routes[route] = generous(man.capacity), man.min_stops, man.max_stops, twin
    return routes


def _outside_legs(problem: Problem, cities: Indices) -> list[float]:
    outside = np.setdiff1d(problem.stops, cities).astype(np.int64)
    return [problem.travel(outside, city).min(initial=np.inf) for city in cities]


def _nearest_origins(direct: Floats) -> Indices:
    """Per target, all cities by their road into it, and itself last."""
    into = direct.T.copy()
    np.fill_diagonal(into, np.nan)
    return np.ascontiguousarray(np.argsort(into, axis=1), np.uint32)
