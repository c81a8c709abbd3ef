"""One pass through all the layers, keeping at most a given number of labels in each."""

from collections.abc import Callable
from functools import partial
from math import inf
from threading import Event
from typing import Any

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.search.threads import run_stoppable
from routekit.solvers.labelling import MAX_CITIES
from routekit.solvers.labelling.labels import (
    LABEL,
    MEAN_WEIGHT,
    NOBODY,
    TALLY,
    Layer,
    Scratch,
    Store,
    enter_rows,
    new_layer,
    new_scratch,
)
from routekit.solvers.labelling.moves import expand
from routekit.solvers.labelling.tables import Tables

SPARE_ROWS = 4 * MAX_CITIES
ROWS_PER_CALL = 100_000
MIN_LABELS_PER_THREAD = 500
MAX_TREES_KEPT = 2**18


class Part:
    """One thread's part of a layer: it grows a store, and cuts it down to the beam's width."""

    def __init__(self, number: int, parts: int, width: int, scratch: Scratch) -> None:
        self._number, self._parts, self._scratch = number, parts, scratch
        self._width = max(1, width // parts)
        self._tally = np.array([(0, 0, inf, inf)], TALLY)

    @property
    def dropped(self) -> float:
        """The least bound among the labels that the beam had no room for."""
        return float(self._tally["dropped"][0])

    def grow(
        self, tables: Tables, parents: Layer, horizon: float, should_stop: Callable[[], bool]
    ) -> Layer | None:
        """Its children of the parents, or None if stopped."""
        count, parent = len(parents.labels), 0
        store = self._store(new_layer(0, parents), count // self._parts)
        while not should_stop():
            if parent == count:
                return self._survivors(store)
            if self._tally["count"][0] + MAX_CITIES > len(store.labels):
                kept = self._survivors(store)
                store = self._store(kept, max(len(kept.labels), len(store.labels) // 2))
            parent = expand(
                tables, parents, store, self._scratch, parent, self._number, self._parts, horizon
            )
        return None

    def _store(self, kept: Layer, expected: int) -> Store:
        count, room = len(kept.labels), 2 * min(expected, self._width) + SPARE_ROWS
        buckets = np.full(1 << room.bit_length(), NOBODY, np.int32)
        store = Store(*new_layer(room, kept), buckets, self._tally)
        self._tally["count"] = count
        if count:
            store.labels[:count], store.places[:count], store.clocks[:count] = kept
        for first in range(0, count, ROWS_PER_CALL):
            enter_rows(store, first, min(count, first + ROWS_PER_CALL))
        return store

    def _survivors(self, store: Store) -> Layer:
        bounds = store.labels["bound"][: self._tally["count"][0]]
        rows = (bounds < inf).nonzero()[0]
        if len(rows) > self._width:
            ranks = bounds[rows] + MEAN_WEIGHT * store.labels["mean"][rows]
            order = np.argpartition(ranks, self._width)
            self._tally["cutoff"] = ranks[order[self._width]]
            self._tally["dropped"] = min(self.dropped, bounds[rows[order[self._width :]]].min())
            # In their old order, siblings stay together and find each other's trees.
            rows = np.sort(rows[order[: self._width]])
        return Layer(*(column.take(rows, axis=0) for column in store[:3]))


def widest(size: int, fleet: int, holders: int, max_bytes: int) -> int:
    """The greatest width whose sweep fits in the memory."""
    label, trail = LABEL.itemsize + 10 * fleet + 8 * holders, 6 * (size + fleet)
    # The parents, the survivors, and a store of twice the width beside its successor.
    layers, buckets_ranks_and_trees = 6 * label, 128
    return max(1, min(2**29, max_bytes // (layers + buckets_ranks_and_trees + trail)))


class Sweep:
    def __init__(self, tables: Tables, fleet: int, outset: float, width: int, workers: int) -> None:
        self._tables, self._width = tables, width
        threads = max(1, min(workers, width // MIN_LABELS_PER_THREAD))
        trees = min(MAX_TREES_KEPT, 2 * width // threads)
        self._scratches = [new_scratch(trees) for _ in range(threads)]
        root = np.zeros(1, LABEL)
        root["left"], root["mean"] = np.uint64(2 ** len(tables.head) - 2).astype(np.int64), -inf
        clocks = np.array([[outset] * fleet + [-inf] * len(tables.holders)])
        self._layer = Layer(root, np.zeros((1, fleet), np.uint16), clocks)
        self._trail: list[list[Any]] = []
        self._depth = len(tables.head) - 1 + fleet
        self.dropped = inf
        """The least bound among the labels that did not fit. inf makes the sweep exact."""

    @property
    def ended(self) -> bool:
        return len(self._trail) == self._depth or not len(self._layer.labels)

    @property
    def bound(self) -> float:
        """On the plans within the horizon: each continues a label that is here or was dropped."""
        return float(self._layer.labels["bound"].min(initial=self.dropped))

    def advance(self, horizon: float, should_stop: Callable[[], bool]) -> bool:
        """Make the next layer. If stopped, stay at this one and return False."""
        count = min(len(self._scratches), 1 + len(self._layer.labels) // MIN_LABELS_PER_THREAD)
        parts = [Part(n, count, self._width, self._scratches[n]) for n in range(count)]
        jobs = [partial(part.grow, self._tables, self._layer, horizon) for part in parts]
        if count == 1:
            grown = [jobs[0](should_stop)]
        else:
            halt = Event()
            grown = run_stoppable(
                [partial(job, halt.is_set) for job in jobs], should_stop, halt.set
            )
        layers = [layer for layer in grown if layer is not None]
        if len(layers) < count:
            return False
        self.dropped = min(self.dropped, *(part.dropped for part in parts))
        self._layer = (
            layers[0] if count == 1 else Layer(*map(np.concatenate, zip(*layers, strict=True)))
        )
        self._trail.append([self._layer.labels[f].copy() for f in ("parent", "origin", "city")])
        return True

    def routes(self) -> list[list[int]] | None:
        """The best plan of a sweep that has ended, in the tables' numbering."""
        if not len(self._layer.labels):
            return None
        row = self._layer.labels["bound"].argmin()
        # Read backwards, each route grows at its front until it reaches the depot.
        starting_at: dict[int, list[int]] = {}
        routes = []
        for parents, origins, cities in reversed(self._trail):
            origin, route = int(origins[row]), starting_at.pop(int(cities[row]), [])
            if origin == DEPOT:
                routes.append(route)
            else:
                starting_at[origin] = [origin, *route]
            row = parents[row]
        return routes
