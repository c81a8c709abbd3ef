"""The model put together from its families, with the way from plans to its values and back."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass

from ortools.sat.python.cp_model import Constraint, CpModel, LinearExpr

from routekit.core.arrays import Flags, Routes
from routekit.core.problem import Problem
from routekit.core.timing import InvalidPlan, held_back, schedule
from routekit.solvers.cpsat import constraints, working_day
from routekit.solvers.cpsat.cuts import Cuts
from routekit.solvers.cpsat.frame import MAX_WEIGHT, make_frame
from routekit.solvers.cpsat.grid import Grid
from routekit.solvers.cpsat.variables import (
    Order,
    arcs_of,
    make_leads,
    make_order,
    make_ranks,
    make_salesmen,
    make_serves,
    make_variables,
)

MAX_CITIES_ORDERED = 50
MAX_SERVES_ORDERED = 500
# For one salesman on asymmetric times, the arc model's relaxation is the stronger beyond this.
MAX_CITIES_SEQUENCED = 24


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


def suits_order_model(problem: Problem) -> bool:
    """Its literals grow as the square of the cities. A lone salesman's plain tour needs none."""
    if problem.fleet == 1 and not problem.precedence.pairs:
        return False
    if problem.fleet == 1 and problem.is_asymmetric and problem.size > MAX_CITIES_SEQUENCED:
        return False
    serves = problem.size * problem.salesmen
    return problem.size <= MAX_CITIES_ORDERED and serves <= MAX_SERVES_ORDERED


