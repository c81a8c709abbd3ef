"""Several methods on one instance, each seeded with the best plan before it, and cross-checked."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import starmap
from os import PathLike

from routekit.api.inputs import InstanceLike, PlanLike, as_instance, as_plan, plan_name
from routekit.core.problem import Problem
from routekit.core.replanning import with_kept
from routekit.errors import InputError, Interrupted
from routekit.portfolio.comparing import REFERENCE, Runs, combine
from routekit.portfolio.conflicts.glance import glance
from routekit.portfolio.method import Method, OwnModel
from routekit.portfolio.registry import BOUNDS, COMPARED_BY_DEFAULT, MethodSpec
from routekit.portfolio.runner import Listener
from routekit.portfolio.supervisor.proxy import supervised
from routekit.schema.instance import Instance
from routekit.schema.plan import Kept, Plan
from routekit.schema.result import Comparison, Result
from routekit.schema.settings import DEFAULT_TIME_LIMIT, parse_settings
from routekit.wording import listed

Methods = Iterable[MethodSpec | OwnModel] | Mapping[str, MethodSpec | OwnModel] | None


def compare(
    instance: InstanceLike,
    methods: Methods = None,
    *,
    plans: Iterable[PlanLike] | Mapping[str, PlanLike] = (),
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    gap: float = 0.0,
    iterations: int | None = None,
    progress: Listener | None = None,
    on_row: Callable[[Comparison], None] | None = None,
) -> Comparison:
    """Run each method for up to `time_limit`, and set them beside the user's own `plans`.

    A `CpSatModel` of the instance is a method too. Its row is marked `narrower`, and its bound
    applies to no other row. If a plan was re-planned, every row keeps what it kept.

    Where methods or plans come as a mapping, its keys name the rows. `on_row` is called with the
    comparison so far whenever a row is finished.
    Ctrl-C raises Interrupted, which holds the rows so far.
    """
    settings = parse_settings(
        time_limit=time_limit, seed=seed, workers=workers, gap=gap, iterations=iterations
    )
    instance = as_instance(instance)
    given = _named_plans(plans, instance)
    kept = _kept_by(given)
    instance = with_kept(instance, kept)
    problem = Problem.from_instance(instance)
    lineup = _named_apart([*_methods(methods, problem, instance), *starmap(_plan_row, given)])
    rows: dict[str, Result] = {}

    def so_far() -> Comparison:
        told = {name: row.model_copy(update={"kept": kept}) for name, row in rows.items()}
        return combine(problem, lineup, told)

    try:
        Runs(problem, lineup, settings, progress, on_row, rows, glance(problem)).make_all()
    except KeyboardInterrupt as interrupt:
        if isinstance(interrupt, Interrupted) and isinstance(interrupt.partial, Result):
            rows[interrupt.partial.method] = interrupt.partial
        raise Interrupted(so_far()) from None
    return so_far()


def _methods(specs: Methods, problem: Problem, instance: Instance) -> list[Method]:
    def find(spec: MethodSpec | OwnModel) -> Method:
        if isinstance(spec, OwnModel):
            return spec._as_method(problem)
        return supervised(spec, instance)

    if isinstance(specs, Mapping):
        return [replace(find(spec), name=name) for name, spec in specs.items()]
    if isinstance(specs, str | OwnModel) or callable(specs):
        return [find(specs)]
    chosen = COMPARED_BY_DEFAULT if specs is None else list(specs)
    return [find(spec) for place, spec in enumerate(chosen) if spec not in chosen[:place]]


def _named_plans(
    plans: Iterable[PlanLike] | Mapping[str, PlanLike], instance: Instance
) -> list[tuple[str, Plan]]:
    if isinstance(plans, str | PathLike | Plan | Result):
        plans = [plans]
    named = plans.items() if isinstance(plans, Mapping) else ((plan_name(p), p) for p in plans)
    return [(name, as_plan(plan, instance)) for name, plan in named]


def _kept_by(plans: list[tuple[str, Plan]]) -> Kept | None:
    """A re-planned day has its times only with what it kept, and no rival may redo the morning."""
    kept = [(name, plan.kept) for name, plan in plans if plan.kept]
    if any(each != kept[0][1] for _, each in kept):
        raise InputError(
            f"the plans {listed([name for name, _ in kept])} have kept different stops or times; "
            "compare those that were re-planned from one plan at one time"
        )
    return kept[0][1] if kept else None


def _plan_row(name: str, plan: Plan) -> Method:
    return Method(name, lambda problem, limits, start: plan.routes, foreign=True)


def _named_apart(methods: list[Method]) -> list[Method]:
    taken, renamed = {BOUNDS.name, REFERENCE.name}, []
    for method in methods:
        name, copy = method.name, 1
        while name in taken:
            copy += 1
            name = f"{method.name} ({copy})"
        taken.add(name)
        renamed.append(replace(method, name=name))
    return renamed
