"""The CP-SAT model as an object that users can extend, hint, solve or export."""

from dataclasses import fields
from math import inf, isnan
from numbers import Real
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import (
    CpModel,
    CpSolver,
    CpSolverSolutionCallback,
    IntVar,
    LinearExpr,
)

from routekit.api.inputs import HintLike, InstanceLike, as_instance, as_start
from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.core.rules import Unsupported
from routekit.core.timing import InvalidPlan
from routekit.errors import InputError, Interrupted
from routekit.portfolio.method import Method
from routekit.portfolio.registry import BUILT_IN
from routekit.portfolio.runner import Listener, run_method
from routekit.schema.plan import Plan
from routekit.schema.result import Result
from routekit.schema.settings import DEFAULT_TIME_LIMIT, Settings, parse_settings
from routekit.search.limits import AnyRoutes, Limits, incumbent_of, schedule_any
from routekit.solvers.cpsat import SUPPORT
from routekit.solvers.cpsat.extended import search_extended
from routekit.solvers.cpsat.model import Aids, Model
from routekit.solvers.cpsat.solver import solution_of
from routekit.wording import number, quoted, suggestion

NAME = "cp-sat-model"
NARROWER = "it solves a narrower problem, the model's, for which alone its status and bound hold"


class CpSatModel:
    """Minimises the makespan over the plans that take at most `horizon`.

    The default horizon holds every plan without added waits. Times in the model are whole ticks:
    a time multiplied by `scale` and rounded down.
    """

    model: CpModel
    """The OR-Tools model, with every rule of the instance. Add constraints of your own to it."""
    makespan: IntVar
    """The objective, in ticks: when the last salesman who is not idle is at his end."""
    done: dict[str, IntVar]
    """By city id, the bases left out."""
    arcs: dict[tuple[str, str], IntVar]
    """By (origin, target) ids. A road that no plan can use has no variable."""
    scale: float
    """Ticks per unit of the instance's time."""

    def __init__(self, instance: InstanceLike | Problem, *, horizon: float | None = None) -> None:
        if isinstance(instance, Problem):
            self._instance, problem = None, instance
        else:
            self._instance = as_instance(instance)
            problem = Problem.from_instance(self._instance)
        try:
            SUPPORT.require(problem)
        except Unsupported as error:
            raise InputError(f"{error}; choose another method") from None
        if horizon is not None and (not isinstance(horizon, Real) or isnan(horizon)):
            raise InputError(f"horizon: found {quoted(horizon)}, but a number is needed")
        self._horizon = (
            problem.longest_makespan if horizon is None or horizon == inf else max(horizon, 0.0)
        )
        self._problem, self._model = problem, Model(problem, self._horizon, Aids())
        self._hinted: Routes | None = None
        self._serves: dict[tuple[int, str], IntVar] | None = None
        names, variables = problem.ids, self._model.variables
        self.model, self.scale = self._model.cp, self._model.grid.scale
        self.makespan = variables.makespan
        self.done = {names[city]: done for city, done in variables.done.items()}
        self.arcs = {(names[i], names[j]): used for (i, j), used in variables.arc.items()}

    @property
    def total_travel(self) -> LinearExpr:
        """The travel of all salesmen together, in ticks."""
        return self._model.total_travel

    @property
    def serves(self) -> dict[tuple[int, str], IntVar]:
        """By (salesman, city id), from salesman 0. Using it switches off symmetry breaking."""
        if self._serves is None:
            self._model.allow_any_numbering()
            self._hint_again()
            names, serves = self._problem.ids, self._model.order().serves
            self._serves = {(man, names[stop]): flag for (man, stop), flag in serves.items()}
        return self._serves

    def before(self, a: str, b: str) -> IntVar:
        """The literal that one salesman serves both cities, `a` earlier."""
        for city in (a, b):
            if city not in self.done:
                close = suggestion(str(city), list(self.done))
                raise InputError(f"{quoted(city)} is no city to visit{close}")
        if a == b:
            raise InputError(f"{quoted(a)} is given twice; name two cities")
        if self._model.variables.order is None:
            self._model.order()
            self._hint_again()
        return self._model.order().before[self._problem.index[a], self._problem.index[b]]

    def ticks(self, time: float) -> int:
        """A time as the model's whole number, rounded down."""
        return self._model.grid.ticks(time)

    def hint(self, plan: Plan | Result | AnyRoutes) -> None:
        """Hint every variable from a valid plan, in place of any earlier hint."""
        given = plan.routes if isinstance(plan, Plan | Result) else plan
        try:
            routes = schedule_any(self._problem, given).routes
        except InvalidPlan as error:
            raise InputError([f"invalid hint: {reason}" for reason in error.violations]) from None
        if not self._model.holds(routes):
            raise InputError("the hint takes longer than the model's horizon; raise the horizon")
        self._hinted = routes
        self._hint_again()

    def solve(
        self,
        time_limit: float = DEFAULT_TIME_LIMIT,
        hint: HintLike = None,
        *,
        seed: int = 0,
        workers: int | None = None,
        gap: float = 0.0,
        progress: Listener | None = None,
    ) -> Result:
        """Solve the model as it now stands, which this leaves unchanged.

        `hint` is a plan, a method or "none"; by default the model's own hint, if it has one.
        The result keeps the waits that added constraints force, in `held_until` and its makespan.
        Its bound, and its status, hold for this model only.
        """
        settings = parse_settings(time_limit=time_limit, seed=seed, workers=workers, gap=gap)
        model, runs = self._model.copy(), list[Limits]()
        start = None
        if hint is not None:
            if self._instance is None:
                raise InputError("a model made from a Problem takes its hint through hint(plan)")
            model.cp.clear_hints()  # type: ignore[no-untyped-call]
            start = as_start(hint, BUILT_IN[SUPPORT.name], self._instance, self._problem)

        def run(problem: Problem, limits: Limits, routes: Routes | None) -> None:
            runs.append(limits)
            incumbent = incumbent_of(limits)
            incumbent.note(NARROWER)
            incumbent.why_infeasible = (
                f"no plan keeps the model's constraints within its horizon, {number(self._horizon)}"
            )
            if routes is not None and model.holds(routes):
                model.hint(routes)
            elif routes is not None:
                incumbent.note("the hint takes longer than the model's horizon, and was not used")
            search_extended(model, limits)

        try:
            result = run_method(self._problem, Method(NAME, run), settings, start, 0.0, progress)
        except Interrupted as interrupt:
            if runs and isinstance(interrupt.partial, Result):
                raise Interrupted(_as_the_models(interrupt.partial, runs[0])) from None
            # A hint's plan need not keep the added constraints.
            stopped = Result(
                method=NAME, status="no-plan", reason="interrupted during its hint", narrower=True
            )
            raise Interrupted(stopped) from None
        return _as_the_models(result, runs[0])

    def plan(self, solver: CpSolver | CpSolverSolutionCallback) -> Plan:
        """The routes of the solver's solution.

        Raises ValueError if they break a limit by less than the model's rounding; `solve` passes
        such plans over.
        """
        if (solution := solution_of(solver)) is None:
            raise ValueError("the solver has no solution; check its status first")
        checked = schedule_any(self._problem, self._model.routes(solution))
        return Plan(routes=self._problem.named(checked.routes))

    def lower_bound(self, ticks: float) -> float:
        """A bound on the objective, such as `best_objective_bound`, in the instance's units."""
        return self._model.lower_bound(ticks)

    def _as_method(self, problem: Problem) -> Method:
        if not _same(self._problem, problem):
            raise InputError("the model was made for another instance; make it from this one")

        def solve(settings: Settings, listener: Listener) -> Result:
            limits = settings.model_dump(exclude={"iterations"})
            return self.solve(**limits, progress=listener)

        return Method(NAME, lambda *_: None, exact=True, solve_narrower=solve)

    def _hint_again(self) -> None:
        if self._hinted is not None:
            self._model.hint(self._hinted)


def _as_the_models(result: Result, limits: Limits) -> Result:
    incumbent = incumbent_of(limits)
    held = incumbent.best.held_until if incumbent.best else {}
    waits = {incumbent.problem.ids[stop]: at for stop, at in held.items()}
    return result.model_copy(update={"held_until": waits or None, "narrower": True})


def _same(one: Problem, other: Problem) -> bool:
    def stated(problem: Problem) -> list[Any]:
        apart = ("name", "companies", "precedence", "roads")
        rest = [getattr(problem, each.name) for each in fields(problem) if each.name not in apart]
        return [problem.predecessors, problem.precedence.delay, problem.matrix, *rest]

    return one.ids == other.ids and all(map(_equal, stated(one), stated(other)))


def _equal(one: Any, other: Any) -> bool:
    return np.array_equal(one, other) if isinstance(one, np.ndarray) else bool(one == other)
