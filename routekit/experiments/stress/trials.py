"""Running the method on one sketch, and setting its plan against the optimum."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import dist
from time import monotonic

from routekit.core.arrays import DEPOT, Routes
from routekit.core.problem import Problem
from routekit.experiments.stress.sketch import Sketch
from routekit.portfolio.method import Method
from routekit.portfolio.runner import run_method
from routekit.schema.result import Result
from routekit.schema.stress import StressSettings
from routekit.solvers import enumeration as exact

BEYOND_ROUNDING = 1 + 1e-9
Legs = list[tuple[int, int]]


@dataclass(frozen=True)
class Finding:
    sketch: Sketch
    result: Result
    """The method's."""
    routes: Routes
    optimum: float
    optimal_routes: Routes

    @property
    def ratio(self) -> float:
        return (self.result.makespan or 0.0) / self.optimum

    def guess(self, moved: Sketch, arrive: bool) -> float:
        """The ratio on moved cities if neither plan changed, which costs no run of the method."""
        own, optimal = self._legs
        return _retimed(moved, own, arrive) / (_retimed(moved, optimal, arrive) or 1.0)

    @cached_property
    def _legs(self) -> tuple[Legs, Legs]:
        return _in_order(self.sketch, self.routes), _in_order(self.sketch, self.optimal_routes)


@dataclass(frozen=True)
class Failure:
    """The method gave no valid plan, though every sketch has one."""

    sketch: Sketch
    result: Result


class MethodFailed(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class TimeIsUp(Exception):
    pass


@dataclass(frozen=True)
class Trials:
    method: Method
    settings: StressSettings
    deadline: float
    announce: Callable[[Sketch | None], None] = lambda sketch: None
    """Told what the method is run on, and None once it has returned."""

    def run(self, sketch: Sketch, least: float = 0.0, as_read: bool = False) -> Finding | None:
        """None if the ratio is below `least`, which spares most of the proof."""
        if monotonic() > self.deadline:
            raise TimeIsUp
        salesmen, rule = self.settings.salesmen, self.settings.rule
        if as_read:
            problem = Problem.from_instance(sketch.instance("stress", salesmen, rule))
        else:
            problem = sketch.problem(salesmen, rule)
        self.announce(sketch)
        result = run_method(problem, self.method, self.settings.per_run, self.method.seeder)
        self.announce(None)
        if result.routes is None or result.makespan is None:
            raise MethodFailed(Failure(sketch, result))
        proven = exact.optimum(problem, result.makespan / max(least, 1.0) * BEYOND_ROUNDING)
        if proven is None:
            return None
        routes = [[problem.index[name] for name in route] for route in result.routes]
        return Finding(sketch, result, routes, *proven)


def _in_order(sketch: Sketch, routes: Routes) -> Legs:
    """A valid plan's legs, each after those that it waits for."""
    legs: Legs = []
    done, places = {DEPOT}, [0] * len(routes)
    while len(done) < sketch.size:
        for salesman, route in enumerate(routes):
            while (place := places[salesman]) < len(route) and sketch.heads[route[place]] in done:
                legs.append((route[place - 1] if place else DEPOT, route[place]))
                done.add(route[place])
                places[salesman] += 1
    return legs + [(route[-1], DEPOT) for route in routes if route]


def _retimed(sketch: Sketch, legs: Legs, arrive: bool) -> float:
    points, heads = sketch
    done, makespan = [0.0] * len(points), 0.0
    for origin, city in legs:
        leg, free, release = dist(points[origin], points[city]), done[origin], done[heads[city]]
        if city == DEPOT:
            makespan = max(makespan, free + leg)
        else:
            done[city] = max(free + leg, release) if arrive else max(free, release) + leg
    return makespan
