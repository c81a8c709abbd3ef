"""Raising a relaxation's bound: steps on candidate roads, checked against all roads."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, inf

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.solvers.bounds.relaxation import Certificate, Relaxation, certify
from routekit.solvers.bounds.steps import Climb, take_steps
from routekit.solvers.bounds.straight import Straight

NEIGHBOURS = 6
# Step lengths, as shares of the tree's mean leg.
FIRST_STEP = 0.1
LAST_STEP = 0.0005
MIN_STEPS_PER_CHECK = 40
CITIES_PER_STEP_BETWEEN_CHECKS = 150
ROADS_PER_CALL = 500_000
ROWS_PER_STRIP = 256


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
        self.best: Certificate | None = None
        self._should_stop, self._report = should_stop, report
        self._leaving = np.zeros(relaxation.size)
        self._entering = np.zeros(relaxation.size) if relaxation.directed else self._leaving
        self._drifts = np.zeros((2, relaxation.size))
        self._makespans = np.zeros(len(relaxation.route_counts))
        """[k - 1] is the best bound yet on the plans with k routes."""
        self._best_value, self._unit = -inf, 0.0
        self._candidates: Indices = np.empty(0, np.int64)
        """Sorted codes: origin * size + target."""

    def run(self, steps: int) -> None:
        """One sweep from long steps to short ones, from the prices that the last one left."""
        if self.best is None and self._check():
            self._add_neighbours()
        size = self.relaxation.size
        batch = max(MIN_STEPS_PER_CHECK, size // CITIES_PER_STEP_BETWEEN_CHECKS, steps // 20)
        batch = ceil(steps / ceil(steps / batch))
        length, decay = FIRST_STEP * self._unit, (LAST_STEP / FIRST_STEP) ** (1 / steps)
        for done in range(0, steps, batch):
            if self.bound == inf or self._should_stop():
                return
            self._climb(batch, length * decay**done, decay)
            self._check()

    def split_prices(self) -> None:
        """Price entering and leaving apart: slower, but a route then needs a start and an end."""
        relaxation = self.relaxation
        uneven = not np.array_equal(relaxation.before, relaxation.after)
        if uneven and not relaxation.directed and not isinstance(relaxation.roads, Straight):
            self.relaxation = replace(relaxation, directed=True)
            self._entering = self._leaving.copy()
            self._drifts[:] = 0.0
            self._add(*np.divmod(self._candidates, relaxation.size))

    def _climb(self, steps: int, length: float, decay: float) -> None:
        relaxation, size = self.relaxation, self.relaxation.size
        origin, target = np.divmod(self._candidates, size)
        climb = Climb(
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
                take_steps(climb, routes, min(per_call, steps - done), length * decay**done, decay)

    def _check(self) -> bool:
        found = certify(self.relaxation, self._leaving, self._entering, self._should_stop)
        if found is None:
            return False
        makespans = found.totals / self.relaxation.route_counts
        np.maximum(self._makespans, makespans, out=self._makespans)
        if self.best is None:
            self._unit = _mean_leg(self.relaxation, found)
        if self.best is None or makespans.min() > self._best_value:
            self.best, self._best_value = found, makespans.min()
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


def _mean_leg(relaxation: Relaxation, unpriced: Certificate) -> float:
    legs: Floats = unpriced.tree.weight[:-1]
    ends = np.concatenate((relaxation.before, relaxation.after))
    for times in (legs, ends):
        if (telling := times[(times > 0) & (times < inf)]).size:
            return float(telling.mean())
    return 0.0
