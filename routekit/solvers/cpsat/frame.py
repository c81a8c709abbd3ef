"""The model's numbers on one grid, and the choice of a grid on which their sums are safe.

OR-Tools 9.15's presolve adds up a constraint's coefficients in 32 bits, and cuts off the optimum
when they overflow. It can turn any variable into a Boolean times its range. So a constraint's
weight, the sum of each coefficient times its variable's range, is kept within `MAX_WEIGHT`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from routekit.core.arrays import Flags, Floats
from routekit.core.problem import Problem
from routekit.solvers.bounds.heads_and_tails import (
    HeadsAndTails,
    earliest_done_by_arc,
    heads_and_tails,
    usable_arcs,
)
from routekit.solvers.bounds.paths import shortest_paths
from routekit.solvers.bounds.quick import cheapest_legs_bound
from routekit.solvers.cpsat.grid import MAX_TICKS, Grid, make_grid

MAX_WEIGHT = 2**30


@dataclass(frozen=True)
class Prices:
    """A plan takes one road into each city and one out, so the cheapest's price is a constant."""

    base: Floats
    """Per city."""
    extra: Floats
    """[origin, target]; zero for a road without a variable."""

    @property
    def weight(self) -> float:
        return float(np.abs(self.extra).sum())


class Frame:
    """`weight` is that of the heaviest constraint, `needed_weight` the same without the redundant
    ones. Where no plan fits the horizon, no road is usable."""

    def __init__(self, grid: Grid, bound: float, roads: Flags | bool) -> None:
        self.grid, problem = grid, grid.problem
        times = heads_and_tails(problem)
        least = max(times.bound, cheapest_legs_bound(problem, times) * (1 - 1e-12))
        least = max(least, grid.ticks(bound))
        usable = usable_arcs(problem, times, grid.horizon) & roads
        # The circuit constraints would drop a city without roads, not refuse it.
        linked = not problem.stops or all(
            ways[problem.bases :].any(axis=1).all() and ways[: problem.bases].any()
            for ways in (usable, usable.T)
        )
        self.is_infeasible = least > grid.horizon or not linked
        if self.is_infeasible:
            times, least, usable = HeadsAndTails(*np.zeros((3, problem.size))), 0, usable & False
        self.times, self.least, self.usable = times, ceil(least), usable
        self.has_leg = np.array([bool(before) for before in problem.predecessors])
        self.has_leg &= not problem.arrive
        self._price_roads()
        self._weigh()

    @cached_property
    def paths(self) -> Floats:
        """[a, b] is the least time from being done at a to arriving at b."""
        return shortest_paths(self.grid.problem, range(self.grid.problem.size))

    @cached_property
    def remote_stops(self) -> list[int]:
        """All stops, each the farthest from the bases and from those before it."""
        stops, apart = self.grid.problem.stops, self.paths + self.paths.T
        nearest, chosen = apart[: stops.start].min(axis=0), []
        nearest[: stops.start] = -1
        for _ in stops:
            chosen.append(stop := int(nearest.argmax()))
            nearest = np.minimum(nearest, apart[stop])
            nearest[stop] = -1
        return chosen

    @property
    def has_instant_steps(self) -> bool:
        problem = self.grid.problem
        instant = self.usable & (problem.matrix + problem.service == 0)
        return bool(instant[np.ix_(problem.stops, problem.stops)].any())

    def _price_roads(self) -> None:
        problem, tail = self.grid.problem, self.times.tail
        earliest, steps = (
            earliest_done_by_arc(problem, self.times),
            problem.matrix + problem.service,
        )
        self.legs = self._per_city(problem.matrix, axis=0)
        self.earliest = self._per_city(earliest, axis=0)
        self.following = self._per_city(np.maximum(steps + tail, tail[:, None]), axis=1)
        self.travel = self._per_plan(problem.matrix)
        # A day begins with any wait for its first city and ends with the tail of its last.
        # An idle salesman counts for `least`.
        bases = problem.bases
        opening = min(man.earliest for man in problem.team)
        steps[:bases] = np.maximum(earliest[:bases], opening + steps[:bases]) - self.least
        steps[:, :bases] = np.maximum(steps[:, :bases], tail[:, None])
        self.days = self._per_plan(steps)

    def _per_city(self, price: Floats, axis: int) -> Prices:
        """Over the roads into each city (axis 0) or out of it (axis 1)."""
        base = price.min(axis=axis, where=self.usable, initial=np.inf)
        base[base == np.inf] = 0
        if self.grid.problem.fleet > 1:
            base[: self.grid.problem.bases] = 0
            base = np.maximum(base, 0)
        return Prices(base, np.where(self.usable, price - np.expand_dims(base, axis), 0))

    def _per_plan(self, price: Floats) -> Prices:
        leaving = self._per_city(price, axis=1)
        entering = self._per_city(leaving.extra, axis=0)
        return Prices(leaving.base + entering.base, entering.extra)

    def _weigh(self) -> None:
        problem, horizon = self.grid.problem, self.grid.horizon
        done, makespan = horizon - self.times.tail - self.times.head, horizon - self.least
        done[: problem.bases] = 0
        finish = np.append(makespan, done[problem.bases :])
        # Presolve may put a leg's sum in the place of its variable.
        legs = self.legs.extra.sum(axis=0) * self.has_leg
        self.needed_weight = max(
            # A road, or an order, links any two times.
            float(np.sort(finish)[-2:].sum()),
            float((legs + self.legs.extra.max(axis=0) * self.has_leg).max()),
            *(done[first] + done[then] + legs[then] for first, then in problem.precedence.pairs),
        )
        self.head_weights = done + self.earliest.extra.sum(axis=0)
        self.tail_weights = makespan + done + self.following.extra.sum(axis=1)
        self.days_weight = problem.fleet * makespan + self.days.weight
        self.weight = max(
            self.needed_weight,
            self.head_weights[problem.bases :].max(initial=0),
            self.tail_weights[problem.bases :].max(initial=0),
            self.days_weight,
            self.travel.weight,
        )


def make_frame(
    problem: Problem,
    horizon: float,
    bound: float,
    roads: Flags | bool,
    prefers_fine: Callable[[Grid], bool],
) -> Frame:
    """The finest grid on which all fits, or at least all that is needed if that is preferred."""
    max_ticks = MAX_TICKS
    while True:
        frame = Frame(make_grid(problem, horizon, bound, max_ticks), bound, roads)
        weight = frame.needed_weight if prefers_fine(frame.grid) else frame.weight
        if weight <= MAX_WEIGHT:
            return frame
        max_ticks = int(frame.grid.horizon * MAX_WEIGHT // int(weight))
