"""The model's variables, and their values in a given plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar

from routekit.core.arrays import DEPOT
from routekit.core.timing import Schedule
from routekit.solvers.cpsat.frame import Frame


@dataclass(frozen=True)
class Variables:
    arc: dict[tuple[int, int], IntVar]
    done: dict[int, IntVar]
    makespan: IntVar
    leg: dict[int, IntVar]
    """The travel into a city, where the depart rule adds it to a release."""
    rank: dict[int, IntVar]
    """An order of all visits, where times of zero could hide a deadlock."""

    def values(self, plan: Schedule, least: int) -> Iterator[tuple[IntVar, int]]:
        used = arcs_of(plan)
        # Rounding down can take a plan below a bound that holds for its true times.
        yield self.makespan, max(int(plan.makespan), least)
        yield from ((variable, int(arc in used)) for arc, variable in self.arc.items())
        yield from ((variable, int(plan.done[city])) for city, variable in self.done.items())
        yield from ((variable, int(plan.leg[city])) for city, variable in self.leg.items())
        if self.rank:
            yield from ((self.rank[city], place) for place, city in enumerate(plan.order))


def arcs_of(plan: Schedule) -> set[tuple[int, int]]:
    return {arc for route in plan.routes if route for arc in pairwise((DEPOT, *route, DEPOT))}


def make_variables(model: CpModel, frame: Frame) -> Variables:
    problem, horizon, usable = frame.grid.problem, frame.grid.horizon, frame.usable
    shortest, longest = frame.legs.base, frame.legs.base + frame.legs.extra.max(axis=0)
    names, cities = problem.ids, problem.stops
    instant = usable & (problem.matrix + problem.service == 0)
    needs_rank = bool(problem.precedence.pairs) and instant[1:, 1:].any()
    return Variables(
        arc={
            (origin, target): model.new_bool_var(f"arc[{names[origin]},{names[target]}]")
            for origin, target in np.argwhere(usable).tolist()
        },
        done={
            city: model.new_int_var(
                int(frame.times.head[city]),
                horizon - int(frame.times.tail[city]),
                f"done[{names[city]}]",
            )
            for city in cities
        },
        makespan=model.new_int_var(frame.least, horizon, "makespan"),
        leg={
            city: model.new_int_var(int(shortest[city]), int(longest[city]), f"leg[{names[city]}]")
            for city in cities
            if frame.has_leg[city]
        },
        rank={
            city: model.new_int_var(0, problem.size, f"rank[{names[city]}]")
            for city in cities
            if needs_rank
        },
    )
