"""One thread's programme: loading a node, tightening it, and trying a branch."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import inf, isfinite

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.gaps import ROUNDING_NOISE
from routekit.search.compiled import make_ready
from routekit.solvers.branch_and_cut.cuts import add_cuts, empty_network
from routekit.solvers.branch_and_cut.model import (
    MAKESPAN,
    NO_ROAD,
    Model,
    extend,
    safe_value,
)
from routekit.solvers.branch_and_cut.nodes import Question, Snapshot, Twins
from routekit.solvers.branch_and_cut.simplex import (
    NONBASIC,
    ROWS,
    VARIABLES,
    empty_programme,
    minimise,
    restore_basis,
)

# Tiny costs on the roads keep the simplex method from stalling where a salesman has time to spare.
TIE_BREAK = 2e-8
PAST_TIE_BREAKS = 1 + 1e-6
WORTH_ADDING = -1e-7
WHOLE = 1e-5
MAX_PIVOTS = 5_000
MAX_ROUNDS = 200
PROBE_PIVOTS = 25
# A round of cuts must close this share of what is left to the horizon.
TAILING_OFF = 0.002
SPARE_COLUMNS_PER_VISIT = 1.5
MEMORY = 0.7
# Slack cuts are dropped when the rows have grown by this factor.
GROWTH = 1.3


def prepare() -> None:
    make_ready("branch and cut", extend, restore_basis, minimise, safe_value, add_cuts)


class Relaxation:
    def __init__(self, times: Floats, fleet: int) -> None:
        size = len(times)
        rows = 2 * (fleet + 1) * size + 100
        variables = 3 * rows
        shape = (fleet, size, size)
        self._lp = empty_programme(rows, variables)
        self._network = empty_network(size, variables)
        self.model = Model(
            times=times,
            tie_breaks=TIE_BREAK * (times + 0.1) * np.random.default_rng(0).uniform(1, 2, shape),
            least=np.zeros(shape, np.int8),
            most=np.zeros(shape, np.int8),
            road=np.zeros((variables, 3), np.int64),
            labels=np.zeros((rows, size), np.uint32),
            whose=np.zeros(rows, np.int64),
            floor=np.zeros(rows),
            recent=np.zeros(shape),
            tolls=np.zeros((fleet + 1, size, size)),
            reduced=np.zeros(shape),
        )
        self.objective = 0.0
        """Of the last solve. It guides the search, and proves nothing."""

    def load(self, start: Snapshot) -> None:
        lp, model, rows = self._lp, self.model, len(start.floor)
        model.least[:], model.most[:] = start.least, start.most
        model.labels[:rows], model.whose[:rows] = start.labels, start.whose
        model.floor[:rows] = start.floor
        lp.count[:] = 0
        extend(lp, model, start.roads, rows)
        restore_basis(lp, start.is_basic.astype(np.int64))

    def snapshot(self, fresh_rows: int = 0) -> Snapshot:
        """Without the cuts that are slack and the columns that are far from use."""
        lp, model = self._lp, self.model
        fleet, size, _ = model.most.shape
        variables, roads = self._columns()
        in_use = (lp.place[variables] != NONBASIC) | (lp.value[variables] > 0)
        promise = np.where(model.most[roads] > 0, model.reduced[roads], inf)
        promise[in_use] = -inf
        kept = np.argsort(promise, kind="stable")[
            : in_use.sum() + int(SPARE_COLUMNS_PER_VISIT * fleet * size)
        ]
        variables = variables[np.sort(kept[promise[kept] < inf])]
        slacks = lp.slack[: lp.count[ROWS]]
        binds = lp.place[slacks] == NONBASIC
        binds[: 2 * fleet + size - 1] = binds[len(binds) - fresh_rows :] = True
        rows = np.flatnonzero(binds)
        is_basic = lp.place[np.concatenate([[MAKESPAN], variables, slacks[rows]])] != NONBASIC
        cuts = model.labels[rows], model.whose[rows], model.floor[rows]
        return Snapshot(model.least, model.most, model.road[variables], *cuts, is_basic)

    def tighten(self, horizon: float, should_stop: Callable[[], bool]) -> float:
        """Add columns and cuts while that pays. Returns a bound, and closes the roads beyond it."""
        lp, model = self._lp, self.model
        bound, before, loaded = 0.0, -inf, lp.count[ROWS]
        for turn in range(MAX_ROUNDS):
            self.objective = minimise(lp, max(horizon * PAST_TIE_BREAKS, 1.0), MAX_PIVOTS)
            value, solved = safe_value(lp, model), lp.count[ROWS]
            if not isfinite(value):
                return bound
            bound = max(bound, value)
            if bound > horizon or should_stop():
                break
            flows = self.flows()
            model.recent[:] = MEMORY * model.recent + (1 - MEMORY) * flows if turn else flows
            added = self._add_columns()
            stalls = self.objective - before < TAILING_OFF * (horizon - self.objective)
            if self.objective <= horizon and (added or not stalls or is_whole(flows)):
                cut = partial(add_cuts, lp, model, self._network)
                added += cut(True) or cut(False)
            if not added:
                break
            before = self.objective
            if lp.count[ROWS] > GROWTH * loaded:
                self.load(self.snapshot(fresh_rows=lp.count[ROWS] - solved))
                loaded = lp.count[ROWS]
        too_dear = model.reduced > horizon * (1 + ROUNDING_NOISE) - value
        model.most[too_dear & (model.least == 0)] = 0
        return bound

    def flows(self) -> Floats:
        """[salesman, a, b] with a < b: the solution."""
        variables, roads = self._columns()
        flows = np.zeros(self.model.most.shape)
        flows[roads] = self._lp.value[variables]
        return flows

    def prober(self, twins: Twins, horizon: float) -> Callable[[Question, bool], float]:
        """A function that estimates what an answer adds to the objective, by a few pivots."""
        lp, model, (rows, count) = self._lp, self.model, self._lp.count
        variables, roads = self._columns()
        by_variable = (lp.cost, lp.lower, lp.upper, lp.value, lp.place)
        live = [lp.inverse[:rows, :rows], lp.basic, lp.duals, *(row[:count] for row in by_variable)]
        saved = [array.copy() for array in live]
        cells = np.ravel_multi_index(roads, model.most.shape)

        def probe(question: Question, yes: bool) -> float:
            least, most = model.least.copy(), model.most.copy()
            question.answer(yes, least, most, twins)
            lp.lower[variables], lp.upper[variables] = least.take(cells), most.take(cells)
            objective = minimise(lp, horizon, PROBE_PIVOTS)
            for array, copy in zip(live, saved, strict=True):
                array[:] = copy
            return min(objective, horizon) - self.objective

        return probe

    def _columns(self) -> tuple[Indices, tuple[Indices, ...]]:
        road = self.model.road[: self._lp.count[VARIABLES]]
        variables = np.flatnonzero(road[:, 0] != NO_ROAD)
        return variables, tuple(road[variables].T)

    def _add_columns(self) -> int:
        lp, reduced = self._lp, self.model.reduced
        wanted = reduced < WORTH_ADDING
        wanted[self._columns()[1]] = False
        cells = np.flatnonzero(wanted)
        room = min(len(self.model.times), len(lp.value) - lp.count[VARIABLES])
        cells = cells[np.argsort(reduced.take(cells), kind="stable")[:room]]
        if len(cells):
            roads = np.column_stack(np.unravel_index(cells, reduced.shape))
            extend(lp, self.model, np.ascontiguousarray(roads), lp.count[ROWS])
        return len(cells)


def is_whole(flows: Floats) -> bool:
    return bool(np.abs(flows - np.rint(flows)).max() < WHOLE)
