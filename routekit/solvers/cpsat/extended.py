"""Solving a model that a user has added to. The plan keeps any wait that the additions force."""

from dataclasses import replace
from functools import partial
from math import floor, inf

from ortools.sat.python import cp_model

from routekit.core.breaches import lateness
from routekit.core.gaps import bound_above, must_rule_out
from routekit.core.step import start_time
from routekit.core.timing import Schedule, held_back, schedule
from routekit.search.limits import Limits, incumbent_of, share
from routekit.solvers.cpsat import SUPPORT
from routekit.solvers.cpsat.model import Model
from routekit.solvers.cpsat.neighbourhoods import descend, has_neighbourhoods
from routekit.solvers.cpsat.solver import (
    Solution,
    make_solver,
    run_solver,
    tidying_seconds,
    valid_solution_of,
)

# Of the time, and at most so many seconds, are kept for taking out waits that nothing forces.
RESERVED_SHARE = 0.1
MAX_RESERVED_SECONDS = 1.0


def search_extended(model: Model, limits: Limits) -> None:
    incumbent = incumbent_of(limits)
    reserve = min(MAX_RESERVED_SECONDS, RESERVED_SHARE * limits.remaining())
    stage = share(limits, limits.remaining() - reserve)
    while True:
        start = _good_solution(model, stage)
        status, solution = _minimise(model if start is None else _no_worse(model, start), stage)
        if (solution := solution or start) is None:
            return
        plan = _without_slack(model, solution, limits)
        # After a forced wait, true times can miss a limit that the grid's keep.
        if not model.cuts.forbid_lateness(plan):
            break
        if stage.should_stop():
            return
    incumbent.best = plan
    if not _minimises_makespan(model):
        incumbent.note("the model's objective is not the makespan, so it gives no bound on that")
        return
    if status == cp_model.OPTIMAL:
        _exclude_near_ties(model.copy(), plan, stage)
    if model.problem.fleet > 1:
        brief = share(limits, min(reserve / 2, tidying_seconds(incumbent.seconds())))
        if shorter := _best_by(_no_worse(model, solution), model.total_travel, brief):
            _offer(_without_slack(model, shorter, limits), limits)


def _good_solution(model: Model, limits: Limits) -> Solution | None:
    if not has_neighbourhoods(model) or not _minimises_makespan(model):
        return None
    _, first = _minimise(model, limits, first_only=True)
    if first is None:
        return None
    routes, ticks = model.routes(first), first[model.variables.makespan.index]
    return descend(model, routes, ticks, partial(_offer_plan, model, limits), limits) or first


def _exclude_near_ties(model: Model, best: Schedule, limits: Limits) -> None:
    """Where the grid is too coarse for the proof, as the built-in search does."""
    incumbent, integral, plan = incumbent_of(limits), model.problem.integral, best
    while not limits.should_stop():
        horizon = must_rule_out(best.makespan, integral)
        if not model.cuts.forbid_lateness(plan):
            model.cuts.forbid_critical_chain(plan)
        model.cp.add(model.variables.makespan <= floor(horizon * model.grid.scale))
        _, tie = _minimise(model, limits, bound_above(horizon, integral))
        if tie is None:
            return
        plan = _without_slack(model, tie, limits)
        if _is_on_time(plan, limits):
            incumbent.best = best = min(best, plan, key=lambda plan: plan.quality)


def _minimise(
    model: Model, limits: Limits, cap: float = inf, first_only: bool = False
) -> tuple[cp_model.CpSolverStatus, Solution | None]:
    """No plan that the model leaves out is shorter than `cap`."""
    incumbent, solver = incumbent_of(limits), make_solver(model, limits)
    gives_bounds = _minimises_makespan(model)

    def offer_bound(ticks: float) -> None:
        if gives_bounds:
            incumbent.offer_bound(min(cap, model.lower_bound(ticks)), SUPPORT)

    solver.best_bound_callback = offer_bound
    solver.parameters.stop_after_first_solution = first_only
    status = run_solver(solver, model, partial(_offer_plan, model, limits), limits.should_stop)
    if status == cp_model.INFEASIBLE:
        incumbent.offer_bound(cap, SUPPORT)
    else:
        offer_bound(solver.best_objective_bound)
    return status, valid_solution_of(solver, model)


def _offer_plan(model: Model, limits: Limits, solution: Solution) -> None:
    _offer(_timed(model, solution), limits)


def _offer(plan: Schedule, limits: Limits) -> None:
    if _is_on_time(plan, limits):
        incumbent_of(limits).offer_plan(plan, SUPPORT.name)


def _is_on_time(plan: Schedule, limits: Limits) -> bool:
    return not any(lateness(incumbent_of(limits).problem, plan.routes, plan.start, plan.home))


def _minimises_makespan(model: Model) -> bool:
    if not model.cp.proto.has_objective():
        return False
    objective = model.cp.proto.objective
    terms = list(zip(objective.vars, objective.coeffs, strict=True))
    is_plain = objective.scaling_factor in (0, 1) and not objective.offset
    return is_plain and terms == [(model.variables.makespan.index, 1)]


def _without_slack(model: Model, solution: Solution, limits: Limits) -> Schedule:
    """The solver may leave a stop later than it need be, where the objective does not mind."""
    variables, fixed = model.variables, _no_worse(model, solution)
    fixed.cp.add_bool_and(used for used in variables.arc.values() if solution[used.index])
    fixed.cp.add(variables.makespan <= solution[variables.makespan.index])
    earliest = _best_by(fixed, sum(variables.done.values(), variables.makespan), limits)
    return _timed(model, earliest or solution)


def _no_worse(model: Model, solution: Solution) -> Model:
    """A copy that starts from the solution, and allows no worse value of the objective."""
    level = model.copy()
    cp, proto = level.cp, level.cp.proto
    if proto.has_objective():
        terms = list(zip(proto.objective.vars, proto.objective.coeffs, strict=True))
        total = sum(size * cp.get_int_var_from_proto_index(index) for index, size in terms)
        cp.add(total <= sum(size * solution[index] for index, size in terms))
    cp.clear_hints()  # type: ignore[no-untyped-call]
    proto.solution_hint.vars.extend(range(len(solution)))
    proto.solution_hint.values.extend(solution)
    return level


def _best_by(model: Model, objective: cp_model.LinearExprT, limits: Limits) -> Solution | None:
    model.cp.minimize(objective)
    solver = make_solver(model, limits)
    run_solver(solver, model, lambda _: None, lambda: not limits.remaining())
    return valid_solution_of(solver, model)


def _timed(model: Model, solution: Solution) -> Schedule:
    """The true times, with each wait of the solution that the problem's own rules do not force."""
    on_grid, variables = model.grid.problem, model.variables
    plan = schedule(on_grid, model.routes(solution))
    starts = {
        stop: solution[done.index] - float(on_grid.service[stop])
        for stop, done in variables.done.items()
    }
    ticks = held_back(on_grid, plan, starts)

    def unhindered(stop: int) -> float:
        free, release = max(ticks.free[stop], on_grid.not_before[stop]), ticks.release[stop]
        leg, earliest = ticks.leg[stop], on_grid.earliest[stop]
        return float(start_time(on_grid.arrive, free, release, leg, earliest))

    waits = {stop: at / model.grid.scale for stop, at in starts.items() if at > unhindered(stop)}
    timed = held_back(model.problem, plan, waits)
    # A constraint may also hold the makespan itself.
    least = model.lower_bound(solution[variables.makespan.index])
    return replace(timed, makespan=max(timed.makespan, least))
