"""Labels, and the hash table that keeps only those that no other dominates."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.search.compiled import FloatRow, FloatTable, entry, inlined, kernel, record
from routekit.solvers.labelling import MAX_CITIES

# A place is city << CITY_SHIFT. While the city is blocked, the low bits hold 1 + its origin.
CITY_SHIFT = 7
ORIGIN_BITS = (1 << CITY_SHIFT) - 1
HOME = MAX_CITIES << CITY_SHIFT
NOBODY = -1
# Many labels share a bound, and the work that they have left tells them apart.
MEAN_WEIGHT = 0.125

LABEL = record(
    left=np.int64,  # The cities that nobody has taken.
    bound=np.float64,  # On the makespan; inf once the label is dominated.
    mean=np.float64,  # A bound on the mean finish of the salesmen who are not home.
    parent=np.int32,
    next=np.int32,
    origin=np.uint8,  # With `city`, the move that made it.
    city=np.uint8,
)
TALLY = record(
    count=np.int64,
    work=np.int64,
    cutoff=np.float64,  # The rank from which the beam drops labels.
    dropped=np.float64,  # The least bound among those that it dropped.
)


class Layer(NamedTuple):
    labels: Annotated[Any, LABEL, 1]
    places: Annotated[Any, np.uint16, 2]
    """[label, salesman], in rising order, so that salesmen have no names."""
    clocks: FloatTable
    """The salesmen's, then when each holder was done: -inf unless that can still delay anyone."""


class Store(NamedTuple):
    """One thread's part of the next layer."""

    labels: Annotated[Any, LABEL, 1]
    places: Annotated[Any, np.uint16, 2]
    clocks: FloatTable
    buckets: Annotated[Any, np.int32, 1]
    tally: Annotated[Any, TALLY, 1]


class Scratch(NamedTuple):
    """One thread's working space."""

    nearest: Annotated[Any, np.int64, 1]
    floor: Annotated[Any, np.int64, 1]
    done: FloatRow
    known_sets: Annotated[Any, np.int64, 1]
    known_trees: FloatRow


def new_layer(room: int, like: Layer) -> Layer:
    return Layer(*(np.empty((room, *column.shape[1:]), column.dtype) for column in like))


def new_scratch(remembered: int) -> Scratch:
    nearest, floor = np.zeros((2, MAX_CITIES), np.int64)
    done = np.zeros(MAX_CITIES)
    # Zeros are a true entry: the empty set's tree costs nothing.
    slots = 1 << remembered.bit_length()
    return Scratch(nearest, floor, done, np.zeros(slots, np.int64), np.zeros(slots))


@inlined
def scrambled(key: int) -> int:
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64(mixed >> np.uint64(16))  # type: ignore[return-value]


@inlined
def bucket_of(store: Store, row: int) -> int:
    key = store.labels[row].left
    for man in range(store.places.shape[1]):
        key = scrambled(key) ^ store.places[row, man]
    return scrambled(key) & (len(store.buckets) - 1)


@kernel
def admit(store: Store, row: int) -> None:
    """Keep the label in the first free row, unless it is dominated; strike out what it beats."""
    labels, tally, bucket = store.labels, store.tally[0], bucket_of(store, row)
    previous, other = np.int64(NOBODY), np.int64(store.buckets[bucket])
    while other != NOBODY:
        tally.work += 16
        alike = labels[other].left == labels[row].left
        earlier = later = False
        for man in range(store.places.shape[1] if alike else 0):
            alike &= store.places[other, man] == store.places[row, man]
        for clock in range(store.clocks.shape[1] if alike else 0):
            earlier |= store.clocks[row, clock] < store.clocks[other, clock]
            later |= store.clocks[row, clock] > store.clocks[other, clock]
        if alike and not earlier:
            return
        if alike and not later:
            labels[other].bound = np.inf
            if previous == NOBODY:
                store.buckets[bucket] = labels[other].next
            else:
                labels[previous].next = labels[other].next
        else:
            previous = other
        other = np.int64(labels[other].next)
    labels[row].next, store.buckets[bucket] = store.buckets[bucket], row
    tally.count += 1


@entry
def enter_rows(store: Store, first: int, end: int) -> None:
    for row in range(first, end):
        bucket = bucket_of(store, row)
        store.labels[row].next, store.buckets[bucket] = store.buckets[bucket], row
