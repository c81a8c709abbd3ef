"""The one timing and validity check. Every makespan that routekit shows comes from here."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from math import fsum, inf
from operator import add

from routekit.core.arrays import DEPOT, Routes
from routekit.core.breaches import assignment_breaches, lateness
from routekit.core.problem import Problem
from routekit.core.step import start_time
from routekit.schema.plan import BrokenRule
from routekit.wording import counted, listed, loop, quoted, suggestion

MAX_SUGGESTIONS = 10


class InvalidPlan(ValueError):
    """A plan breaks a rule of its instance. `violations` lists each way in which it does."""

    def __init__(self, violations: list[str], broken: Sequence[BrokenRule] = ()) -> None:
        super().__init__("; ".join(violations[:5]) + ("; ..." if len(violations) > 5 else ""))
        self.violations, self.broken = violations, list(broken)

    def __reduce__(self) -> tuple[object, ...]:
        """Pickled by its message alone, it would come back with a violation for each letter."""
        return type(self), (self.violations, self.broken)


@dataclass(frozen=True)
class Schedule:
    """A valid plan with its times. The lists below `routes` are indexed by city."""

    routes: tuple[tuple[int, ...], ...]
    """Exactly one per salesman."""
    previous: list[int]
    leg: list[float]
    """The travel time into each city."""
    free: list[float]
    """When its salesman was done with the city before, or began his shift."""
    release: list[float]
    start: list[float]
    done: list[float]
    order: list[int]
    """The cities, each after everything that it waits for."""
    way_home: list[float]
    """Per salesman, like `home`."""
    home: list[float]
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
    assigned = _one_per_salesman(problem, routes)
    broken = list(assignment_breaches(problem, assigned[: problem.salesmen]))
    if not violations:
        times = _time(problem, assigned, order, {})
        broken += lateness(problem, assigned, times.start, times.home)
    if violations or broken:
        raise InvalidPlan([*violations, *(rule.text for rule in broken)], broken)
    return times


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


def times_of(problem: Problem, routes: Routes) -> Schedule:
    """Time one route per salesman, whatever limits they break.

    They may lack stops that none of theirs waits for. What cannot be timed raises InvalidPlan.
    """
    if faults := list(_coverage_faults(problem, routes, whole=False)):
        raise InvalidPlan(faults)
    return _time(problem, _one_per_salesman(problem, routes), _visit_order(problem, routes), {})


def _coverage_faults(problem: Problem, routes: Routes, whole: bool = True) -> Iterator[str]:
    visits = Counter(chain(*routes))
    for base in range(problem.bases):
        if visits.pop(base, 0):
            kind = "depot" if base == DEPOT else "base"
            yield f"the {kind} {quoted(problem.ids[base])} is in a route; routes leave it out"
    for city, count in visits.items():
        if count > 1:
            yield f"{quoted(problem.ids[city])} is visited {count} times"
    missing = [problem.ids[city] for city in problem.stops if city not in visits]
    if missing and whole:
        yield f"not visited: {listed(missing, limit=20)}"


def _fleet_faults(problem: Problem, routes: Routes) -> Iterator[str]:
    if (used := len(_one_per_salesman(problem, routes))) > problem.salesmen:
        yield f"{used} routes for {counted(problem.salesmen, 'salesman', 'salesmen')}"


def _closed_roads(problem: Problem, routes: Routes) -> Iterator[str]:
    for number, route in enumerate(routes, start=1):
        man = problem.team[min(number, problem.salesmen) - 1]
        stops = [man.start, *route, man.end if len(route) else man.start]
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
            if city >= problem.bases and city not in waits_for:
                waits_for[city] = behind + problem.predecessors[city]
                behind = (city,)
    try:
        return list(TopologicalSorter(waits_for).static_order())
    except CycleError as error:
        cycle = loop([problem.ids[city] for city in error.args[1][:-1]])
        reason = "each must be done before the next, by route order or by precedence"
        raise InvalidPlan([f"deadlock in the cycle {cycle}: {reason}"]) from None


def _one_per_salesman(problem: Problem, routes: Routes) -> tuple[tuple[int, ...], ...]:
    """It has more than one each only if the plan is invalid."""
    kept = [tuple(route) for route in routes]
    if len(kept) > problem.salesmen and problem.all_alike:
        kept = [route for route in kept if route]
    while len(kept) > problem.salesmen and not kept[-1]:
        kept.pop()
    return (*kept, *[()] * (problem.salesmen - len(kept)))


def _time(
    problem: Problem,
    routes: tuple[tuple[int, ...], ...],
    order: list[int],
    held_until: Mapping[int, float],
) -> Schedule:
    previous, shift = list(range(problem.size)), [0.0] * problem.size
    for man, route in zip(problem.team, routes, strict=True):
        for before, city in pairwise((man.start, *route)):
            previous[city], shift[city] = before, man.earliest
    leg = problem.travel(previous, range(problem.size)).tolist()
    service, earliest = problem.service.tolist(), problem.earliest.tolist()
    for city, moment in held_until.items():
        earliest[city] = max(earliest[city], moment)
    not_before, delays = problem.not_before.tolist(), problem.precedence.delays
    free, release, start, done = ([0.0] * problem.size for _ in range(4))
    for city in order:
        if befores := problem.predecessors[city]:
            release[city] = max(map(add, map(done.__getitem__, befores), delays[city]))
        free[city] = max(done[previous[city]], shift[city])
        ready = max(free[city], not_before[city])
        start[city] = start_time(problem.arrive, ready, release[city], leg[city], earliest[city])
        done[city] = start[city] + service[city]
    # An idle salesman is put at his end, so that he pays nothing.
    lasts = [(end, *route)[-1] for end, route in zip(problem.ends, routes, strict=True)]
    way_home = problem.travel(lasts, problem.ends).tolist()
    home = [done[city] + way for city, way in zip(lasts, way_home, strict=True)]
    return Schedule(
        routes,
        previous,
        leg,
        free,
        release,
        start,
        done,
        order,
        way_home,
        home,
        max(home),
        fsum(leg + way_home),
        held_until,
    )
