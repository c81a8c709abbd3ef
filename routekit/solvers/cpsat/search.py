"""Solving the model within a run's limits."""

from collections.abc import Callable
from contextlib import suppress
from math import floor, inf
from time import perf_counter

from ortools.sat.python import cp_model

from routekit.core.gaps import bound_above, must_rule_out
from routekit.core.problem import Problem
from routekit.core.rules import PRECEDENCE, WORKING_DAY
from routekit.core.timing import schedule
from routekit.search.limits import Limits, incumbent_of, share
from routekit.solvers.bounds.reduced import lagrangian_arcs
from routekit.solvers.cpsat import SUPPORT
from routekit.solvers.cpsat.model import Aids, Model
from routekit.solvers.cpsat.neighbourhoods import descend, has_neighbourhoods
from routekit.solvers.cpsat.solver import (
    make_solver,
    run_solver,
    tidying_seconds,
    valid_solution_of,
)

FEW_NEAR_TIES = 8


class _OutOfTime(Exception):
    pass


def search(problem: Problem, limits: Limits) -> None:
    """Improve the run's best plan and bound until they meet or time is up."""
    SUPPORT.require(problem)
    incumbent, started = incumbent_of(limits), perf_counter()
    with suppress(_OutOfTime):
        _close_gap(problem, limits)
        if incumbent.best and incumbent.settled(0.0) and problem.fleet > 1:
            _shorten_travel(problem, share(limits, tidying_seconds(perf_counter() - started)))


def _close_gap(problem: Problem, limits: Limits) -> None:
    """A better plan shortens the horizon, which allows a finer grid where one was too coarse."""
    scale = 0.0
    while not limits.should_stop():
        model = _build(problem, limits)
        if not scale and has_neighbourhoods(model):
            model = _with_good_plan(model, limits)
        if limits.should_stop():
            return
        if model.grid.scale <= scale:
            _finish_proof(problem, model, limits)
            return
        scale = model.grid.scale
        if _minimise_makespan(model, limits) != cp_model.OPTIMAL:
            return


def _with_good_plan(model: Model, limits: Limits) -> Model:
    """The model under a shorter horizon, if a descent from the best plan, or any, gives one."""
    incumbent, problem = incumbent_of(limits), model.problem
    if (given := incumbent.best) is None:
        _minimise_makespan(model, limits, first_only=True)
    if incumbent.best:
        routes = incumbent.best.routes
        ticks = int(schedule(model.grid.problem, routes).makespan)
        descend(model, routes, ticks, lambda found: limits.report(model.routes(found)), limits)
    return model if incumbent.best is given or limits.should_stop() else _build(problem, limits)


def _finish_proof(problem: Problem, model: Model, limits: Limits) -> None:
    """Where near ties are many, a finer grid is worth more than the redundant constraints."""
    _exclude_near_ties(problem, model, limits, FEW_NEAR_TIES)
    if not limits.should_stop():
        finest = _build(problem, limits, finest=True)
        _exclude_near_ties(
            problem, finest if finest.grid.scale > model.grid.scale else model, limits, inf
        )


def _build(problem: Problem, limits: Limits, finest: bool = False) -> Model:
    incumbent = incumbent_of(limits)

    def checkpoint() -> None:
        if not limits.remaining():
            raise _OutOfTime

    horizon = incumbent.best.makespan if incumbent.best else inf
    aids = Aids(
        bound=incumbent.bound or 0.0,
        roads=True if horizon == inf else lagrangian_arcs(problem, horizon),
        # A lone salesman's makespan is the sum of his legs, and times only slow that proof.
        needs_times=problem.fleet > 1
        or any(rule.is_used(problem) for rule in (PRECEDENCE, *WORKING_DAY)),
        prefers_fine=lambda _: finest,
        checkpoint=checkpoint,
    )
    model = Model(problem, min(horizon, problem.longest_makespan), aids)
    if incumbent.best:
        model.hint(incumbent.best.routes)
    return model


def _minimise_makespan(
    model: Model, limits: Limits, first_only: bool = False
) -> cp_model.CpSolverStatus:
    incumbent, solver = incumbent_of(limits), make_solver(model, limits)

    def offer(ticks: float) -> None:
        incumbent.offer_bound(model.lower_bound(ticks), SUPPORT)

    solver.best_bound_callback, solver.parameters.stop_after_first_solution = offer, first_only
    status = _solve(solver, model, limits, limits.should_stop)
    if status == cp_model.INFEASIBLE:
        incumbent.offer_bound(inf, SUPPORT)
    else:
        offer(solver.best_objective_bound)
    return status


def _exclude_near_ties(problem: Problem, model: Model, limits: Limits, most: float) -> None:
    """Go on with a proof for which the grid is too coarse, through at most so many plans.

    The model holds every plan better than the best. Each one that it yields is timed truly, and
    then its critical chain is forbidden: no plan with that chain can be shorter.
    """
    incumbent, plan = incumbent_of(limits), None
    model.cp.clear_hints()  # type: ignore[no-untyped-call]
    while most and incumbent.best and not limits.should_stop():
        model.cuts.forbid_critical_chain(plan or incumbent.best)
        horizon = must_rule_out(incumbent.best.makespan, problem.integral)
        model.cp.add(model.variables.makespan <= floor(horizon * model.grid.scale))
        solver = make_solver(model, limits)
        if most == inf:
            # On the finest grid, both can stall for many seconds on a handful of cities.
            solver.parameters.cp_model_presolve, solver.parameters.cp_model_probing_level = False, 0
        status = _solve(solver, model, limits, limits.should_stop)
        if status == cp_model.INFEASIBLE:
            incumbent.offer_bound(bound_above(horizon, problem.integral), SUPPORT)
        if status != cp_model.OPTIMAL or (solution := valid_solution_of(solver, model)) is None:
            return
        plan, most = schedule(problem, model.routes(solution)), most - 1


def _shorten_travel(problem: Problem, limits: Limits) -> None:
    """Among the plans of the proven makespan, look briefly for less total travel."""
    model = _build(problem, limits)
    model.cp.minimize(model.total_travel)
    _solve(make_solver(model, limits), model, limits, lambda: not limits.remaining())


def _solve(
    solver: cp_model.CpSolver, model: Model, limits: Limits, should_stop: Callable[[], bool]
) -> cp_model.CpSolverStatus:
    return run_solver(solver, model, lambda found: limits.report(model.routes(found)), should_stop)
