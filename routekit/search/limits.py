"""What a method is given besides the problem, and what it gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

from routekit.core.problem import Problem
from routekit.core.timing import InvalidPlan, Schedule, schedule, schedule_named
from routekit.search.incumbent import Incumbent
from routekit.wording import quoted

AnyRoutes = Sequence[Sequence[int]] | Sequence[Sequence[str]]


@dataclass(frozen=True)
class Outcome:
    """A method's answer. A `lower_bound` of inf says that no plan exists."""

    routes: AnyRoutes | None = None
    lower_bound: float | None = None


@dataclass(frozen=True)
class Limits:
    """What a method may spend, and where it may leave plans as it finds them."""

    workers: int
    seed: int
    gap: float
    iterations: int | None
    _deadline: float = field(repr=False)
    _incumbent: Incumbent = field(repr=False)
    _method: str = field(repr=False)

    def remaining(self) -> float:
        """Seconds left."""
        return max(0.0, self._deadline - self._incumbent.seconds())

    def should_stop(self) -> bool:
        """True once time is up, Ctrl-C was pressed, or the best plan meets a known bound."""
        return self._incumbent.halted or not self.remaining() or self._incumbent.settled(self.gap)

    def report(self, routes: AnyRoutes) -> None:
        """Check a plan and keep it if it is the best so far, also should the run be cut short."""
        self._incumbent.offer_plan(schedule_any(self._incumbent.problem, routes), self._method)


def incumbent_of(limits: Limits) -> Incumbent:
    """For the built-in engines, which also read the best plan and leave bounds."""
    return limits._incumbent


def share(limits: Limits, seconds: float, method: str | None = None) -> Limits:
    """The limits of one stage of a run, ending in `seconds` at the latest."""
    deadline = min(limits._deadline, limits._incumbent.seconds() + seconds)
    return replace(limits, _deadline=deadline, _method=method or limits._method)


def part(limits: Limits, fraction: float, method: str | None = None) -> Limits:
    """The limits of a stage that may take this fraction of the time that is left."""
    return share(limits, fraction * limits.remaining(), method)


def schedule_any(problem: Problem, routes: Any) -> Schedule:
    """Time routes of indices or of ids, trusting nothing about their shape."""
    try:
        lists = [None if isinstance(route, str) else list(route) for route in routes]
    except TypeError:
        lists = [None]
    listed = [route for route in lists if route is not None]
    if len(listed) < len(lists):
        raise InvalidPlan([f"{quoted(routes)} is not a plan; give one list per salesman"])
    stops = [stop for route in listed for stop in route]
    if all(isinstance(stop, str) for stop in stops):
        return schedule_named(problem, listed)
    for stop in stops:
        if not isinstance(stop, Integral) or not 0 <= int(stop) < problem.size:
            indices = f"indices from 1 to {problem.size - 1}"
            raise InvalidPlan([f"{quoted(stop)} is no city; give only {indices}, or only ids"])
    return schedule(problem, [[int(stop) for stop in route] for route in listed])
