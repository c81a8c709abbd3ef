"""Subgradient ascent. Steps on a few candidate roads choose the multipliers, and prove nothing;
a bound counts once the relaxation is solved over all roads.
"""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.search.compiled import FloatRow, IndexRow, entry, inlined, kernel, stay_out_of_line
from routekit.solvers.bounds.relaxation import DualSolution, Relaxation, solve_relaxation
from routekit.solvers.bounds.straight import Straight

NEIGHBOURS = 6
# Step lengths, as shares of the tree's mean leg.
FIRST_STEP = 0.1
LAST_STEP = 0.0005
MIN_STEPS_PER_CHECK = 40
CITIES_PER_STEP_BETWEEN_CHECKS = 150
ROADS_PER_CALL = 500_000
ROWS_PER_STRIP = 256
MOMENTUM = 0.8


class Ascent:
    def __init__(
        self,
        relaxation: Relaxation,
        should_stop: Callable[[], bool],
        report: Callable[[float], None] = lambda bound: None,
    ) -> None:
        self.relaxation = relaxation
        self.bound = 0.0
        """On the makespan."""
        self.best: DualSolution | None = None
        self.best_alone = -inf
        """What `best` proves without the other multipliers tried."""
        self._should_stop, self._report = should_stop, report
        self._leaving = np.zeros(relaxation.size)
        self._entering = np.zeros(relaxation.size) if relaxation.directed else self._leaving
        self._drifts = np.zeros((2, relaxation.size))
        self._makespans = np.zeros(len(relaxation.route_counts))
        """[k - 1] is the best bound yet on the plans with k routes."""
        self._unit = 0.0
        self._candidates: Indices = np.empty(0, np.int64)
        """Sorted codes: origin * size + target."""

    def run(self, steps: int) -> None:
        """One sweep from long steps to short ones, from where the last one ended."""
        if self.best is None and self._check():
            self._add_neighbours()
        size = self.relaxation.size
        batch = max(MIN_STEPS_PER_CHECK, size // CITIES_PER_STEP_BETWEEN_CHECKS, steps // 20)
        batch = ceil(steps / ceil(steps / batch))
        length, decay = FIRST_STEP * self._unit, (LAST_STEP / FIRST_STEP) ** (1 / steps)
        for done in range(0, steps, batch):
            if self.bound == inf or self._should_stop():
                return
            self._step(batch, length * decay**done, decay)
            self._check()

    def split_multipliers(self) -> None:
        """One for entering, one for leaving: slower, but a route then needs a start and an end."""
        relaxation = self.relaxation
        uneven = not np.array_equal(relaxation.before, relaxation.after)
        if uneven and not relaxation.directed and not isinstance(relaxation.roads, Straight):
            self.relaxation = replace(relaxation, directed=True)
            self._entering = self._leaving.copy()
            self._drifts[:] = 0.0
            self._add(*np.divmod(self._candidates, relaxation.size))

    def _step(self, steps: int, length: float, decay: float) -> None:
        relaxation, size = self.relaxation, self.relaxation.size
        origin, target = np.divmod(self._candidates, size)
        state = Subgradient(
            origin.astype(np.uint32),
            target.astype(np.uint32),
            relaxation.roads.between(origin, target),
            np.empty(len(origin)),
            np.empty(len(origin), np.uint32),
            relaxation.before,
            relaxation.after,
            self._leaving,
            self._entering,
            self._drifts[0],
            self._drifts[1],
            np.empty(size),
            *np.empty((4, size), np.uint32),
        )
        # Only the number of routes with the weakest bound holds the bound down.
        routes = int(self._makespans.argmin()) + 1
        per_call = 1 + ROADS_PER_CALL // (len(origin) + size * (1 + routes // 10))
        for done in range(0, steps, per_call):
            if not self._should_stop():
                take_steps(state, routes, min(per_call, steps - done), length * decay**done, decay)

    def _check(self) -> bool:
        found = solve_relaxation(self.relaxation, self._leaving, self._entering, self._should_stop)
        if found is None:
            return False
        makespans = found.totals / self.relaxation.route_counts
        np.maximum(self._makespans, makespans, out=self._makespans)
        if self.best is None:
            self._unit = _mean_leg(self.relaxation, found)
        if self.best is None or makespans.min() > self.best_alone:
            self.best, self.best_alone = found, makespans.min()
        if (bound := float(self._makespans.min())) > self.bound:
            self.bound = bound
            self._report(bound)
        self._add(found.tree.city[:-1].astype(np.int64), found.tree.parent[:-1].astype(np.int64))
        return True

    def _add_neighbours(self) -> None:
        roads, size = self.relaxation.roads, self.relaxation.size
        count = min(NEIGHBOURS + 1, size)
        if isinstance(roads, Straight):
            nearest = roads.nearest(count)
            self._add(np.arange(size).repeat(nearest.shape[1]), nearest.ravel())
            return
        for table in (roads.matrix, roads.matrix.T)[: 1 + self.relaxation.directed]:
            for start in range(0, size, ROWS_PER_STRIP):
                if self._should_stop():
                    return
                rows = table[start : start + ROWS_PER_STRIP]
                nearest = np.argpartition(rows, count - 1)[:, :count]
                self._add(np.arange(start, start + len(rows)).repeat(count), nearest.ravel())

    def _add(self, ends: Indices, others: Indices) -> None:
        size = self.relaxation.size
        low, high = np.minimum(ends, others), np.maximum(ends, others)
        backward = (high * size + low,) if self.relaxation.directed else ()
        codes = np.sort(np.concatenate((self._candidates, low * size + high, *backward)))
        is_new = np.ones(len(codes), bool)
        is_new[1:] = codes[1:] != codes[:-1]
        self._candidates = codes[is_new]


def _mean_leg(relaxation: Relaxation, first: DualSolution) -> float:
    legs: Floats = first.tree.weight[:-1]
    ends = np.concatenate((relaxation.before, relaxation.after))
    for times in (legs, ends):
        if (telling := times[(times > 0) & (times < inf)]).size:
            return float(telling.mean())
    return 0.0


class Subgradient(NamedTuple):
    # Per candidate road.
    origin: IndexRow
    target: IndexRow
    time: FloatRow
    reduced: FloatRow
    crossing: IndexRow
    """The roads that still join two different trees."""
    # Per city.
    before: FloatRow
    after: FloatRow
    leaving: FloatRow
    entering: FloatRow
    leaving_drift: FloatRow
    """A running mean of how often the city is left, less 1."""
    entering_drift: FloatRow
    key: FloatRow
    leader: IndexRow
    lightest: IndexRow
    forest: IndexRow
    picked: IndexRow


@entry
def take_steps(state: Subgradient, routes: int, steps: int, length: float, decay: float) -> None:
    """Where `leaving` is `entering`, the one multiplier gets both moves."""
    size = len(state.before)
    for _ in range(steps):
        for city in range(size):
            state.leaving_drift[city] = MOMENTUM * state.leaving_drift[city] - 1.0
            state.entering_drift[city] = MOMENTUM * state.entering_drift[city] - 1.0
        _count_forest(state, span(state), routes)
        _count_ends(state, state.before, state.entering, state.entering_drift, routes)
        _count_ends(state, state.after, state.leaving, state.leaving_drift, routes)
        for city in range(size):
            state.leaving[city] += length * state.leaving_drift[city]
            state.entering[city] += length * state.entering_drift[city]
        length *= decay


@kernel
def _count_forest(state: Subgradient, edges: int, routes: int) -> None:
    leaving, entering = state.leaving_drift, state.entering_drift
    for edge in range(edges):
        road = state.forest[edge]
        state.key[edge] = -state.reduced[road]
        leaving[state.origin[road]] += 1.0
        entering[state.target[road]] += 1.0
    surplus = edges - (len(leaving) - routes)
    if surplus > 0:
        pick_least(state.key, edges, state.picked, surplus)
        for rank in range(surplus):
            road = state.forest[state.picked[rank]]
            leaving[state.origin[road]] -= 1.0
            entering[state.target[road]] -= 1.0


@kernel
def _count_ends(
    state: Subgradient, time: FloatRow, multiplier: FloatRow, drift: FloatRow, count: int
) -> None:
    stay_out_of_line()
    for city in range(len(time)):
        state.key[city] = time[city] + multiplier[city]
    pick_least(state.key, len(time), state.picked, count)
    for rank in range(count):
        drift[state.picked[rank]] += 1.0


@kernel
def pick_least(key: FloatRow, size: int, picked: IndexRow, count: int) -> None:
    stay_out_of_line()
    for item in range(size):
        if item < count or key[item] < key[picked[count - 1]]:
            rank = item if item < count else count - 1
            while rank and key[item] < key[picked[rank - 1]]:
                picked[rank] = picked[rank - 1]
                rank -= 1
            picked[rank] = item


@kernel
def span(state: Subgradient) -> int:
    """Boruvka's minimal forest, which needs no sorting. Returns its number of edges.

    On the candidates of 1,000 cities it is some 30 times as fast as `minimal_tree` on all roads.
    """
    stay_out_of_line()
    origin, target, leader = state.origin, state.target, state.leader
    for road in range(len(origin)):
        multipliers = state.leaving[origin[road]] + state.entering[target[road]]
        state.reduced[road], state.crossing[road] = state.time[road] + multipliers, road
    for city in range(len(leader)):
        leader[city] = city
    edges, joined, crossing = 0, -1, len(origin)
    while edges > joined:
        joined, crossing = edges, _find_lightest(state, crossing)
        for city in range(len(leader)):
            if state.key[city] < np.inf:
                road = state.lightest[city]
                a, b = _find(leader, origin[road]), _find(leader, target[road])
                if a != b:
                    leader[a], state.forest[edges] = b, road
                    edges += 1
        for city in range(len(leader)):
            leader[city] = _find(leader, city)
    return edges


@kernel
def _find_lightest(state: Subgradient, count: int) -> int:
    """Each tree's lightest road out. Returns how many roads still cross."""
    stay_out_of_line()
    key, lightest, leader, crossing = state.key, state.lightest, state.leader, state.crossing
    origin, target, reduced = state.origin, state.target, state.reduced
    for city in range(len(key)):
        key[city] = np.inf
    kept = 0
    for index in range(count):
        road = crossing[index]
        crossing[kept] = road
        kept += leader[origin[road]] != leader[target[road]]
    for index in range(kept):
        road = crossing[index]
        a, b, weight = leader[origin[road]], leader[target[road]], reduced[road]
        if weight < key[a]:
            key[a], lightest[a] = weight, road
        if weight < key[b]:
            key[b], lightest[b] = weight, road
    return kept


@inlined
def _find(leader: IndexRow, city: int) -> int:
    while leader[city] != city:
        leader[city] = leader[leader[city]]
        city = leader[city]
    return city
