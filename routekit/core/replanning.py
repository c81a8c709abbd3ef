"""What of an old plan is under way at some time, and how a new plan differs from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from math import inf, isclose

from routekit.core.gaps import LIMIT_SLACK
from routekit.core.problem import Problem
from routekit.core.timetable import tours_of
from routekit.core.timing import InvalidPlan, times_of
from routekit.errors import InputError
from routekit.schema.clock import time_of_day
from routekit.schema.instance import Instance, Salesman
from routekit.schema.plan import Begun, Kept, Stop, Tour
from routekit.schema.result import Change, ChangeKind, Changes
from routekit.wording import counted, listed, quoted, suggestion


@dataclass(frozen=True)
class OldPlan:
    """Timed on today's instance, less the stops that it lacks, whatever limits it now breaks."""

    problem: Problem
    routes: list[list[str]]
    """One per salesman, with the stops that the instance has lost."""
    tours: list[Tour]

    @classmethod
    def timed(cls, instance: Instance, routes: Sequence[Sequence[str]]) -> "OldPlan":
        problem = Problem.from_instance(_ordered_among(instance, set(chain(*routes))))
        if any(routes[instance.salesmen :]):
            team = counted(instance.salesmen, "salesman", "salesmen")
            raise InputError(
                f"it has {len(routes)} routes for {team}; "
                "leave a salesman who drops out in the team, and give him a max_stops"
            )
        padded = [*map(list, routes), *([] for _ in problem.team)][: instance.salesmen]
        known = [[problem.index[s] for s in route if s in problem.index] for route in padded]
        try:
            return cls(problem, padded, tours_of(problem, times_of(problem, known)))
        except InvalidPlan as error:
            raise InputError([*error.violations, "mend the plan that is to be kept"]) from None

    @property
    def remaining_routes(self) -> list[list[str]]:
        return [[stop.city for stop in tour.stops] for tour in self.tours]


def _ordered_among(instance: Instance, planned: set[str]) -> Instance:
    """A stop that was added since held nobody up."""
    links = [link for link in instance.precedences if planned.issuperset(link[:2])]
    companies = [
        company.model_copy(update={"branches": [b for b in company.branches if b in planned]})
        for company in instance.companies
        if company.head_office in planned
    ]
    return instance.model_copy(update={"precedences": links, "companies": companies})


def under_way(instance: Instance, old: OldPlan, now: float) -> Kept:
    """`instance` is the one that `old` was timed on."""
    problem = old.problem
    if now < problem.now:
        times = f"{problem.moment(now)} is before {problem.moment(problem.now)}"
        raise InputError(f"{times}, from when that plan was made; give a later time")
    kept = [[stop for stop in tour.stops if stop.departure < now] for tour in old.tours]
    faults = [*_lost_stops(old, now), *_new_predecessors(instance, old, kept, now)]
    if faults:
        raise InputError(faults)
    salesmen = [
        Begun(
            salesman=name,
            first=[stop.city for stop in stops],
            homeward=not problem.open_routes and tour.stops[-1].done < now,
        )
        for name, tour, stops in zip(problem.salesman_ids, old.tours, kept, strict=True)
        if stops
    ]
    # As part of a `first` these would slip back to before the `now` that they had waited for.
    arrivals = {
        stop.city: stop.arrival
        for stop in chain(*kept)
        if stop.departure == problem.not_before[problem.index[stop.city]] > 0 and stop.arrival < inf
    }
    return Kept(now=now, clock=instance.clock, salesmen=salesmen, arrivals=arrivals)


def _lost_stops(old: OldPlan, now: float) -> Iterator[str]:
    problem = old.problem
    for name, man, route, tour in zip(
        problem.salesman_ids, problem.team, old.routes, old.tours, strict=True
    ):
        place = next((at for at, stop in enumerate(route) if stop not in problem.index), None)
        if place is None:
            continue
        free = max(tour.stops[place - 1].done if place else man.earliest, problem.now)
        if free < now:
            yield (
                f"salesman {quoted(name)} was free to set out for {quoted(route[place])} at "
                f"{problem.moment(free)}, but the instance no longer has that stop"
                f"{suggestion(route[place], problem.ids)}; "
                "put it back, or take it out of the plan if he never went"
            )


