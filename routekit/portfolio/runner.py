"""Running one method under its limits, and turning what it left into a result."""

from collections.abc import Callable
from functools import partial
from math import inf, isnan
from numbers import Real
from typing import Any

from routekit.core.gaps import closes, relative_gap
from routekit.core.problem import Problem
from routekit.core.rules import FORMAT_1, Support, Unsupported, named
from routekit.core.timing import InvalidPlan, schedule_named
from routekit.errors import Disagreement, InputError, Interrupted
from routekit.portfolio.engines import compiling_ahead
from routekit.portfolio.method import Answer, Method, Seed
from routekit.portfolio.plugins import PluginFailed, outlived
from routekit.schema.plan import Plan
from routekit.schema.result import Progress, Result, Status
from routekit.schema.settings import Settings
from routekit.search.limits import Incumbent, Limits, Outcome, incumbent_of, share
from routekit.version import __version__
from routekit.wording import quoted

Listener = Callable[[str, Progress], None]
HINT_METHOD_SHARE = 0.5


class _HintFailed(Exception):
    pass


def run_method(
    problem: Problem,
    method: Method,
    settings: Settings,
    start: Seed | Method | None = None,
    known_bound: float = 0.0,
    listener: Listener | None = None,
) -> Result:
    """Ctrl-C raises Interrupted, with the best so far."""
    incumbent = Incumbent(problem, known_bound, listener and partial(listener, method.name))
    limits = Limits(
        workers=settings.workers,
        seed=settings.seed,
        gap=settings.gap,
        iterations=settings.iterations,
        _deadline=settings.time_limit,
        _incumbent=incumbent,
        _method=method.name,
    )
    if listener:
        listener(method.name, Progress(seconds=0, makespan=None, lower_bound=None))
    seed = None
    try:
        if method.support:
            method.support.require(problem)
        methods = [method, start] if isinstance(start, Method) else [method]
        with compiling_ahead(problem, methods, settings.workers):
            seed = (
                _find_seed(problem, start, limits, settings) if isinstance(start, Method) else start
            )
            _run(problem, method, limits, seed)
    except KeyboardInterrupt:
        incumbent.halted = True
        incumbent.note("interrupted")
        raise Interrupted(_result(incumbent, method, settings, seed)) from None
    except Unsupported as error:
        return _row(incumbent, method, settings, "skipped", reason=str(error))
    except _HintFailed as error:
        if not method.hinted:
            raise InputError(f"{error}; mend it or drop the hint") from None
        return _row(incumbent, method, settings, "failed", reason=str(error))
    except (PluginFailed, InvalidPlan, Disagreement) as error:
        if not method.foreign:
            raise
        prefix = "invalid plan: " if isinstance(error, InvalidPlan) else ""
        return _row(incumbent, method, settings, "failed", reason=prefix + str(error))
    return _result(incumbent, method, settings, seed)


def _find_seed(problem: Problem, source: Method, limits: Limits, settings: Settings) -> Seed | None:
    incumbent = incumbent_of(limits)
    seconds = limits.remaining() * HINT_METHOD_SHARE
    if source.seeds_in_place:
        source.run(problem, share(limits, seconds), None)
        return (
            Seed(incumbent.best_source or source.name, incumbent.best) if incumbent.best else None
        )
    source = outlived(source, even_without_plan=True)
    try:
        # The hint's run has a clock of its own, which stops while it compiles.
        with incumbent.paused():
            own = settings.model_copy(update={"time_limit": seconds})
            found = run_method(problem, source, own, source.hint)
        # A hint that hangs must not cost the method its own share.
        incumbent.charge(min(found.seconds, seconds) if source.foreign else found.seconds)
    except Interrupted as interrupt:
        if isinstance(interrupt.partial, Result) and interrupt.partial.routes is not None:
            limits.report(interrupt.partial.routes)
        raise
    if found.status == "failed":
        raise _HintFailed(f"the hint {source.name} failed: {found.reason}")
    if source.foreign:
        for note in found.notes:
            incumbent.note(f"the hint {source.name}: {note}")
    if found.routes is None:
        incumbent.note(f"the hint {source.name} gave no plan to start from")
        return None
    found_at = min(found.seconds_to_best or 0.0, incumbent.seconds())
    return Seed(source.name, schedule_named(problem, found.routes), found_at=found_at)


def _run(problem: Problem, method: Method, limits: Limits, seed: Seed | None) -> None:
    incumbent = incumbent_of(limits)
    if seed and seed.note:
        incumbent.note(seed.note)
    if seed and method.improves:
        incumbent.offer_plan(seed.plan, seed.name, seed.found_at)
    answer: Answer | Plan | Result = method.run(problem, limits, seed.plan.routes if seed else None)
    if isinstance(answer, Plan | Result):
        answer = answer.routes
    outcome = answer if isinstance(answer, Outcome) else Outcome(answer)
    if outcome.routes is not None:
        limits.report(outcome.routes)
    if (bound := outcome.lower_bound) is not None:
        if not isinstance(bound, Real) or isnan(bound):
            raise PluginFailed(f"its lower bound {quoted(bound)} is not a number")
        _offer_claim(incumbent, max(0.0, float(bound)), method.name)
    incumbent.verify()


def _offer_claim(incumbent: Incumbent, bound: float, name: str) -> None:
    """A user's method may date from before a rule. Its plans are checked; its bounds cannot be."""
    claimant = Support(name, FORMAT_1)
    if lacking := claimant.lacks(incumbent.problem):
        incumbent.note(f"its bound is left out, since it may not allow for {named(lacking)}")
    else:
        incumbent.offer_bound(bound, claimant)


def _result(incumbent: Incumbent, method: Method, settings: Settings, seed: Seed | None) -> Result:
    incumbent.verify()
    problem, best, bound = incumbent.problem, incumbent.best, incumbent.bound
    source, seeded_by = incumbent.bound_source, seed.name if seed else None
    row = partial(_row, incumbent, method, settings, bound_source=source, seeded_by=seeded_by)
    if bound == inf:
        reason = incumbent.why_infeasible or f"{incumbent.bound_source} proved that no plan exists"
        return row("infeasible", reason=reason)
    if best is None:
        reason = _why_no_plan(incumbent, settings)
        return row("no-plan", reason=reason, lower_bound=bound, history=incumbent.history)
    if bound is not None:
        bound = min(bound, best.makespan)
    proven = bound is not None and closes(best.makespan, bound, problem.integral)
    return row(
        "optimal" if proven else "feasible",
        makespan=best.makespan,
        total_travel=best.total_travel,
        lower_bound=bound,
        gap=relative_gap(best.makespan, bound, problem.integral),
        routes=problem.named(best.routes),
        seconds_to_best=incumbent.seconds_to_best,
        history=incumbent.history,
    )


def _row(
    incumbent: Incumbent, method: Method, settings: Settings, status: Status, **found: Any
) -> Result:
    problem = incumbent.problem
    named = any(name != str(place) for place, name in enumerate(problem.salesman_ids, 1))
    return Result(
        method=method.name,
        status=status,
        seconds=round(incumbent.seconds(), 4),
        notes=incumbent.notes,
        settings=settings,
        version=__version__,
        clock=problem.clock,
        team=list(problem.salesman_ids) if named else [],
        **found,
    )


def _why_no_plan(incumbent: Incumbent, settings: Settings) -> str:
    if incumbent.halted:
        return "interrupted before it had a plan"
    if incumbent.seconds() >= settings.time_limit:
        return "time ran out before it had a plan"
    return "it ended without a plan"
