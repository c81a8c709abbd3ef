"""One thread's part of a layer: growing its store, and cutting it down to the beam's width."""

from collections.abc import Callable
from math import inf

import numpy as np

from routekit.solvers.labelling.labels import (
    MAX_CITIES,
    MEAN_WEIGHT,
    NOBODY,
    TALLY,
    Layer,
    Scratch,
    Store,
    enter_rows,
    new_layer,
)
from routekit.solvers.labelling.moves import expand
from routekit.solvers.labelling.tables import Tables

SPARE_ROWS = 4 * MAX_CITIES
ROWS_PER_CALL = 100_000


class Part:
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
        store = self._store(new_layer(0, parents.places.shape[1]), count // self._parts)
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
        store = Store(*new_layer(room, kept.places.shape[1]), buckets, self._tally)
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
