"""Several methods on one instance, each seeded with the best plan before it, and cross-checked."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import inf
from os import PathLike

from routekit.api.inputs import InstanceLike, PlanLike, as_instance, as_plan, plan_name
from routekit.core.gaps import contradicts, relative_gap
from routekit.core.problem import Problem
from routekit.core.timing import schedule_named
from routekit.errors import Interrupted
from routekit.portfolio.method import Method, Seed
from routekit.portfolio.registry import BOUNDS, COMPARED_BY_DEFAULT, MethodSpec
from routekit.portfolio.runner import Listener, run_method
from routekit.portfolio.supervisor.proxy import supervised
from routekit.schema.instance import Instance
from routekit.schema.plan import Plan
from routekit.schema.result import Comparison, Result
from routekit.schema.settings import DEFAULT_TIME_LIMIT, Settings, parse_settings
from routekit.search.limits import disagreement


def compare(
    instance: InstanceLike,
    methods: Iterable[MethodSpec] | Mapping[str, MethodSpec] | None = None,
    *,
    plans: Iterable[PlanLike] | Mapping[str, PlanLike] = (),
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    gap: float = 0.0,
    iterations: int | None = None,
    progress: Listener | None = None,
) -> Comparison:
    """Run each method for up to `time_limit`, and set them beside the user's own `plans`.

    Where methods or plans come as a mapping, its keys name the rows.
    Ctrl-C raises Interrupted, which holds the rows so far.
    """
    settings = parse_settings(
        time_limit=time_limit, seed=seed, workers=workers, gap=gap, iterations=iterations
    )
    instance = as_instance(instance)
    lineup = _named_apart([*_methods(methods, instance), *_plan_rows(plans, instance)])
    problem = Problem.from_instance(instance)
    rows: dict[str, Result] = {}
    try:
        _run_all(problem, lineup, settings, progress, rows)
    except KeyboardInterrupt as interrupt:
        if isinstance(interrupt, Interrupted) and isinstance(interrupt.partial, Result):
            rows[interrupt.partial.method] = interrupt.partial
        raise Interrupted(combine(problem, lineup, rows)) from None
    return combine(problem, lineup, rows)


def _methods(
    specs: Iterable[MethodSpec] | Mapping[str, MethodSpec] | None, instance: Instance
) -> list[Method]:
    if isinstance(specs, Mapping):
        return [replace(supervised(spec, instance), name=name) for name, spec in specs.items()]
    if isinstance(specs, str) or callable(specs):
        return [supervised(specs, instance)]
    chosen = COMPARED_BY_DEFAULT if specs is None else list(specs)
    return [
        supervised(spec, instance)
        for place, spec in enumerate(chosen)
        if spec not in chosen[:place]
    ]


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
    taken, renamed = {BOUNDS.name}, []
    for method in methods:
        name, copy = method.name, 1
        while name in taken:
            copy += 1
            name = f"{method.name} ({copy})"
        taken.add(name)
        renamed.append(replace(method, name=name))
    return renamed


def _run_all(
    problem: Problem,
    lineup: list[Method],
    settings: Settings,
    listener: Listener | None,
    rows: dict[str, Result],
) -> None:
    for method in lineup:
        if not method.improves:
            rows[method.name] = run_method(problem, method, settings, listener=listener)
    seed = _best_seed(problem, rows)
    bounds = rows[BOUNDS.name] = run_method(problem, BOUNDS, settings, seed, listener=listener)
    for method in sorted(lineup, key=lambda method: method.exact):
        if method.improves:
            known = 0.0 if method.exact else bounds.lower_bound or 0.0
            start = _best_seed(problem, rows) or method.seeder
            rows[method.name] = run_method(problem, method, settings, start, known, listener)


def _best_seed(problem: Problem, rows: dict[str, Result]) -> Seed | None:
    # Of equal plans the first, so that the credit goes to the method that found it.
    planned = (row for row in rows.values() if row.routes is not None)
    best = min(planned, key=lambda row: (row.makespan, row.total_travel), default=None)
    if best is None or best.routes is None:
        return None
    return Seed(best.method, schedule_named(problem, best.routes))


def best_row(rows: Iterable[Result]) -> Result | None:
    """The least makespan, then the least travel; among equals a proven one, then the first."""
    return min(
        (row for row in rows if row.makespan is not None),
        key=lambda row: (row.makespan, row.total_travel, row.status != "optimal"),
        default=None,
    )


def combine(problem: Problem, lineup: list[Method], finished: dict[str, Result]) -> Comparison:
    """`finished` may hold runs outside the lineup: they count for the bound, and get no row."""
    foreign = {method.name for method in lineup if method.foreign}
    witness = best_row(finished.values())
    rows = {name: _cross_checked(row, witness, name in foreign) for name, row in finished.items()}
    shown = [rows[method.name] for method in lineup if method.name in rows]
    best = best_row(shown)
    prover = max(
        rows.values(), key=lambda row: (_claim(row), row.method not in foreign), default=None
    )
    bound, source = (prover.lower_bound, prover.bound_source) if prover else (None, None)
    if prover and source and prover.method in foreign:
        source = f"{source}, as it claims"
    if bound is not None and best and best.makespan is not None:
        bound = min(bound, best.makespan)
    return Comparison(
        instance=problem.name,
        best=best.method if best else None,
        lower_bound=bound,
        bound_source=source,
        infeasible=prover.reason if prover and prover.status == "infeasible" else None,
        results=[
            row.model_copy(update={"gap": relative_gap(row.makespan, bound, problem.integral)})
            for row in shown
        ],
    )


def _claim(row: Result) -> float:
    if row.status == "infeasible":
        return inf
    return -inf if row.lower_bound is None else row.lower_bound


def _cross_checked(row: Result, best: Result | None, foreign: bool) -> Result:
    if best is None or best.makespan is None or not contradicts(best.makespan, _claim(row)):
        return row
    error = disagreement(_claim(row), row.bound_source, best.makespan, best.method)
    if not foreign:
        raise error
    kept = row.model_dump(include={"method", "seconds", "settings", "version"})
    return Result(**kept, status="failed", reason=str(error))
