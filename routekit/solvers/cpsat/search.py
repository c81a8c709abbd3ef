"""Solving the model within a run's limits."""

import logging
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from math import floor, inf
from time import perf_counter

from ortools.sat.python import cp_model

from routekit.core.arrays import DEPOT
from routekit.core.gaps import bound_above, must_rule_out
from routekit.core.problem import Problem
from routekit.core.timetable import check_routes
from routekit.search.limits import Limits, incumbent_of, share
from routekit.search.threads import run_stoppable
from routekit.solvers.bounds.reduced import lagrangian_arcs
from routekit.solvers.cpsat import SUPPORT
from routekit.solvers.cpsat.model import Aids, CpSatModel

TIDYING_SHARE = 0.05
MIN_TIDYING_SECONDS = 0.1
FEW_WORKERS = 4
MAX_CITIES_PROVED = 24
FEW_NEAR_TIES = 8

log = logging.getLogger("routekit.cpsat")


class _OutOfTime(Exception):
    pass


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: CpSatModel, limits: Limits) -> None:
        super().__init__()
        self._model, self._limits = model, limits

    def on_solution_callback(self) -> None:
        self._limits.report(self._model.plan(self).routes)


def search(problem: Problem, limits: Limits) -> None:
    """Improve the run's best plan and bound until they meet or time is up."""
    SUPPORT.require(problem)
    incumbent, started = incumbent_of(limits), perf_counter()
    with suppress(_OutOfTime):
        _close_gap(problem, limits)
        if incumbent.best and incumbent.settled(0.0) and problem.fleet > 1:
            seconds = max(MIN_TIDYING_SECONDS, TIDYING_SHARE * (perf_counter() - started))
            _shorten_travel(problem, share(limits, seconds))


def _close_gap(problem: Problem, limits: Limits) -> None:
    """A better plan shortens the horizon, which allows a finer grid where one was too coarse."""
    scale = 0.0
    while not limits.should_stop():
        model = _build(problem, limits)
        if model.scale <= scale:
            _finish_proof(problem, model, limits)
            return
        scale = model.scale
        if _minimise_makespan(model, limits) != cp_model.OPTIMAL:
            return


def _finish_proof(problem: Problem, model: CpSatModel, limits: Limits) -> None:
    """Where near ties are many, a finer grid is worth more than the redundant constraints."""
    _exclude_near_ties(problem, model, limits, FEW_NEAR_TIES)
    if not limits.should_stop():
        finest = _build(problem, limits, finest=True)
        _exclude_near_ties(problem, finest if finest.scale > model.scale else model, limits, inf)


def _build(problem: Problem, limits: Limits, finest: bool = False) -> CpSatModel:
    incumbent = incumbent_of(limits)

    def checkpoint() -> None:
        if not limits.remaining():
            raise _OutOfTime

    horizon = incumbent.best.makespan if incumbent.best else None
    aids = Aids(
        bound=incumbent.bound or 0.0,
        roads=True if horizon is None else lagrangian_arcs(problem, horizon),
        # A lone salesman's makespan is the sum of his legs, and times only slow that proof.
        needs_times=problem.fleet > 1 or bool(problem.precedence.pairs),
        prefers_fine=lambda _: finest,
        checkpoint=checkpoint,
    )
    model = CpSatModel(problem, horizon=horizon, _aids=aids)
    if incumbent.best:
        model.hint(incumbent.best.routes)
    return model


def _minimise_makespan(model: CpSatModel, limits: Limits) -> cp_model.CpSolverStatus:
    incumbent, solver = incumbent_of(limits), _solver(limits)

    def offer(ticks: float) -> None:
        incumbent.offer_bound(model.lower_bound(ticks), SUPPORT)

    solver.best_bound_callback = offer
    status = _solve(solver, model, limits, limits.should_stop)
    if status == cp_model.INFEASIBLE:
        incumbent.offer_bound(inf, SUPPORT)
    else:
        offer(solver.best_objective_bound)
    return status


def _exclude_near_ties(problem: Problem, model: CpSatModel, limits: Limits, most: float) -> None:
    """Go on with a proof for which the grid is too coarse, through at most so many plans.

    The model holds every plan better than the best. Each one that it yields is timed truly, and
    then its critical chain is forbidden: no plan with that chain can be shorter.
    """
    incumbent, routes = incumbent_of(limits), None
    model.model.clear_hints()  # type: ignore[no-untyped-call]
    while most and incumbent.best and not limits.should_stop():
        roads = _critical_roads(problem, routes or problem.named(incumbent.best.routes))
        if all(road in model.arcs for road in roads):
            model.model.add_bool_or([~model.arcs[road] for road in roads])
        horizon = must_rule_out(incumbent.best.makespan, problem.integral)
        model.model.add(model.makespan <= floor(horizon * model.scale))
        solver = _solver(limits)
        if most == inf:
            # On the finest grid, both can stall for many seconds on a handful of cities.
            solver.parameters.cp_model_presolve, solver.parameters.cp_model_probing_level = False, 0
        status = _solve(solver, model, limits, limits.should_stop)
        if status == cp_model.INFEASIBLE:
            incumbent.offer_bound(bound_above(horizon, problem.integral), SUPPORT)
        if status != cp_model.OPTIMAL:
            return
        routes, most = model.plan(solver).routes, most - 1


def _critical_roads(problem: Problem, routes: list[list[str]]) -> list[tuple[str, str]]:
    depot, chain = problem.ids[DEPOT], check_routes(problem, routes).critical_chain
    previous = {city: before for route in routes for before, city in pairwise([depot, *route])}
    return [*((previous[city], city) for city in chain), (chain[-1], depot)]


def _shorten_travel(problem: Problem, limits: Limits) -> None:
    """Among the plans of the proven makespan, look briefly for less total travel."""
    model = _build(problem, limits)
    model.model.minimize(model.total_travel)
    _solve(_solver(limits), model, limits, lambda: not limits.remaining())


def _solve(
    solver: cp_model.CpSolver, model: CpSatModel, limits: Limits, should_stop: Callable[[], bool]
) -> cp_model.CpSolverStatus:
    reporter = _Reporter(model, limits)
    job = [lambda: solver.solve(model.model, reporter)]
    [status] = run_stoppable(job, should_stop, solver.stop_search)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info()}")
    return status


def _solver(limits: Limits) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = limits.remaining()
    parameters.num_workers = limits.workers
    parameters.random_seed = limits.seed % 2**31
    parameters.catch_sigint_signal = False
    # A second guard: this is the step of presolve whose sums overflow (see frame.py).
    parameters.presolve_inclusion_work_limit = 0
    if limits.workers == 1:
        parameters.linearization_level = 2
    elif limits.workers < FEW_WORKERS:
        # The default set starts max_lp, which gives the bound, only from four workers on.
        # no_lp shortens proofs. Where none is in reach, its thread does more for the plan as LNS.
        in_reach = incumbent_of(limits).problem.size <= MAX_CITIES_PROVED
        chosen = ["max_lp", "no_lp"] if in_reach or limits.workers > 2 else ["max_lp"]
        parameters.subsolvers.extend(chosen)
        parameters.num_full_subsolvers = len(chosen)
    if log.isEnabledFor(logging.DEBUG):
        parameters.log_search_progress, parameters.log_to_stdout = True, False
        solver.log_callback = lambda line: log.debug("%s", line)
    return solver
