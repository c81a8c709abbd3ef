"""The CP-SAT model as an object that users can extend, hint, solve or export."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ortools.sat.python.cp_model import (
    CpModel,
    CpSolver,
    CpSolverSolutionCallback,
    IntVar,
    LinearExpr,
)

from routekit.core.arrays import DEPOT, Flags
from routekit.core.problem import Problem
from routekit.core.rules import Unsupported
from routekit.core.timing import InvalidPlan, schedule
from routekit.errors import InputError
from routekit.schema.instance import Instance
from routekit.schema.plan import Plan
from routekit.schema.result import Result
from routekit.search.limits import AnyRoutes, schedule_any
from routekit.solvers.cpsat import SUPPORT, constraints
from routekit.solvers.cpsat.frame import MAX_WEIGHT, make_frame
from routekit.solvers.cpsat.grid import Grid
from routekit.solvers.cpsat.variables import arcs_of, make_variables


@dataclass(frozen=True)
class Aids:
    """What the built-in search knows beyond the instance."""

    bound: float = 0.0
    roads: Flags | bool = True
    """Those that a plan within the horizon can use."""
    needs_times: bool = True
    prefers_fine: Callable[[Grid], bool] = lambda grid: grid.is_exact
    """Whether a grid is worth the loss of the redundant constraints that are too heavy on it."""
    checkpoint: Callable[[], None] = lambda: None
    """Called while building; it raises when time is up."""


_NO_AIDS = Aids()


class CpSatModel:
    """Minimises the makespan over the plans that take at most `horizon`, by default all of them.

    Times in the model are whole ticks: a time multiplied by `scale` and rounded down.
    """

    model: CpModel
    makespan: IntVar
    done: dict[str, IntVar]
    """By city id, the depot left out."""
    arcs: dict[tuple[str, str], IntVar]
    """By (origin, target) ids. A road that no plan can use has no variable."""
    scale: float

    def __init__(
        self, instance: Instance | Problem, *, horizon: float | None = None, _aids: Aids = _NO_AIDS
    ) -> None:
        problem = instance if isinstance(instance, Problem) else Problem.from_instance(instance)
        try:
            SUPPORT.require(problem)
        except Unsupported as error:
            raise InputError(f"{error}; choose another method") from None
        loosest = problem.longest_makespan
        longest = loosest if horizon is None else min(max(horizon, 0.0), loosest)
        self._problem = problem
        self._frame = make_frame(problem, longest, _aids.bound, _aids.roads, _aids.prefers_fine)
        self._grid = self._frame.grid
        self.model, self.scale = CpModel(), self._grid.scale
        self._build(_aids)
        names, variables = problem.ids, self._variables
        self.makespan = variables.makespan
        self.done = {names[city]: done for city, done in variables.done.items()}
        self.arcs = {(names[i], names[j]): used for (i, j), used in variables.arc.items()}

    @property
    def total_travel(self) -> LinearExpr:
        return constraints.plan_price(self._variables, self._frame.travel)

    def hint(self, plan: Plan | Result | AnyRoutes) -> None:
        """Hint every variable from a valid plan, in place of any earlier hint."""
        routes = plan.routes if isinstance(plan, Plan | Result) else plan
        try:
            timed = schedule_any(self._problem, routes)
        except InvalidPlan as error:
            raise InputError([f"invalid hint: {reason}" for reason in error.violations]) from None
        fits = arcs_of(timed) <= self._variables.arc.keys()
        if not fits or (on_grid := schedule(self._grid.problem, timed.routes)).makespan > (
            self._grid.horizon
        ):
            raise InputError("the hint takes longer than the model's horizon; raise the horizon")
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        for variable, value in self._variables.values(on_grid, self._frame.least):
            self.model.add_hint(variable, value)

    def plan(self, solver: CpSolver | CpSolverSolutionCallback) -> Plan:
        """The routes of the solver's solution."""
        values = list(solver.response_proto.solution)
        if not values:
            raise ValueError("the solver has no solution; check its status first")
        used = [arc for arc, variable in self._variables.arc.items() if values[variable.index]]
        following = dict(used)
        routes = [[first] for origin, first in used if origin == DEPOT]
        for route in routes:
            while following[route[-1]] != DEPOT:
                route.append(following[route[-1]])
        routes += [[]] * (self._problem.salesmen - len(routes))
        return Plan(routes=self._problem.named(routes))

    def lower_bound(self, ticks: float) -> float:
        """A bound on the objective, such as `best_objective_bound`, in the instance's units."""
        # CP-SAT gives its whole-numbered bound as a float, with noise that grows with the horizon.
        return self._grid.true_bound(max(0.0, round(ticks, 0)))

    def _build(self, aids: Aids) -> None:
        model, problem, frame = self.model, self._grid.problem, self._frame
        if frame.is_infeasible:
            model.add_bool_or([])
        self._variables = variables = make_variables(model, frame)
        model.minimize(variables.makespan)
        if not variables.arc:
            return
        constraints.add_routes(model, problem, variables)
        if shares_work := frame.days_weight <= MAX_WEIGHT:
            constraints.add_shared_work(model, frame, variables)
        if aids.needs_times or not shares_work:
            constraints.add_travel_times(model, problem, variables, aids.checkpoint)
            constraints.add_precedences(model, frame, variables)
            aids.checkpoint()
            constraints.add_heads_and_tails(model, frame, variables)