class Model:
    """Minimises the makespan over the plans that take at most `horizon`.

    It is the order model where that suits, and otherwise the arc model until `order` is called.
    """

    def __init__(self, problem: Problem, horizon: float, aids: Aids) -> None:
        self.problem, self._aids = problem, aids
        self.frame = make_frame(problem, horizon, aids.bound, aids.roads, aids.prefers_fine)
        self.grid, self.cp = self.frame.grid, CpModel()
        self.variables = make_variables(self.cp, self.frame)
        self.cp.minimize(self.variables.makespan)
        self._symmetry: list[Constraint] = []
        if self.frame.is_infeasible:
            self.cp.add_bool_or([])
        if self.variables.arc:
            self._add_arc_families()
        if suits_order_model(problem):
            self.order()
        if not self.frame.is_infeasible:
            self._add_working_day()

    def order(self) -> Order:
        """The literals for salesman and order, which the first call adds."""
        cp, problem, variables = self.cp, self.grid.problem, self.variables
        if variables.order is None:
            variables.serves = variables.serves or make_serves(cp, problem)
            variables.order = order = make_order(cp, problem, variables.serves)
            self._add_ranks()
            constraints.add_assignment(cp, problem, order, self._aids.checkpoint)
            constraints.add_order_of_arcs(cp, problem, variables, order)
            constraints.add_order_times(cp, self.frame, variables, order)
            self._symmetry = constraints.break_symmetry(cp, self.frame, self.problem.kinds, order)
        return variables.order

    def allow_any_numbering(self) -> None:
        """Switch symmetry breaking off, for constraints that tell alike salesmen apart."""
        self.order()
        while self._symmetry:
            self._symmetry.pop().only_enforce_if(False)

    def copy(self) -> "Model":
        """For constraints and objectives that the original must not get."""
        twin = copy(self)
        twin.cp = self.cp.clone()
        return twin

    @property
    def total_travel(self) -> LinearExpr:
        return constraints.plan_price(self.variables, self.frame.travel)

    def holds(self, routes: Routes) -> bool:
        """Whether a valid plan, with one route per salesman, keeps to the horizon."""
        has_arcs = arcs_of(self.problem, routes) <= self.variables.arc.keys()
        return has_arcs and schedule(self.grid.problem, routes).makespan <= self.grid.horizon

    def hint(self, routes: Routes) -> None:
        """Hint every variable from a plan that it holds, in place of any earlier hint."""
        plan = schedule(self.grid.problem, self._renumbered(routes))
        self.cp.clear_hints()  # type: ignore[no-untyped-call]
        for variable, value in self.variables.values(self.frame, plan):
            self.cp.add_hint(variable, value)

    @property
    def cuts(self) -> Cuts:
        return Cuts(self.cp, self.problem, self.grid, self.variables)

    def is_valid(self, solution: Sequence[int]) -> bool:
        """Whether its plan keeps every rule in true times and loads too."""
        try:
            schedule(self.problem, self.routes(solution))
        except InvalidPlan:
            return False
        return True

    def cut_off(self, solution: Sequence[int]) -> None:
        """Forbid what makes a solution invalid, which can only be a limit that rounding hid."""
        routes = self.routes(solution)
        if not self.cuts.forbid_overloads(routes):
            plan = held_back(self.problem, schedule(self.grid.problem, routes), {})
            if not self.cuts.forbid_lateness(plan):
                # The model has missed a rule, and this names it.
                schedule(self.problem, routes)

    def routes(self, solution: Sequence[int]) -> Routes:
        """One per salesman, from the values of all variables."""
        stops, serves = self.problem.stops, self.variables.serves
        used = [arc for arc, variable in self.variables.arc.items() if solution[variable.index]]
        following, salesmen = dict(used), range(self.problem.salesmen)
        routes: list[list[int]] = [[] for _ in salesmen]
        for man, stop in enumerate(first for origin, first in used if origin not in stops):
            if serves:
                man = next(k for k in salesmen if solution[serves[k, stop].index])
            while stop in stops:
                routes[man].append(stop)
                stop = following[stop]
        return routes

    def lower_bound(self, ticks: float) -> float:
        # CP-SAT gives its whole-numbered bound as a float, with noise that grows with the horizon.
        return self.grid.true_bound(max(0.0, round(ticks, 0)))

    def _add_arc_families(self) -> None:
        cp, problem, frame, variables = self.cp, self.grid.problem, self.frame, self.variables
        constraints.add_routes(cp, problem, variables)
        if shares_work := frame.days_weight <= MAX_WEIGHT:
            constraints.add_shared_work(cp, frame, variables)
        if self._aids.needs_times or not shares_work:
            constraints.add_travel_times(cp, problem, variables, self._aids.checkpoint)
            constraints.add_precedences(cp, frame, variables)
            if problem.precedence.pairs:
                self._add_ranks()
            self._aids.checkpoint()
            # They serve the linear relaxation, and slow the order model's search.
            if not suits_order_model(problem):
                constraints.add_heads_and_tails(cp, frame, variables)

    def _add_working_day(self) -> None:
        cp, problem, frame, variables = self.cp, self.grid.problem, self.frame, self.variables
        if working_day.needs_serves(self.problem):
            if variables.order is None:
                variables.serves, variables.leads = make_serves(cp, problem), make_leads(cp, frame)
                variables.salesman = make_salesmen(cp, problem)
                working_day.add_one_route_each(cp, problem, variables, self._aids.checkpoint)
            working_day.add_bases(cp, problem, variables)
            working_day.add_capacities(cp, problem, variables)
            working_day.add_stop_counts(cp, problem, variables)
            working_day.add_skills(cp, problem, variables)
            working_day.add_first_stops(cp, problem, variables)
            working_day.add_groups(cp, problem, variables)
            working_day.add_own_ways(cp, frame, variables)
        working_day.add_windows(cp, problem, variables)
        working_day.add_shifts(cp, problem, variables)
        working_day.add_now(cp, frame, variables)

    def _add_ranks(self) -> None:
        if self.frame.has_instant_steps and not self.variables.rank:
            self.variables.rank = make_ranks(self.cp, self.problem)
            constraints.add_ranks(self.cp, self.problem, self.variables)

    def _renumbered(self, routes: Routes) -> Routes:
        """The same plan as `constraints.break_symmetry` allows it."""
        if not self._symmetry:
            return routes
        place, kinds = self.frame.remote_stops.index, self.problem.kinds
        queues: dict[int, list[Sequence[int]]] = {kind: [] for kind in kinds}
        for kind, route in zip(kinds, routes, strict=True):
            queues[kind].append(route)
        for queue in queues.values():
            queue.sort(key=lambda route: min(map(place, route), default=self.problem.size))
        return [queues[kind].pop(0) for kind in kinds]
