"""One call of CP-SAT: its parameters, and running it so that it can be stopped."""

import logging
from collections.abc import Callable
from functools import partial

from ortools.sat.python import cp_model

from routekit.search.limits import Limits
from routekit.search.threads import run_stoppable
from routekit.solvers.cpsat.model import Model

TIDYING_SHARE = 0.05
MIN_TIDYING_SECONDS = 0.1
FEW_WORKERS = 4

Solution = list[int]
"""The value of each variable, by its index."""

log = logging.getLogger("routekit.cpsat")


class _Reporter(cp_model.CpSolverSolutionCallback):
    """Passes on valid solutions, and stops the search at any other."""

    def __init__(self, model: Model, found: Callable[[Solution], None]) -> None:
        super().__init__()
        self._model, self._found = model, found
        self.invalid: list[Solution] = []

    def on_solution_callback(self) -> None:
        if self._model.is_valid(solution := list(self.response_proto.solution)):
            self._found(solution)
        else:
            self.invalid.append(solution)
            self.stop_search()


def valid_solution_of(solver: cp_model.CpSolver, model: Model) -> Solution | None:
    solution = solution_of(solver)
    return solution if solution and model.is_valid(solution) else None


def solution_of(solver: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> Solution | None:
    return list(solver.response_proto.solution) or None


def tidying_seconds(spent: float) -> float:
    """How long to look for less total travel, after a search of that many seconds."""
    return max(MIN_TIDYING_SECONDS, TIDYING_SHARE * spent)


def run_solver(
    solver: cp_model.CpSolver,
    model: Model,
    found: Callable[[Solution], None],
    should_stop: Callable[[], bool],
) -> cp_model.CpSolverStatus:
    """A plan that only the grid allows is cut off from the model, and the search begins again."""
    while True:
        reporter = _Reporter(model, found)
        job = [partial(solver.solve, model.cp, reporter)]
        [status] = run_stoppable(job, should_stop, solver.stop_search)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info()}")
        if not reporter.invalid:
            return status
        for solution in reporter.invalid:
            model.cut_off(solution)
        if should_stop():
            return cp_model.UNKNOWN


def make_solver(model: Model, limits: Limits, workers: int | None = None) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = limits.remaining()
    parameters.num_workers = workers or limits.workers
    parameters.random_seed = limits.seed % 2**31
    parameters.catch_sigint_signal = False
    # A second guard: this is the step of presolve whose sums overflow (see frame.py).
    parameters.presolve_inclusion_work_limit = 0
    if model.variables.order:
        _tune_for_order(parameters)
    else:
        _tune_for_arcs(parameters)
    if log.isEnabledFor(logging.DEBUG):
        parameters.log_search_progress, parameters.log_to_stdout = True, False
        solver.log_callback = lambda line: log.debug("%s", line)
    return solver


def _tune_for_order(parameters: cp_model.SatParameters) -> None:
    """Its proofs come from learnt clauses, which inprocessing and the relaxation only slow."""
    parameters.use_sat_inprocessing = False
    if parameters.num_workers == 1:
        parameters.linearization_level = 0
    elif parameters.num_workers < FEW_WORKERS:
        _choose_searches(parameters, ["no_lp", "max_lp"])


def _tune_for_arcs(parameters: cp_model.SatParameters) -> None:
    if parameters.num_workers == 1:
        parameters.linearization_level = 2
    elif parameters.num_workers < FEW_WORKERS:
        # The default set starts max_lp, which gives the bound, only from four workers on.
        # With no proof in reach, a second worker does more for the plan as LNS than as no_lp.
        both = parameters.num_workers > 2
        _choose_searches(parameters, ["max_lp", "no_lp"] if both else ["max_lp"])


def _choose_searches(parameters: cp_model.SatParameters, names: list[str]) -> None:
    """Any worker left over runs CP-SAT's neighbourhood searches."""
    parameters.subsolvers.extend(names)
    parameters.num_full_subsolvers = len(names)
