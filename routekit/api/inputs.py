"""The several forms in which callers may give an instance, a plan or a hint."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path

from pydantic import ValidationError

from routekit.core.problem import Problem
from routekit.core.timing import InvalidPlan
from routekit.errors import InputError
from routekit.io.instances import FilePath, load_instance
from routekit.io.plans import load_plan
from routekit.io.reading import warn
from routekit.portfolio.method import NO_HINT, Method, Seed, seed_from
from routekit.portfolio.registry import BUILT_IN, MethodSpec, names_method
from routekit.portfolio.supervisor.proxy import supervised
from routekit.schema.clock import on_clock
from routekit.schema.instance import Instance
from routekit.schema.messages import explain
from routekit.schema.plan import Plan
from routekit.schema.result import Result
from routekit.wording import quoted, suggestion


@dataclass(frozen=True)
class FiledPlan:
    """A plan already read, whose file still names it in rows and errors."""

    path: Path
    plan: Plan

    def __fspath__(self) -> str:
        return str(self.path)


InstanceLike = Instance | FilePath
PlanLike = Plan | Result | FilePath | Sequence[Sequence[str | int]]
HintLike = PlanLike | MethodSpec | None


def as_instance(instance: InstanceLike) -> Instance:
    if isinstance(instance, Instance):
        return instance
    if isinstance(instance, str | PathLike):
        return load_instance(instance)
    raise InputError(f"instance: found {quoted(instance)}, but an Instance or a path is needed")


def as_plan(plan: PlanLike, instance: Instance) -> Plan:
    if isinstance(plan, FiledPlan):
        return plan.plan
    if isinstance(plan, str | PathLike):
        return load_plan(plan, instance)
    routes = plan.routes if isinstance(plan, Plan | Result) else plan
    if routes is None:
        raise InputError("this result holds no plan; use one that does")
    kept = plan.kept if isinstance(plan, Plan | Result) else None
    try:
        return Plan.model_validate({"routes": routes, "kept": kept})
    except ValidationError as error:
        raise InputError(explain(error, {})) from None


def plan_name(plan: PlanLike) -> str:
    if isinstance(plan, str | PathLike):
        return Path(plan).name
    return plan.method if isinstance(plan, Result) else "plan"


def is_plan_file(hint: str) -> bool:
    named = hint == NO_HINT or names_method(hint)
    return not named and bool(Path(hint).suffix or os.path.lexists(hint))


def as_start(
    hint: HintLike, method: Method, instance: Instance, problem: Problem
) -> Seed | Method | None:
    if hint is None:
        return method.start
    if method.hinted:
        raise InputError(f"{method.name} names its hint already; give only one of the two")
    if isinstance(hint, str) and hint == NO_HINT:
        return None
    method.require_hintable()
    if callable(hint) or (isinstance(hint, str) and names_method(hint)):
        return supervised(hint, instance)
    if isinstance(hint, str) and not is_plan_file(hint):
        close = suggestion(hint, [*BUILT_IN, NO_HINT])
        raise InputError(f"unknown hint {quoted(hint)}{close}; give a plan file, a method or none")
    plan = as_plan(hint, instance)
    if plan.kept and instance.now is None:
        now = on_clock(plan.kept.clock, plan.kept.now)
        remedy = f"give it to --keep with --at {now} to hold what was under way"
        warn(f"a hint keeps nothing, so the whole day is planned anew; {remedy}", plan_name(hint))
    try:
        return seed_from(problem, plan_name(hint), plan.routes)
    except InvalidPlan as error:
        source = fspath(hint) if isinstance(hint, str | PathLike) else None
        reasons = [f"invalid hint: {reason}" for reason in error.violations]
        raise InputError([*reasons, "mend the plan, or drop the hint"], source) from None
