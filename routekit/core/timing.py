"""The one timing and validity check. Every makespan that routekit shows comes from here."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from math import fsum, inf

from routekit.core.arrays import DEPOT, Routes
from routekit.core.problem import Problem
from routekit.core.step import start_time
from routekit.wording import counted, listed, loop, quoted, suggestion

MAX_SUGGESTIONS = 10


class InvalidPlan(ValueError):
    """A plan breaks a rule of its instance. `violations` lists each way in which it does."""

    def __init__(self, violations: list[str]) -> None:
        super().__init__("; ".join(violations[:5]) + ("; ..." if len(violations) > 5 else ""))
        self.violations = violations


@dataclass(frozen=True)
class Schedule:
    """A valid plan with its times. The lists below `routes` are indexed by city."""

    routes: tuple[tuple[int, ...], ...]
    """Exactly one per salesman."""
    previous: list[int]
    leg: list[float]
    """The travel time into each city."""
    release: list[float]
    done: list[float]
    order: list[int]
    """The cities, each after everything that it waits for."""
    way_home: list[float]
    """Per salesman."""
    makespan: float
    total_travel: float
    held_until: Mapping[int, float]
    """Starts of service that something outside the problem puts off."""

    @property
    def quality(self) -> tuple[float, float]:
        """Less is better."""
        return self.makespan, self.total_travel


def schedule(problem: Problem, routes: Routes) -> Schedule:
    """Time a plan given in indices, or raise InvalidPlan with every reason."""
    coverage = list(_coverage_faults(problem, routes))
    violations = coverage + list(_fleet_faults(problem, routes))
    violations += _closed_roads(problem, routes)
    try:
        order = _visit_order(problem, routes)
    except InvalidPlan as deadlock:
        violations += deadlock.violations
    if violations:
        raise InvalidPlan(violations)
    return _time(problem, _one_per_salesman(problem, routes), order, {})


def held_back(problem: Problem, plan: Schedule, held_until: Mapping[int, float]) -> Schedule:
    """The plan's times if some services may not start before these moments."""
    return _time(problem, plan.routes, plan.order, held_until)


def schedule_named(problem: Problem, routes: Sequence[Sequence[str]]) -> Schedule:
    """Time a plan given in ids."""
    unknown = list(dict.fromkeys(n for n in chain(*routes) if n not in problem.index))
    violations = [
        f"unknown city {quoted(name)}"
        + (suggestion(name, problem.ids) if len(unknown) <= MAX_SUGGESTIONS else "")
        for name in unknown
    ]
    known = [[problem.index[name] for name in route if name in problem.index] for route in routes]
    if unknown:
        # Dropping a city joins its neighbours, so roads and order cannot be judged.
        raise InvalidPlan(
            [*violations, *_coverage_faults(problem, known), *_fleet_faults(problem, known)]
        )
    return schedule(problem, known)


def _coverage_faults(problem: Problem, routes: Routes) -> Iterator[str]:
    visits = Counter(chain(*routes))
    if visits.pop(DEPOT, 0):
        yield f"the depot {quoted(problem.ids[DEPOT])} is in a route; routes leave it out"
    for city, count in visits.items():
        if count > 1:
            yield f"{quoted(problem.ids[city])} is visited {count} times"
    missing = [problem.ids[city] for city in problem.stops if city not in visits]
    if missing:
        yield f"not visited: {listed(missing, limit=20)}"


def _fleet_faults(problem: Problem, routes: Routes) -> Iterator[str]:
    used = sum(1 for route in routes if len(route))
    if used > problem.salesmen:
        yield f"{used} routes for {counted(problem.salesmen, 'salesman', 'salesmen')}"


def _closed_roads(problem: Problem, routes: Routes) -> Iterator[str]:
    for number, route in enumerate(routes, start=1):
        stops = [DEPOT, *route, DEPOT]
        legs = problem.travel(stops[:-1], stops[1:]).tolist()
        for (origin, target), leg in zip(pairwise(stops), legs, strict=True):
            if leg == inf:
                road = f"from {quoted(problem.ids[origin])} to {quoted(problem.ids[target])}"
                yield f"route {number} uses the closed road {road}"


def _visit_order(problem: Problem, routes: Routes) -> list[int]:
    waits_for: dict[int, tuple[int, ...]] = {}
    for route in routes:
        behind: tuple[int, ...] = ()
        for city in route:
            # A repeated city is reported as such, not as a deadlock with itself.
            if city != DEPOT and city not in waits_for:
                waits_for[city] = behind + problem.predecessors[city]
                behind = (city,)
    try:
        return list(TopologicalSorter(waits_for).static_order())
    except CycleError as error:
        cycle = loop([problem.ids[city] for city in error.args[1][:-1]])
        reason = "each must be done before the next, by route order or by precedence"
        raise InvalidPlan([f"deadlock in the cycle {cycle}: {reason}"]) from None


def _one_per_salesman(problem: Problem, routes: Routes) -> tuple[tuple[int, ...], ...]:
    kept = [tuple(route) for route in routes]
    if len(kept) > problem.salesmen:
        kept = [route for route in kept if route]
    return (*kept, *[()] * (problem.salesmen - len(kept)))


def _time(
    problem: Problem,
    routes: tuple[tuple[int, ...], ...],
    order: list[int],
    held_until: Mapping[int, float],
) -> Schedule:
    previous = list(range(problem.size))
    for start, route in zip(problem.starts, routes, strict=True):
        for before, city in pairwise((start, *route)):
            previous[city] = before
    leg = problem.travel(previous, range(problem.size)).tolist()
    service = problem.service.tolist()
    release, done = [0.0] * problem.size, [0.0] * problem.size
    for city in order:
        release[city] = max((done[before] for before in problem.predecessors[city]), default=0.0)
        start = start_time(problem.arrive, done[previous[city]], release[city], leg[city])
        done[city] = max(start, held_until.get(city, 0.0)) + service[city]

    last_cities = [(end, *route)[-1] for end, route in zip(problem.ends, routes, strict=True)]
    way_home = problem.travel(last_cities, problem.ends).tolist()
    makespan = max(done[city] + way for city, way in zip(last_cities, way_home, strict=True))
    total_travel = fsum(leg + way_home)
    return Schedule(
        routes, previous, leg, release, done, order, way_home, makespan, total_travel, held_until
    )
