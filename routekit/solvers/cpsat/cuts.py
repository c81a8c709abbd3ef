"""Clauses that make up for rounding. Each forbids only what true times or loads rule out."""

from math import fsum

from ortools.sat.python.cp_model import CpModel, LiteralT

from routekit.core.arrays import Routes
from routekit.core.gaps import LIMIT_SLACK
from routekit.core.precedence import Pair
from routekit.core.problem import Problem
from routekit.core.step import start_time
from routekit.core.timing import Schedule
from routekit.solvers.cpsat.grid import Grid
from routekit.solvers.cpsat.variables import Variables


class Cuts:
    """`problem` and the plans are in true times."""

    def __init__(self, cp: CpModel, problem: Problem, grid: Grid, variables: Variables) -> None:
        self._cp, self._problem, self._grid, self._variables = cp, problem, grid, variables

    def forbid_critical_chain(self, plan: Schedule) -> None:
        """No plan with the chain that sets this one's makespan can be shorter."""
        busy = [k for k, route in enumerate(plan.routes) if route]
        self._forbid_way_home(plan, max(busy, key=plan.home.__getitem__), [])

    def forbid_lateness(self, plan: Schedule) -> bool:
        """Forbid each chain that misses a window or the end of a shift. False if none does."""
        problem, was_late = self._problem, False
        for stop in problem.stops:
            if plan.start[stop] > problem.latest[stop] * LIMIT_SLACK:
                self._forbid_chain(plan, stop, [], [])
                was_late = True
        for k, (man, route) in enumerate(zip(problem.team, plan.routes, strict=True)):
            if route and plan.home[k] > man.latest * LIMIT_SLACK:
                later = [k for k, other in enumerate(problem.team) if other.latest > man.latest]
                self._forbid_way_home(plan, k, self._served_by(later, route[-1]))
                was_late = True
        return was_late

    def forbid_overloads(self, routes: Routes) -> bool:
        """Forbid a load that is too heavy to everyone whom it would overload. False if none is."""
        problem, serves, was_heavy = self._problem, self._variables.serves, False
        for man, route in zip(problem.team, routes, strict=True):
            laden = [stop for stop in route if problem.demand[stop]]
            if (load := fsum(problem.demand[laden])) > man.capacity * LIMIT_SLACK:
                was_heavy = True
                for k, other in enumerate(problem.team):
                    if load > other.capacity * LIMIT_SLACK:
                        self._cp.add_bool_or(~serves[k, stop] for stop in laden)
        return was_heavy

    def _forbid_way_home(self, plan: Schedule, salesman: int, escapes: list[LiteralT]) -> None:
        last = plan.routes[salesman][-1]
        self._forbid_chain(plan, last, [(last, self._problem.ends[salesman])], escapes)

    def _forbid_chain(
        self, plan: Schedule, stop: int, roads: list[Pair], escapes: list[LiteralT]
    ) -> None:
        """Forbid `roads` together with all that makes `stop` start as late as it does."""
        problem, arc = self._problem, self._variables.arc
        # The chain begins at a window, a forced wait, `now` or a shift.
        while plan.start[stop] > problem.earliest[stop]:
            previous = plan.previous[stop]
            if plan.start[stop] == plan.held_until.get(stop):
                escapes.append(self._starts_before(stop, plan.start[stop]))
                break
            if self._is_held_by(plan, stop, float(problem.not_before[stop])):
                roads.append((previous, stop))
                break
            if not self._is_held_by(plan, stop, plan.free[stop]):
                roads += [] if problem.arrive else [(previous, stop)]
                links = zip(
                    problem.predecessors[stop], problem.precedence.delays[stop], strict=True
                )
                _, stop = max((plan.done[before] + delay, before) for before, delay in links)
                continue
            roads.append((previous, stop))
            if previous < problem.bases:
                sooner = [k for k, man in enumerate(problem.team) if man.earliest < plan.free[stop]]
                escapes += self._served_by(sooner, stop)
                break
            stop = previous
        if all(road in arc for road in roads):
            self._cp.add_bool_or(*(~arc[road] for road in roads), *escapes)

    def _is_held_by(self, plan: Schedule, stop: int, free: float) -> bool:
        """Whether setting out at `free` would alone make the stop start no sooner."""
        unreleased = start_time(self._problem.arrive, free, 0.0, plan.leg[stop], 0.0)
        return bool(unreleased >= plan.start[stop])

    def _served_by(self, salesmen: list[int], stop: int) -> list[LiteralT]:
        return [self._variables.serves[k, stop] for k in salesmen]

    def _starts_before(self, stop: int, time: float) -> LiteralT:
        sooner = self._cp.new_bool_var("")
        done = round(time * self._grid.scale) + int(self._grid.problem.service[stop])
        self._cp.add(self._variables.done[stop] < done).only_enforce_if(sooner)
        return sooner
