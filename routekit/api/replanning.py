"""Keeping what is under way, from the forms in which callers give a plan and a time."""

from dataclasses import dataclass
from datetime import time
from os import PathLike, fspath

from pydantic import TypeAdapter, ValidationError

from routekit.api.inputs import InstanceLike, PlanLike, as_instance, as_plan, plan_name
from routekit.core.problem import Problem
from routekit.core.replanning import OldPlan, changes, under_way, with_kept
from routekit.core.timetable import check_routes
from routekit.core.timing import InvalidPlan
from routekit.errors import InputError
from routekit.io.reading import warn
from routekit.io.times_of_day import clock_time
from routekit.portfolio.method import Seed, seed_from
from routekit.schema.clock import TimeOfDay, on_clock, time_of_day
from routekit.schema.fields import Moment
from routekit.schema.instance import Instance
from routekit.schema.plan import Kept
from routekit.schema.result import Result
from routekit.wording import quoted

TimeLike = float | str | time


def keep_under_way(instance: InstanceLike, plan: PlanLike, at: TimeLike) -> Instance:
    """The instance that `solve(instance, keep=plan, at=at)` solves, to compare methods on or save.

    Each stop that a salesman had set out for before `at` is in his `first`, and `now` is `at`.
    """
    return Replanning.of(as_instance(instance), plan, at).instance


@dataclass(frozen=True)
class Replanning:
    name: str
    old: OldPlan
    kept: Kept
    instance: Instance
    """With what is kept."""

    @classmethod
    def of(cls, instance: Instance, keep: PlanLike | None, at: TimeLike | None) -> "Replanning":
        if keep is None or at is None:
            raise InputError(
                "keep and at go together; give the old plan and the time to keep it to"
            )
        now, plan = _minutes(at, instance), as_plan(keep, instance)
        try:
            # A plan that was itself re-planned has its times only with what it kept.
            instance = with_kept(instance, plan.kept)
            old = OldPlan.timed(instance, plan.routes)
            kept = under_way(instance, old, now)
            if plan.kept:
                earliest = {city.id: city.earliest or 0.0 for city in instance.cities}
                arrivals = {stop: earliest[stop] for stop in plan.kept.arrivals}
                kept = kept.model_copy(update={"arrivals": arrivals | kept.arrivals})
            return cls(plan_name(keep), old, kept, with_kept(instance, kept))
        except InputError as error:
            source = fspath(keep) if isinstance(keep, str | PathLike) else None
            raise InputError(error.problems, source) from None

    def seed(self, problem: Problem) -> Seed | None:
        """The old plan with the new stops put in, if that keeps the rules."""
        try:
            seed = seed_from(problem, self.name, self.old.remaining_routes)
        except InvalidPlan:
            return None
        return Seed(seed.name, seed.plan)

    def told(self, problem: Problem, result: Result) -> Result:
        """The result with what it kept, and what it changed."""
        changed = None
        if result.routes is not None:
            changed = changes(self.old, check_routes(problem, result.routes).timetable)
        return result.model_copy(update={"kept": self.kept, "changes": changed})


def _minutes(at: TimeLike, instance: Instance) -> float:
    try:
        moment: float = TypeAdapter(Moment).validate_python(
            f"{at:%H:%M:%S}" if isinstance(at, time) else at
        )
    except ValidationError:
        if (spoken := clock_time(at) if isinstance(at, str) else None) is None:
            needed = 'a number from 0, or a time of day such as "12:30", is needed'
            raise InputError(f"at: found {quoted(at)}, but {needed}") from None
        moment = spoken
    if not isinstance(moment, TimeOfDay):
        # Whoever types 9.30 or 1400 beside a clock probably means a time of day.
        if instance.clock and isinstance(at, str) and moment:
            meaning = f"minutes from {instance.clock}, which is {on_clock(instance.clock, moment)}"
            warn(f"{quoted(at)} is read as {meaning}; write a time of day like 12:30", "at")
        return moment
    if (zero := time_of_day(instance.clock)) is None:
        remedy = "give the instance a clock, or give a number"
        raise InputError(f"at: {moment} is a time of day, but the instance has no clock; {remedy}")
    if moment < zero:
        raise InputError(f"at: {moment} is before the clock starts at {zero}; give a later time")
    return moment - zero
