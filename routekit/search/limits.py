"""A run's limits, and its best plan and bound, kept where Ctrl-C or a failure cannot lose them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from math import inf
from numbers import Integral
from threading import RLock
from time import perf_counter
from typing import Any, ClassVar

from routekit.core.gaps import MIN_IMPROVEMENT, closes, contradicts
from routekit.core.problem import Problem
from routekit.core.rules import Support
from routekit.core.timing import InvalidPlan, Schedule, schedule, schedule_named
from routekit.errors import Disagreement
from routekit.schema.result import Progress
from routekit.wording import quoted

MAX_HISTORY = 400
AnyRoutes = Sequence[Sequence[int]] | Sequence[Sequence[str]]


def disagreement(bound: float, source: str | None, makespan: float, finder: str) -> Disagreement:
    claim = "that no plan exists" if bound == inf else f"a lower bound of {bound!r}"
    return Disagreement(
        f"{source} claims {claim}, but {finder} has a valid plan of makespan {makespan!r}"
    )


class Incumbent:
    """Safe to share among threads. A bound of inf says that no plan exists."""

    around_loading: ClassVar[Callable[[], AbstractContextManager[None]]] = nullcontext
    """Entered whenever a clock stops. A study's workers set it, to tell compiling from hanging."""

    def __init__(
        self,
        problem: Problem,
        known_bound: float = 0.0,
        listener: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem = problem
        self.known_bound = known_bound
        """Proved outside this run: a reason to stop, but not this run's to report."""
        self.best: Schedule | None = None
        self.best_source: str | None = None
        self.seconds_to_best: float | None = None
        self.bound: float | None = None
        self.bound_source: str | None = None
        self.why_infeasible: str | None = None
        self.notes: list[str] = []
        self.history: list[Progress] = []
        self.halted = False
        self.on_plan: Callable[[Schedule], None] | None = None
        """Told of each better plan, also of one that only travels less."""
        self._listener = listener
        self._lock = RLock()
        self._started = perf_counter()

    def seconds(self) -> float:
        """The run's clock, which every deadline refers to."""
        return perf_counter() - self._started

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For importing and compiling an engine, which a time limit does not cover."""
        with self.paused(), Incumbent.around_loading():
            yield

    @contextmanager
    def paused(self) -> Iterator[None]:
        stopped = perf_counter()
        try:
            yield
        finally:
            self._started += perf_counter() - stopped

    def charge(self, seconds: float) -> None:
        self._started -= seconds

    @property
    def best_bound(self) -> float:
        return max(self.known_bound, self.bound or 0.0)

    def offer_plan(self, plan: Schedule, source: str, found_at: float | None = None) -> None:
        with self._lock:
            if self.best is None or plan.quality < self.best.quality:
                before = self.best.makespan if self.best else inf
                self.best, self.best_source = plan, source
                if self.on_plan:
                    self.on_plan(plan)
                if plan.makespan < before:
                    self._record(found_at)
                if plan.makespan < before * (1 - MIN_IMPROVEMENT):
                    self.seconds_to_best = self.history[-1].seconds

    def offer_bound(self, bound: float, source: Support) -> None:
        """Refuses a bound whose source has not declared every rule of the problem."""
        source.require(self.problem)
        with self._lock:
            if self.bound is None or bound > self.bound:
                self.bound, self.bound_source = bound, source.name
                self._record()

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def settled(self, gap: float) -> bool:
        """Whether nothing is left to find, or less than `gap`."""
        best, bound = self.best, self.best_bound
        if best is None:
            return bound == inf
        within_gap = best.makespan <= bound * (1 + gap)
        return within_gap or closes(best.makespan, bound, self.problem.integral)

    def verify(self) -> None:
        """Raise if the bound lies above the plan."""
        if self.best and self.bound is not None and contradicts(self.best.makespan, self.bound):
            finder = self.best_source or "the same run"
            raise disagreement(self.bound, self.bound_source, self.best.makespan, finder)

    def _record(self, seconds: float | None = None) -> None:
        moment = Progress(
            seconds=round(self.seconds() if seconds is None else seconds, 4),
            makespan=self.best.makespan if self.best else None,
            lower_bound=None if self.bound == inf else self.bound,
        )
        if len(self.history) >= MAX_HISTORY:
            self.history = self.history[::2]
        self.history.append(moment)
        if self._listener:
            self._listener(moment)


@dataclass(frozen=True)
class Outcome:
    """A method's answer. A `lower_bound` of inf says that no plan exists."""

    routes: AnyRoutes | None = None
    """One list of indices or of ids per salesman, without the depot."""
    lower_bound: float | None = None
    """No plan is shorter. It cannot be checked, so reports call it a claim."""


@dataclass(frozen=True)
class Limits:
    """What a method may spend, and where it may leave plans as it finds them."""

    workers: int
    """How many threads it may use."""
    seed: int
    """For its random choices."""
    gap: float
    """It may stop within this share of a known bound; 0.05 is 5%."""
    iterations: int | None
    """A count of steps to stop at, which makes a run repeatable."""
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
            indices = f"indices from {problem.bases} to {problem.size - 1}"
            raise InvalidPlan([f"{quoted(stop)} is no city; give only {indices}, or only ids"])
    return schedule(problem, [[int(stop) for stop in route] for route in listed])
