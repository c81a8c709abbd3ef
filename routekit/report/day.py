"""A plan read against its instance: who is who, why he waits, and what sets the makespan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

from routekit.report import verdict as words
from routekit.report.units import units_of
from routekit.schema.instance import City, Instance, Salesman
from routekit.schema.plan import PlanCheck, Stop, Tour

MAX_IDLE_NAMED = 6
Cause = Literal["predecessor", "window", "now"]
_HELD = "a constraint of the model"
_ANYONE = Salesman.model_construct()  # Validating it would build the model at every import.


@dataclass(frozen=True)
class Wait:
    start: float
    end: float
    cause: Cause
    at_door: bool
    """Otherwise it comes before he sets out."""
    reason: str
    """What he waits for."""
    predecessor: str | None = None
    delay: float = 0

    @property
    def word(self) -> str:
        """Goes before the reason."""
        return "until" if self.cause == "now" else "for"


class Day:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.units = instance, units_of(instance)
        self.names = instance.salesman_ids

    @cached_property
    def cities(self) -> dict[str, City]:
        return {city.id: city for city in self.instance.cities}

    @cached_property
    def has_windows(self) -> bool:
        return any(city.earliest or city.latest is not None for city in self.instance.cities)

    @cached_property
    def has_loads(self) -> bool:
        return any(city.demand for city in self.instance.cities)

    @cached_property
    def has_shifts(self) -> bool:
        return any(man.earliest or man.latest is not None for man in self.instance.team)

    @cached_property
    def has_names(self) -> bool:
        return any(name != str(place) for place, name in enumerate(self.names, 1))

    @cached_property
    def _delays(self) -> defaultdict[str, dict[str, float]]:
        """Per stop, each of its predecessors with the longest delay stated after it."""
        links = [(*link, 0.0)[:3] for link in self.instance.precedences]
        for company in self.instance.companies:
            links += [(company.head_office, name, company.delay) for name in company.branches]
        delays = defaultdict[str, dict[str, float]](dict)
        for before, after, delay in links:
            known = delays[str(after)]
            known[str(before)] = max(float(delay), known.get(str(before), 0))
        return delays

    def man(self, salesman: int) -> Salesman:
        """Here and below, salesmen are counted from 1."""
        return self.instance.team[salesman - 1] if self.instance.team else _ANYONE

    def title(self, salesman: int) -> str:
        name = self.names[salesman - 1]
        return f"Salesman {name}" if name.isdecimal() else name

    def bases(self, salesman: int) -> tuple[str, str]:
        """His start and his end."""
        start = self.man(salesman).start or self.instance.depot
        return start, self.man(salesman).end or start

    def key(self, salesman: int) -> str:
        """His entry in a map's legend."""
        title, (start, end) = self.title(salesman), self.bases(salesman)
        if len(self.instance.bases) == 1:
            return title
        onward = "" if start == end or self.instance.open_routes else f" to {end}"
        return f"{title}, from {start}{onward}"

    def window(self, city: str) -> str:
        return self.units.period(self.cities[city].earliest, self.cities[city].latest)

    def shift(self, salesman: int) -> str:
        return self.units.period(self.man(salesman).earliest, self.man(salesman).latest)

    def limits(self, tour: Tour) -> list[str]:
        """His shift and his load, where the instance has them."""
        shift = self.shift(tour.salesman)
        load = words.load_text(tour) if self.has_loads else ""
        return [f"{name} {text}" for name, text in (("shift", shift), ("load", load)) if text]

    def waits(self, check: PlanCheck) -> dict[str, list[Wait]]:
        """Per stop, in order of time."""
        done = {stop.city: stop.done for tour in check.timetable for stop in tour.stops}
        found = {}
        for tour in check.timetable:
            man = self.man(tour.salesman)
            free = man.earliest or 0.0
            for place, stop in enumerate(tour.stops):
                now = 0 if place < len(man.first) else self.instance.now or 0
                found[stop.city] = list(self._waits(stop, free, max(free, now), done))
                free = stop.done
        return found

    def _waits(
        self, stop: Stop, free: float, ready: float, done: dict[str, float]
    ) -> Iterator[Wait]:
        if ready > free:
            yield Wait(free, ready, "now", False, f"now ({self.units.moment(ready)})")
        releases = (done[city] + delay for city, delay in self._delays[stop.city].items())
        if stop.departure > max(ready, *releases, 0):
            yield Wait(ready, stop.departure, "window", False, _HELD)
        elif stop.departure > ready:
            yield self._for_predecessor(stop, ready, stop.departure, done)
        if stop.start > stop.arrival and stop.waited_for:
            yield self._for_predecessor(stop, stop.arrival, stop.start, done)
        elif stop.start > stop.arrival:
            opens = stop.start <= (self.cities[stop.city].earliest or 0)
            yield Wait(stop.arrival, stop.start, "window", True, "the window" if opens else _HELD)

    def _for_predecessor(
        self, stop: Stop, start: float, end: float, done: dict[str, float]
    ) -> Wait:
        delays = self._delays[stop.city]
        # The check names none if the window would have held him up as long.
        before = stop.waited_for or max(delays, key=lambda city: done[city] + delays[city])
        delay = delays[before]
        reason = f"{before} + {self.units.length(delay)}" if delay else before
        return Wait(
            start, end, "predecessor", self.instance.rule == "arrive", reason, before, delay
        )

    def chain(self, check: PlanCheck) -> list[str]:
        """The critical chain, each stop with the delay that it waited out."""
        waits, chain = self.waits(check), check.critical_chain[:1]
        for before, city in pairwise(check.critical_chain):
            delay = sum(wait.delay for wait in waits[city] if wait.predecessor == before)
            chain.append(f"{city} (after a delay of {self.units.length(delay)})" if delay else city)
        return chain

    def chain_origin(self, check: PlanCheck) -> str:
        """Why the critical chain begins after time 0, if it does."""
        if not check.critical_chain:
            return ""
        city = check.critical_chain[0]
        tour, stop = next((t, s) for t in check.timetable for s in t.stops if s.city == city)
        waits, sets_out = self.waits(check)[city], self.units.moment(stop.departure)
        if waits and waits[-1].cause == "window":
            opens = f"It begins when the window of {city} opens, at {self.units.moment(stop.start)}"
            return f"{opens}: getting there sooner would not help."
        if waits:
            return f"It begins now, at {sets_out}: nobody may set out for {city} before that."
        if stop.departure:
            return f"It begins when the shift of {self.title(tour.salesman)} does, at {sets_out}."
        return ""

    def idleness(self, check: PlanCheck, proven: bool) -> list[str]:
        """Sentences on the salesmen without a stop."""
        idle = [tour.salesman for tour in check.timetable if not tour.stops]
        if not idle:
            return []
        told = [words.idleness(len(idle), proven)]
        if self.has_names or len(self.instance.bases) > 1:
            told += map(self._whereabouts, idle[:MAX_IDLE_NAMED])
            if len(idle) > MAX_IDLE_NAMED:
                told.append("The others also stay at their starts.")
        return told

    def _whereabouts(self, salesman: int) -> str:
        start, end = self.bases(salesman)
        skipped = "" if start == end or self.instance.open_routes else f", and does not go to {end}"
        return f"{self.title(salesman)} stays at {start}{skipped}."
