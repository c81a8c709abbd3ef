"""Several methods on one instance, each seeded with the best plan before it, and cross-checked."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike

from routekit.api.inputs import InstanceLike, PlanLike, as_instance, as_plan, plan_name
from routekit.core.problem import Problem
from routekit.errors import Interrupted
from routekit.portfolio.comparing import REFERENCE, Runs, combine
from routekit.portfolio.conflicts.glance import glance
from routekit.portfolio.method import Method, OwnModel
from routekit.portfolio.registry import BOUNDS, COMPARED_BY_DEFAULT, MethodSpec
from routekit.portfolio.runner import Listener
from routekit.portfolio.supervisor.proxy import supervised
from routekit.schema.instance import Instance
from routekit.schema.plan import Plan
from routekit.schema.result import Comparison, Result
from routekit.schema.settings import DEFAULT_TIME_LIMIT, parse_settings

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
    applies to no other row.

    Where methods or plans come as a mapping, its keys name the rows. `on_row` is called with the
    comparison so far whenever a row is finished.
    Ctrl-C raises Interrupted, which holds the rows so far.
    """
    settings = parse_settings(
        time_limit=time_limit, seed=seed, workers=workers, gap=gap, iterations=iterations
    )
    instance = as_instance(instance)
    problem = Problem.from_instance(instance)
    lineup = _named_apart([*_methods(methods, problem, instance), *_plan_rows(plans, instance)])
    rows: dict[str, Result] = {}
    try:
        Runs(problem, lineup, settings, progress, on_row, rows, glance(problem)).make_all()
    except KeyboardInterrupt as interrupt:
        if isinstance(interrupt, Interrupted) and isinstance(interrupt.partial, Result):
            rows[interrupt.partial.method] = interrupt.partial
        raise Interrupted(combine(problem, lineup, rows)) from None
    return combine(problem, lineup, rows)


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


def _plan_rows(
    plans: Iterable[PlanLike] | Mapping[str, PlanLike], instance: Instance
) -> list[Method]:
    def as_method(name: str, plan: Plan) -> Method:
        return Method(name, lambda problem, limits, start: plan.routes, foreign=True)

    if isinstance(plans, str | PathLike | Plan | Result):
        plans = [plans]
    named = plans.items() if isinstance(plans, Mapping) else ((plan_name(p), p) for p in plans)
    return [as_method(name, as_plan(plan, instance)) for name, plan in named]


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