def _new_predecessors(
    instance: Instance, old: OldPlan, kept: list[list[Stop]], now: float
) -> Iterator[str]:
    planned = set(chain(*old.routes))
    # Under the arrive rule, one who has not yet started can still wait at the door.
    begun = {stop.city for stop in chain(*kept) if stop.start < now or not old.problem.arrive}
    of_companies = ((c.head_office, branch) for c in instance.companies for branch in c.branches)
    for before, after, *_ in chain(instance.precedences, of_companies):
        if after in begun and before not in planned:
            yield (
                f"{quoted(after)} is already under way, so it cannot wait for the new stop "
                f"{quoted(before)}; remove that order"
            )


def with_kept(instance: Instance, kept: Kept | None) -> Instance:
    """The instance with the `first` and `now` of a re-planning. Doing it twice changes nothing."""
    if kept is None:
        return instance
    begun = {each.salesman: each for each in kept.salesmen}
    stops = chain(*(each.first for each in kept.salesmen))
    for kind, wanted, known in (
        ("salesmen", begun, set(instance.salesman_ids)),
        ("stops", stops, {city.id for city in instance.cities}),
    ):
        if gone := [name for name in wanted if name not in known]:
            raise InputError(
                f"the plan has kept {kind} that the instance no longer has: {listed(gone)}; "
                "put them back"
            )
    # An instance without a stated clock starts it at its earliest time, which may have changed.
    shift = _zero(kept.clock) - _zero(instance.clock) if kept.clock and instance.clock else 0.0
    team = [
        _having_begun(man, begun[name]) if name in begun else man
        for name, man in zip(
            instance.salesman_ids, instance.team or [Salesman()] * instance.salesmen, strict=True
        )
    ]
    cities = []
    for city in instance.cities:
        if (arrival := kept.arrivals.get(city.id, -inf) + shift) > (city.earliest or 0):
            if city.latest is not None and arrival > city.latest * LIMIT_SLACK:
                late = f"{quoted(city.id)} is under way, and is reached after its latest"
                raise InputError(f"{late}; make that later, or remove it")
            opens = arrival if city.latest is None else min(arrival, city.latest)
            city = city.model_copy(update={"earliest": opens})
        cities.append(city)
    return instance.replace(team=team, cities=cities, now=max(kept.now + shift, instance.now or 0))


def _zero(clock: str) -> float:
    return time_of_day(clock) or 0.0


def _having_begun(man: Salesman, begun: Begun) -> Salesman:
    first = max(man.first, begun.first, key=len)
    if any(stated != kept for stated, kept in zip(man.first, begun.first, strict=False)):
        raise InputError(
            f"salesman {quoted(begun.salesman)} has set out for {listed(begun.first)}, "
            f"but his first is {listed(man.first)}; change his first"
        )
    if not begun.homeward:
        return man.model_copy(update={"first": first})
    most = min(len(begun.first), len(first) if man.max_stops is None else man.max_stops)
    return man.model_copy(update={"first": first, "max_stops": most})


def changes(old: OldPlan, tours: list[Tour]) -> Changes:
    names = old.problem.salesman_ids

    def visits(timetable: list[Tour]) -> dict[str, tuple[str, float | None]]:
        return {
            stop.city: (name, stop.start if stop.start < inf else None)
            for name, tour in zip(names, timetable, strict=True)
            for stop in tour.stops
        }

    untimed = {
        s: (name, None) for name, route in zip(names, old.routes, strict=True) for s in route
    }
    before, after = untimed | visits(old.tours), visits(tours)
    stops = []
    for stop in after | before:
        was, then = before.get(stop, (None, None))
        who, start = after.get(stop, (None, None))
        if was == who and then is not None and isclose(then, start or 0.0):
            continue
        kind = _kind(was, who)
        stops.append(
            Change(
                stop=stop, change=kind, old_salesman=was, salesman=who, old_start=then, start=start
            )
        )
    makespan = max(tour.home for tour in old.tours)
    return Changes(old_makespan=makespan if makespan < inf else None, stops=stops)


def _kind(was: str | None, who: str | None) -> ChangeKind:
    if was is None or who is None:
        return "added" if who else "dropped"
    return "shifted" if was == who else "moved"
