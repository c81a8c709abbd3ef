"""The model's variables, and their values in a given plan. The costly ones appear on demand."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise, permutations

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar

from routekit.core.arrays import Routes
from routekit.core.precedence import Pair
from routekit.core.problem import Problem
from routekit.core.timing import Schedule
from routekit.solvers.cpsat.frame import Frame

Values = Iterator[tuple[IntVar, int]]


@dataclass(frozen=True)
class Order:
    """What the order model adds to the arc model."""

    serves: dict[Pair, IntVar]
    """The same as `Variables.serves`."""
    before: dict[Pair, IntVar]
    """One salesman serves both stops, the first earlier."""
    apart: dict[Pair, IntVar]
    """Two salesmen serve them. By the lower index first."""

    def values(self, routes: Routes) -> Values:
        salesman = {stop: man for man, route in enumerate(routes) for stop in route}
        in_order = {pair for route in routes for pair in combinations(route, 2)}
        yield from ((flag, int(pair in in_order)) for pair, flag in self.before.items())
        yield from ((flag, int(salesman[a] != salesman[b])) for (a, b), flag in self.apart.items())


@dataclass
class Variables:
    arc: dict[Pair, IntVar]
    done: dict[int, IntVar]
    makespan: IntVar
    leg: dict[int, IntVar]
    """The travel into a stop, where the depart rule adds it to a release."""
    rank: dict[int, IntVar]
    """An order of all visits, where times of zero could hide the true one."""
    any_of: dict[tuple[Pair, ...], IntVar]
    """For the roads from several bases to a stop, or back, which are one arc of the circuit."""
    order: Order | None = None
    serves: dict[Pair, IntVar] = field(default_factory=dict)
    """By (salesman, stop)."""
    salesman: dict[int, IntVar] = field(default_factory=dict)
    """Who serves a stop, where the arc model has `serves`."""
    leads: dict[Pair, IntVar] = field(default_factory=dict)
    """By (salesman, stop), beside `salesman`: his route begins with it."""

    def values(self, frame: Frame, plan: Schedule) -> Values:
        used = arcs_of(frame.grid.problem, plan.routes)
        # Rounding down can take a plan below a bound that holds for its true times.
        yield self.makespan, max(int(plan.makespan), frame.least)
        yield from ((variable, int(arc in used)) for arc, variable in self.arc.items())
        yield from ((variable, int(plan.done[city])) for city, variable in self.done.items())
        yield from ((variable, int(plan.leg[city])) for city, variable in self.leg.items())
        if self.rank:
            yield from ((self.rank[city], place) for place, city in enumerate(plan.order))
        yield from ((flag, int(not used.isdisjoint(roads))) for roads, flag in self.any_of.items())
        owner = {stop: man for man, route in enumerate(plan.routes) for stop in route}
        yield from ((flag, int(owner[stop] == man)) for (man, stop), flag in self.serves.items())
        yield from ((variable, owner[stop]) for stop, variable in self.salesman.items())
        for (man, stop), flag in self.leads.items():
            yield flag, int(plan.routes[man][:1] == (stop,))
        if self.order:
            yield from self.order.values(plan.routes)


def arcs_of(problem: Problem, routes: Routes) -> set[Pair]:
    trips = zip(problem.starts, routes, problem.ends, strict=True)
    return {arc for start, route, end in trips if route for arc in pairwise((start, *route, end))}


def make_variables(model: CpModel, frame: Frame) -> Variables:
    problem, horizon = frame.grid.problem, frame.grid.horizon
    shortest, longest = frame.legs.base, frame.legs.base + frame.legs.extra.max(axis=0)
    names, stops = problem.ids, problem.stops
    return Variables(
        arc={
            (origin, target): model.new_bool_var(f"arc[{names[origin]},{names[target]}]")
            for origin, target in np.argwhere(frame.usable).tolist()
        },
        done={
            stop: model.new_int_var(
                int(frame.times.head[stop]),
                horizon - int(frame.times.tail[stop]),
                f"done[{names[stop]}]",
            )
            for stop in stops
        },
        makespan=model.new_int_var(frame.least, horizon, "makespan"),
        leg={
            stop: model.new_int_var(int(shortest[stop]), int(longest[stop]), f"leg[{names[stop]}]")
            for stop in stops
            if frame.has_leg[stop]
        },
        rank={},
        any_of={roads: model.new_bool_var("") for roads in _parallel_roads(frame)},
    )


def _parallel_roads(frame: Frame) -> Iterator[tuple[Pair, ...]]:
    bases = range(frame.grid.problem.bases)
    for stop in frame.grid.problem.stops:
        for roads in ([(base, stop) for base in bases], [(stop, base) for base in bases]):
            if len(usable := tuple(road for road in roads if frame.usable[road])) > 1:
                yield usable


def make_ranks(model: CpModel, problem: Problem) -> dict[int, IntVar]:
    return {
        stop: model.new_int_var(0, problem.size, f"rank[{problem.ids[stop]}]")
        for stop in problem.stops
    }


def make_serves(model: CpModel, problem: Problem) -> dict[Pair, IntVar]:
    return {
        (salesman, stop): model.new_bool_var(f"serves[{salesman},{problem.ids[stop]}]")
        for stop in problem.stops
        for salesman in range(problem.salesmen)
    }


def make_salesmen(model: CpModel, problem: Problem) -> dict[int, IntVar]:
    return {
        stop: model.new_int_var(0, problem.salesmen - 1, f"salesman[{problem.ids[stop]}]")
        for stop in problem.stops
    }


def make_leads(model: CpModel, frame: Frame) -> dict[Pair, IntVar]:
    problem = frame.grid.problem
    return {
        (salesman, stop): model.new_bool_var(f"leads[{salesman},{problem.ids[stop]}]")
        for salesman, start in enumerate(problem.starts)
        for stop in problem.stops
        if frame.usable[start, stop]
    }


def make_order(model: CpModel, problem: Problem, serves: dict[Pair, IntVar]) -> Order:
    names, stops = problem.ids, problem.stops
    return Order(
        serves=serves,
        before={
            (a, b): model.new_bool_var(f"before[{names[a]},{names[b]}]")
            for a, b in permutations(stops, 2)
        },
        apart={
            (a, b): model.new_bool_var(f"apart[{names[a]},{names[b]}]")
            for a, b in combinations(stops, 2)
        },
    )
