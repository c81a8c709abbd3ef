"""The model put together from its families, with the way from plans to its values and back."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass

from ortools.sat.python.cp_model import Constraint, CpModel, LinearExpr, LiteralT

from routekit.core.arrays import Flags, Routes
from routekit.core.problem import Problem
from routekit.core.timetable import check_schedule
from routekit.core.timing import Schedule, schedule
from routekit.solvers.cpsat import constraints
from routekit.solvers.cpsat.frame import MAX_WEIGHT, make_frame
from routekit.solvers.cpsat.grid import Grid
from routekit.solvers.cpsat.variables import (
    Order,
    arcs_of,
    make_order,
    make_ranks,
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

    def order(self) -> Order:
        """The literals for salesman and order, which the first call adds."""
        cp, problem, variables = self.cp, self.grid.problem, self.variables
        if variables.order is None:
            variables.order = order = make_order(cp, problem)
            self._add_ranks()
            constraints.add_assignment(cp, problem, order, self._aids.checkpoint)
            constraints.add_order_of_arcs(cp, problem, variables, order)
            constraints.add_order_times(cp, self.frame, variables, order)
            self._symmetry = constraints.break_symmetry(cp, self.frame, order)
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

    def forbid_critical_chain(self, plan: Schedule) -> None:
        """No plan with the chain that sets this one's makespan can be shorter."""
        names, arc = check_schedule(self.problem, plan).critical_chain, self.variables.arc
        chain = [self.problem.index[name] for name in names]
        driven = arcs_of(self.problem, plan.routes)
        home = next(road for road in driven if road[0] == chain[-1])
        roads = [*((plan.previous[stop], stop) for stop in chain), home]
        if not all(road in arc for road in roads):
            return
        escapes: list[LiteralT] = [~arc[road] for road in roads]
        if chain[0] in plan.held_until:
            # The chain begins with a forced wait, so a shorter wait is a way out too.
            sooner = self.cp.new_bool_var("")
            start = round(plan.held_until[chain[0]] * self.grid.scale)
            ticks = start + int(self.grid.problem.service[chain[0]])
            self.cp.add(self.variables.done[chain[0]] < ticks).only_enforce_if(sooner)
            escapes.append(sooner)
        self.cp.add_bool_or(escapes)

    def routes(self, solution: Sequence[int]) -> Routes:
        """One per salesman, from the values of all variables."""
        stops, order = self.problem.stops, self.variables.order
        used = [arc for arc, variable in self.variables.arc.items() if solution[variable.index]]
        following, salesmen = dict(used), range(self.problem.salesmen)
        routes: list[list[int]] = [[] for _ in salesmen]
        for man, stop in enumerate(first for origin, first in used if origin not in stops):
            if order:
                man = next(k for k in salesmen if solution[order.serves[k, stop].index])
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
