"""Running the method on one candidate, and setting its plan against the optimum."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import dist
from time import monotonic

from routekit.core.arrays import DEPOT, Routes
from routekit.core.problem import Problem
from routekit.experiments.stress.candidates import Candidate
from routekit.portfolio.method import Method
from routekit.portfolio.runner import run_method
from routekit.schema.result import Result
from routekit.schema.stress import StressSettings
from routekit.solvers import enumeration as exact

BEYOND_ROUNDING = 1 + 1e-9
Legs = list[tuple[int, int]]


@dataclass(frozen=True)
class Evaluation:
    candidate: Candidate
    result: Result
    """The method's."""
    routes: Routes
    optimum: float
    optimal_routes: Routes

    @property
    def ratio(self) -> float:
        return (self.result.makespan or 0.0) / self.optimum

    def estimate(self, moved: Candidate, arrive: bool) -> float:
        """The ratio on moved cities if neither plan changed, which costs no run of the method."""
        own, optimal = self._legs
        return _retimed(moved, own, arrive) / (_retimed(moved, optimal, arrive) or 1.0)

    @cached_property
    def _legs(self) -> tuple[Legs, Legs]:
        return _in_order(self.candidate, self.routes), _in_order(
            self.candidate, self.optimal_routes
        )


@dataclass(frozen=True)
class Failure:
    """The method gave no valid plan, though every candidate has one."""

    candidate: Candidate
    result: Result


class MethodFailed(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class TimeIsUp(Exception):
    pass


@dataclass(frozen=True)
class Evaluator:
    method: Method
    settings: StressSettings
    deadline: float
    announce: Callable[[Candidate | None], None] = lambda candidate: None
    """Told what the method is run on, and None once it has returned."""

    def run(
        self, candidate: Candidate, min_ratio: float = 0.0, as_read: bool = False
    ) -> Evaluation | None:
        """None if the ratio is below `min_ratio`, which spares most of the proof."""
        if monotonic() > self.deadline:
            raise TimeIsUp
        salesmen, rule = self.settings.salesmen, self.settings.rule
        if as_read:
            problem = Problem.from_instance(candidate.instance("stress", salesmen, rule))
        else:
            problem = candidate.problem(salesmen, rule)
        self.announce(candidate)
        result = run_method(problem, self.method, self.settings.per_run, self.method.start)
        self.announce(None)
        if result.routes is None or result.makespan is None:
            raise MethodFailed(Failure(candidate, result))
        proven = exact.optimum(problem, result.makespan / max(min_ratio, 1.0) * BEYOND_ROUNDING)
        if proven is None:
            return None
        routes = [[problem.index[name] for name in route] for route in result.routes]
        return Evaluation(candidate, result, routes, *proven)


def _in_order(candidate: Candidate, routes: Routes) -> Legs:
    """A valid plan's legs, each after those that it waits for."""
    legs: Legs = []
    done, places = {DEPOT}, [0] * len(routes)
    while len(done) < candidate.size:
        for salesman, route in enumerate(routes):
            while (place := places[salesman]) < len(route) and candidate.head_offices[
                route[place]
            ] in done:
                legs.append((route[place - 1] if place else DEPOT, route[place]))
                done.add(route[place])
                places[salesman] += 1
    return legs + [(route[-1], DEPOT) for route in routes if route]


def _retimed(candidate: Candidate, legs: Legs, arrive: bool) -> float:
    points, head_offices = candidate
    done, makespan = [0.0] * len(points), 0.0
    for origin, city in legs:
        leg = dist(points[origin], points[city])
        free, release = done[origin], done[head_offices[city]]
        if city == DEPOT:
            makespan = max(makespan, free + leg)
        else:
            done[city] = max(free + leg, release) if arrive else max(free, release) + leg
    return makespan
