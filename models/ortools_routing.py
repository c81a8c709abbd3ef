"""OR-Tools' routing library, as a method that plugs into routekit.

    routekit solve instances/malopolska-14.json --method models/ortools_routing.py:solve

Guided local search on one thread, from the hint or nearest neighbour. Both rules are stated
exactly, up to the rounding of times. For that the model runs backwards in time: `depart` holds up
the leg into a city, and the library has a variable only for the leg out of one. A city's cumul is
thus the time from its being done to the end of the plan.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from routekit import Limits, Policy, Problem

DEPOT = 0
# The cost is the total travel plus this many makespans, as in the library's guide.
SPAN_COST = 100
# The library takes whole numbers: the longest step becomes about a million ticks.
STEP_BITS = 20

Routes = list[list[int]]


def solve(
    problem: Problem, limits: Limits, start: Sequence[Sequence[int]] | None = None
) -> Routes | None:
    if problem.size == 1:
        return []
    if start is None:
        start = Policy(goals="all").construct(problem, limits.should_stop)
    if start is not None:
        limits.report(start)
    model = Model(problem)
    best: Routes | None = None if start is None else [list(route) for route in start]
    least_cost = math.inf

    def at_solution() -> None:
        nonlocal best, least_cost
        # Guided local search also accepts worse plans, which are not worth reading.
        if (cost := model.routing.CostVar().Min()) < least_cost:
            best, least_cost = model.routes(), cost
            limits.report(best)
        if limits.should_stop():
            model.routing.CancelSearch()

    model.routing.AddAtSolutionCallback(at_solution)
    # Closing fixes the metaheuristic, and reading a plan would close with the default one.
    model.routing.CloseModelWithParameters(search_parameters(limits))
    first = None if start is None else model.assignment(start)
    if first is None:
        model.routing.SolveWithParameters(search_parameters(limits))
    else:
        model.routing.SolveFromAssignmentWithParameters(first, search_parameters(limits))
    return best


def search_parameters(limits: Limits) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    parameters.time_limit.FromMilliseconds(max(1, int(1000 * min(limits.remaining(), 1e9))))
    # The library falls back on CP-SAT for small models, which would swallow Ctrl-C.
    parameters.sat_parameters.catch_sigint_signal = False
    if limits.iterations:
        parameters.solution_limit = limits.iterations
    return parameters


class Model:
    """The routing model, in which every route is driven from its end to its start."""

    def __init__(self, problem: Problem) -> None:
        self.salesmen = min(problem.salesmen, problem.size - 1)
        self.manager = pywrapcp.RoutingIndexManager(problem.size, self.salesmen, DEPOT)
        self.routing = pywrapcp.RoutingModel(self.manager)
        steps, service = whole_times(problem)
        horizon = sum(map(max, steps))
        # A matrix is copied into C++; a callback would enter Python for every arc.
        transit = self.routing.RegisterTransitMatrix(steps)
        self.routing.SetArcCostEvaluatorOfAllVehicles(transit)
        waiting = horizon if any(problem.predecessors) else 0
        self.routing.AddDimension(transit, waiting, horizon, True, "time")
        self.time = self.routing.GetDimensionOrDie("time")
        self.time.SetGlobalSpanCostCoefficient(SPAN_COST)
        self._close_roads(problem)
        self._add_precedences(problem, service)

    def _close_roads(self, problem: Problem) -> None:
        for origin, target in np.argwhere(np.isinf(problem.matrix)).tolist():
            if origin != target:
                for index in self._indices(target, self.routing.Start):
                    self.routing.NextVar(index).RemoveValues(
                        self._indices(origin, self.routing.End)
                    )

    def _indices(self, city: int, depot_of: Any) -> list[int]:
        """Each salesman has his own two copies of the depot."""
        if city == DEPOT:
            return [depot_of(salesman) for salesman in range(self.salesmen)]
        return [self.manager.NodeToIndex(city)]

    def _add_precedences(self, problem: Problem, service: list[int]) -> None:
        for city, predecessors in enumerate(problem.predecessors):
            for predecessor in predecessors:
                after, before = map(self.manager.NodeToIndex, (city, int(predecessor)))
                # The library's move filters see this form, and no general constraint.
                self.time.AddNodePrecedence(after, before, service[city])
                if problem.rule == "depart":
                    set_out = self.time.CumulVar(after) + self.time.FixedTransitVar(after)
                    self.routing.solver().Add(self.time.CumulVar(before) >= set_out)

    def assignment(self, routes: Sequence[Sequence[int]]) -> Any:
        backwards = [
            [self.manager.NodeToIndex(int(city)) for city in reversed(route)]
            for route in routes
            if route
        ]
        return self.routing.ReadAssignmentFromRoutes(backwards, True)

    def routes(self) -> Routes:
        """The plan that the search is at; only valid inside a solution callback."""
        routes = []
        for salesman in range(self.salesmen):
            route = []
            index = self.routing.NextVar(self.routing.Start(salesman)).Value()
            while not self.routing.IsEnd(index):
                route.append(self.manager.IndexToNode(index))
                index = self.routing.NextVar(index).Value()
            routes.append(route[::-1])
        return routes


def whole_times(problem: Problem) -> tuple[list[list[int]], list[int]]:
    """(steps, service) in ticks; steps[j][i] is the travel from i to j and the service at j."""
    steps = np.where(np.isfinite(problem.matrix), problem.matrix, 0).T + problem.service[:, None]
    shift = STEP_BITS - math.frexp(steps.max())[1]
    # Steps that took no time would let a deadlock pass.
    ticks = np.maximum(1, np.rint(np.ldexp(steps, shift))).astype(np.int64)
    np.fill_diagonal(ticks, 0)
    return ticks.tolist(), np.rint(np.ldexp(problem.service, shift)).astype(np.int64).tolist()
