"""OR-Tools' routing library, as a method that plugs into routekit.

    routekit solve instances/malopolska-14.json --method models/ortools_routing.py:solve

Guided local search on one thread, from the hint or nearest neighbour. Every rule is stated
exactly, up to the rounding of times. For that the model runs backwards in time: `depart` and `now`
hold up the leg into a city, and the library has a variable only for the leg out of one. A city's
cumul is thus the time from its being done to the end of the plan, or to the horizon if the instance
names points in time.

Where limits strand nearest neighbour, the search starts from the fullest routes that a greedy rule
or the library's insertion heuristics give. If even those lack stops, the model may drop stops at a
price above any makespan. Only whole plans are reported.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from routekit import InvalidPlan, Limits, Policy, Problem

# The cost is the total travel plus this many makespans, as in the library's guide.
SPAN_COST = 100
# The library takes whole numbers: the longest step or wait becomes about a million ticks.
STEP_BITS = 20
LOAD_BITS = 40
# A plan that meets a limit exactly must survive rounding. routekit checks each in true numbers.
SPARE_TICKS = 16
LIMITS = {"time windows", "shifts", "capacity", "min_stops and max_stops"}
LIMITS |= {"skills", "first", "together"}
DATES = {"time windows", "shifts", "now"}
Strategy = routing_enums_pb2.FirstSolutionStrategy
STRATEGIES = (Strategy.PARALLEL_CHEAPEST_INSERTION, Strategy.LOCAL_CHEAPEST_INSERTION)
STRATEGY_SHARE = 0.2
URGENCY_WEIGHTS = (0.3, 0.6, 1.0, 2.0, 4.0, 0.0)

Routes = list[list[int]]


def solve(
    problem: Problem, limits: Limits, start: Sequence[Sequence[int]] | None = None
) -> Routes | None:
    if start is None:
        start = Policy(goals="all").construct(problem, limits.should_stop)
    if start is None and problem.stops and not LIMITS.isdisjoint(problem.rules):
        start = first_solution(problem, limits)
    best: Routes | None = None
    if start is not None:
        # Only routes of `first_solution` can be refused.
        with suppress(InvalidPlan):
            limits.report(start)
            best = [list(route) for route in start]
    if not problem.stops:
        return best
    # The search is quicker where no stop may be dropped.
    model = Model(problem, may_drop=best is None and not LIMITS.isdisjoint(problem.rules))
    least_cost = math.inf

    def at_solution() -> None:
        nonlocal best, least_cost
        # Guided local search also accepts worse plans, which are not worth reading.
        if (cost := model.routing.CostVar().Min()) < least_cost:
            try:
                limits.report(routes := model.routes())
                best, least_cost = routes, cost
            except InvalidPlan:
                if LIMITS.isdisjoint(problem.rules):
                    raise
        if limits.should_stop():
            model.routing.CancelSearch()

    model.routing.AddAtSolutionCallback(at_solution)
    # Closing fixes the metaheuristic, and reading a plan would close with the default one.
    model.routing.CloseModelWithParameters(search_parameters(problem, limits))
    first = None if start is None else model.assignment(start)
    if first is None:
        model.routing.SolveWithParameters(search_parameters(problem, limits))
    else:
        model.routing.SolveFromAssignmentWithParameters(first, search_parameters(problem, limits))
    return best


def first_solution(problem: Problem, limits: Limits) -> Routes | None:
    """The first whole plan, or else the routes that lack the fewest stops."""
    attempts: list[Callable[[], Routes | None]]
    attempts = [partial(by_urgency, problem, weight) for weight in URGENCY_WEIGHTS]
    attempts += [partial(by_library, problem, limits, strategy) for strategy in STRATEGIES]
    model, best, most = Model(problem, may_drop=True), None, -1
    model.routing.CloseModelWithParameters(search_parameters(problem, limits, STRATEGY_SHARE))
    for attempt in attempts:
        if most == len(problem.stops) or limits.should_stop():
            break
        routes = attempt()
        if routes and sum(map(len, routes)) > most and model.assignment(routes) is not None:
            best, most = routes, sum(map(len, routes))
    return best


def by_library(problem: Problem, limits: Limits, strategy: int) -> Routes | None:
    """A closed model keeps its strategy, so each gets its own."""
    model, parameters = (
        Model(problem, may_drop=True),
        search_parameters(problem, limits, STRATEGY_SHARE),
    )
    parameters.first_solution_strategy, parameters.solution_limit = strategy, 1
    found: list[Routes] = []
    model.routing.AddAtSolutionCallback(lambda: found.append(model.routes()))
    model.routing.SolveWithParameters(parameters)
    return found[-1] if found else None


def by_urgency(problem: Problem, weight: float) -> Routes:
    """A time-oriented nearest neighbour, as far as it gets. It leaves groups to the model's check.

    The library's insertions put a predecessor so late that its successor's window is lost.
    """
    team, matrix, delay = problem.team, problem.matrix, problem.precedence.delay
    usual_leg = matrix[np.isfinite(matrix)].mean()
    due = problem.latest.copy()
    for city in reversed(problem.precedence.order):
        for before in problem.predecessors[city]:
            lead = problem.service[before] + delay.get((before, city), 0) + usual_leg
            due[before] = min(due[before], due[city] - lead)
    at, clock = np.array(problem.starts), np.array([man.earliest for man in team])
    room, ends = np.array([man.capacity for man in team]), np.array(problem.ends)
    due_home = np.array([[man.latest] for man in team])
    blockers, release = np.array(list(map(len, problem.predecessors))), np.zeros(problem.size)
    routes: Routes = [[] for _ in team]
    for _ in problem.stops:
        cities = problem.bases + np.flatnonzero(blockers[problem.bases :] == 0)
        leg, free = matrix[np.ix_(at, cities)], np.maximum.outer(clock, problem.not_before[cities])
        ready = np.maximum(free + leg, release[cities] + (0 if problem.arrive else leg))
        start = np.maximum(ready, problem.earliest[cities])
        done = start + problem.service[cities]
        fits = problem.may_serve[:, cities] & (problem.demand[cities] <= room[:, None])
        fits &= (start <= problem.latest[cities]) & (leg < math.inf)
        fits &= done + matrix[np.ix_(cities, ends)].T <= due_home
        for row, man, route in zip(fits, team, routes, strict=True):
            if len(route) < len(man.first):
                row &= cities == man.first[len(route)]
            elif len(route) >= man.max_stops:
                row[:] = False
        if not fits.any():
            break
        slack = np.minimum(due[cities] - np.where(fits, start, 0), 2 * usual_leg)
        score = np.where(fits, start + leg + weight * slack, math.inf)
        who, place = np.unravel_index(score.argmin(), score.shape)
        routes[who].append(city := int(cities[place]))
        at[who], clock[who] = city, done[who, place]
        room[who] -= problem.demand[city]
        blockers[[city, *problem.successors[city]]] -= 1
        for after in problem.successors[city]:
            release[after] = max(release[after], clock[who] + delay.get((city, after), 0))
    return routes


def search_parameters(problem: Problem, limits: Limits, share: float = 1.0) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    seconds = share * min(limits.remaining(), 1e9)
    parameters.time_limit.FromMilliseconds(max(1, int(1000 * seconds)))
    # The library falls back on CP-SAT for small models, which would swallow Ctrl-C.
    parameters.sat_parameters.catch_sigint_signal = False
    # The library's linear schedules miss `depart` and `now`, and it mends them a tick at a time.
    departs = "precedence" in problem.rules and not problem.arrive
    if "now" in problem.rules or (departs and not DATES.isdisjoint(problem.rules)):
        parameters.disable_scheduling_beware_this_may_degrade_performance = True
    if limits.iterations:
        parameters.solution_limit = limits.iterations
    return parameters


class Model:
    """The routing model, in which every route is driven from its end to its start."""

    def __init__(self, problem: Problem, may_drop: bool = False) -> None:
        self.problem, self.team = problem, problem.team[: problem.fleet]
        ends, starts = [man.end for man in self.team], [man.start for man in self.team]
        self.manager = pywrapcp.RoutingIndexManager(problem.size, len(self.team), ends, starts)
        self.routing = pywrapcp.RoutingModel(self.manager)
        self.solver, self.index = self.routing.solver(), self.manager.NodeToIndex
        self.shift, steps = whole_steps(problem)
        self.horizon = sum(map(max, steps)) + sum(map(self.ticks, problem.waits))
        self.is_dated = not DATES.isdisjoint(problem.rules)
        # A matrix is copied into C++; a callback would enter Python for every arc.
        transit = self.routing.RegisterTransitMatrix(steps)
        self.routing.SetArcCostEvaluatorOfAllVehicles(transit)
        waiting = self.horizon if self.is_dated or any(problem.predecessors) else 0
        self.routing.AddDimension(transit, waiting, self.horizon, not self.is_dated, "time")
        self.time = self.routing.GetDimensionOrDie("time")
        if self.is_dated and len(self.team) == 1:
            # The same cost. The library sums a lone route's span from its waits, a tick at a time.
            self.time.SetCumulVarSoftLowerBound(self.routing.Start(0), self.horizon, SPAN_COST)
        else:
            self.time.SetGlobalSpanCostCoefficient(SPAN_COST)
        self.price = 2 * (SPAN_COST + 1) * self.horizon
        """Of a dropped stop, and of each that a salesman makes too few."""
        self._pass_by_bases()
        if may_drop:
            for city in problem.stops:
                self.routing.AddDisjunction([self.index(city)], self.price)
        self._close_roads()
        self._add_precedences()
        if self.is_dated:
            self._add_points_in_time()
        self._add_loads_and_counts()
        self._add_assignments()

    def ticks(self, time: float) -> int:
        return round(math.ldexp(time, self.shift))

    def _pass_by_bases(self) -> None:
        """To the library, a depot where nobody starts or ends is a node like any other."""
        for base in set(range(self.problem.bases)) - {*self.problem.starts, *self.problem.ends}:
            self.routing.AddDisjunction([self.index(base)], 0)
            self.routing.ActiveVar(self.index(base)).SetValue(0)

    def _close_roads(self) -> None:
        for origin, target in np.argwhere(np.isinf(self.problem.matrix)).tolist():
            if max(origin, target) in self.problem.stops:
                origins = self._indices(origin, self.routing.End)
                for index in self._indices(target, self.routing.Start):
                    self.routing.NextVar(index).RemoveValues(origins)

    def _indices(self, city: int, base_of: Any) -> list[int]:
        """Each salesman has his own copies of his start and his end."""
        if city in self.problem.stops:
            return [self.index(city)]
        copies = map(base_of, range(len(self.team)))
        return [index for index in copies if self.manager.IndexToNode(index) == city]

    def _set_out(self, city: int) -> Any:
        return self.time.CumulVar(self.index(city)) + self.time.FixedTransitVar(self.index(city))

    def _add_precedences(self) -> None:
        problem = self.problem
        for before, city in problem.precedence.pairs:
            delay = self.ticks(problem.precedence.delay.get((before, city), 0))
            # The library's move filters see this form, and no general constraint.
            lag = self.ticks(problem.service[city]) + delay
            self.time.AddNodePrecedence(self.index(city), self.index(before), lag)
            if problem.rule == "depart":
                done = self.time.CumulVar(self.index(before))
                self.solver.Add(done >= self._set_out(city) + delay)

    def _add_points_in_time(self) -> None:
        """With each shift's beginning fixed, the global span is the makespan less a constant."""
        problem = self.problem

        def back(time: float) -> int:
            return max(0, self.horizon - self.ticks(time))

        def at_most(latest: float) -> int:
            return 0 if latest == math.inf else max(0, back(latest) - SPARE_TICKS)

        for city in problem.stops:
            service = problem.service[city]
            opens, closes = problem.earliest[city] + service, problem.latest[city] + service
            self.time.CumulVar(self.index(city)).SetRange(at_most(closes), back(opens))
            if problem.not_before[city]:
                self.solver.Add(self._set_out(city) <= back(problem.now))
        for salesman, man in enumerate(self.team):
            self.time.CumulVar(self.routing.End(salesman)).SetValue(back(man.earliest))
            self.time.CumulVar(self.routing.Start(salesman)).SetMin(at_most(man.latest))

    def _add_loads_and_counts(self) -> None:
        problem = self.problem
        if "capacity" in problem.rules:
            total = problem.demand.sum()
            scale = 2.0 ** (LOAD_BITS - math.frexp(total)[1])
            room = [math.ceil(min(man.capacity, total) * scale) + 1 for man in self.team]
            self._add_sum("load", [int(demand * scale) for demand in problem.demand], room)
        if "min_stops and max_stops" in problem.rules:
            ones = [int(city in problem.stops) for city in range(problem.size)]
            count = self._add_sum("stops", ones, [man.max_stops for man in self.team])
            for salesman, man in enumerate(self.team):
                if man.min_stops:
                    end = self.routing.End(salesman)
                    self.routing.SetVehicleUsedWhenEmpty(True, salesman)
                    count.SetCumulVarSoftLowerBound(end, man.min_stops, self.price)

    def _add_sum(self, name: str, amounts: list[int], most: list[int]) -> Any:
        transit = self.routing.RegisterUnaryTransitVector(amounts)
        self.routing.AddDimensionWithVehicleCapacity(transit, 0, most, True, name)
        return self.routing.GetDimensionOrDie(name)

    def _add_assignments(self) -> None:
        """Skills, groups and `first`. Constraints, unlike domains, may leave no solution."""
        problem, routing = self.problem, self.routing
        for city in problem.stops:
            barred = np.flatnonzero(~problem.may_serve[: len(self.team), city]).tolist()
            if len(barred) == len(self.team):
                self.solver.Add(self.solver.FalseConstraint())
            elif barred:
                routing.VehicleVar(self.index(city)).RemoveValues(barred)
        for group in problem.groups:
            for one, other in pairwise(map(self.index, group)):
                # Only if both are served, or a dropped group could not return stop by stop.
                same = self.solver.IsEqualVar(routing.VehicleVar(one), routing.VehicleVar(other))
                self.solver.Add(same + 1 >= routing.ActiveVar(one) + routing.ActiveVar(other))
        for salesman, man in enumerate(self.team):
            for before, index in pairwise([routing.End(salesman), *map(self.index, man.first)]):
                self.solver.Add(routing.NextVar(index) == before)

    def assignment(self, routes: Sequence[Sequence[int]]) -> Any:
        if self.problem.all_alike:
            routes = [route for route in routes if route]
        backwards = [[self.index(int(city)) for city in reversed(route)] for route in routes]
        return self.routing.ReadAssignmentFromRoutes(backwards, True)

    def routes(self) -> Routes:
        """The plan that the search is at; only valid inside a solution callback."""
        routes = []
        for salesman in range(len(self.team)):
            route = []
            index = self.routing.NextVar(self.routing.Start(salesman)).Value()
            while not self.routing.IsEnd(index):
                route.append(self.manager.IndexToNode(index))
                index = self.routing.NextVar(index).Value()
            routes.append(route[::-1])
        return routes


def whole_steps(problem: Problem) -> tuple[int, list[list[int]]]:
    """(shift, steps): steps[j][i] is the travel from i to j and the service at j, by 2**shift."""
    steps = np.where(np.isfinite(problem.matrix), problem.matrix, 0).T + problem.service[:, None]
    shift = STEP_BITS - math.frexp(max(steps.max(), problem.waits.max()))[1]
    # Steps that took no time would let a deadlock pass.
    ticks = np.maximum(1, np.rint(np.ldexp(steps, shift))).astype(np.int64)
    np.fill_diagonal(ticks, 0)
    # Only an idle salesman goes from base to base, and he stays where he is.
    ticks[: problem.bases, : problem.bases] = 0
    return shift, ticks.tolist()
