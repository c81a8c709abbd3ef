"""The spanning-tree bound: multipliers tuned once, and each label's tree under them.

A label's tree is measured on a grid of integers, where Prim's inner loop runs on vectors.
At 30 cities that takes a quarter less time than the tree in floats, which the tuning needs for its
edges. Both take under a microsecond, where SciPy takes 300.
"""

from math import frexp, ldexp
from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT, Floats
from routekit.search.compiled import FloatRow, FloatTable, IndexRow, entry, kernel
from routekit.search.compiled.bits import count_members
from routekit.solvers.labelling.labels import Scratch

LEAVING, ENTERING = 0, 1
LAST_STRIDE_SHARE = 1e-5
MOMENTUM = 0.7
# A key is a length above the city it leads to, so one minimum finds both.
CITY_BITS, LENGTH_BITS = 6, 50
CLOSED, FAR = 1 << 62, 2**63 - 1
LANES = 32

Keys = Annotated[Any, np.int64, 2]


class Multipliers(NamedTuple):
    step: FloatTable
    edge: FloatTable
    """The cheaper direction between two cities, multipliers included. Row 0 is the way home."""
    now: FloatTable
    """[LEAVING or ENTERING, city], as are the rest."""
    best: FloatTable
    excess: FloatTable
    drift: FloatTable
    members: IndexRow
    link: IndexRow
    distance: FloatRow


def tuned_multipliers(step: Floats, routes: int) -> Multipliers:
    size, legs = len(step), step[np.isfinite(step)]
    now, best, excess, drift = np.zeros((4, 2, size))
    members, link = np.zeros((2, size), np.uint32)
    multipliers = Multipliers(
        step, np.zeros_like(step), now, best, excess, drift, members, link, np.zeros(size)
    )
    tune(multipliers, routes, float(legs.mean()) if legs.size else 0.0)
    return multipliers


@kernel
def spanning_tree(multipliers: Multipliers) -> float:
    """Prim's tree over all cities. Leaves each one's parent in `link`."""
    members, distance, count = multipliers.members, multipliers.distance, len(multipliers.step) - 1
    for index in range(count):
        members[index], distance[index] = index + 1, np.inf
    total, joined = 0.0, np.uint32(DEPOT)
    while count:
        nearest, least = 0, np.inf
        for index in range(count):
            length = multipliers.edge[joined, members[index]]
            if length < distance[index]:
                distance[index], multipliers.link[members[index]] = length, joined
            if distance[index] < least:
                nearest, least = index, distance[index]
        total, joined, count = total + least, members[nearest], count - 1
        members[nearest], distance[nearest] = members[count], distance[count]
    return total


@kernel
def reduce_edges(multipliers: Multipliers, at: FloatTable) -> None:
    for city in range(1, len(multipliers.step)):
        for other in range(city):
            out = multipliers.step[city, other] + at[LEAVING, city] + at[ENTERING, other]
            back = multipliers.step[other, city] + at[LEAVING, other] + at[ENTERING, city]
            cheaper = out if other == DEPOT else min(out, back)
            multipliers.edge[city, other] = multipliers.edge[other, city] = cheaper


@kernel
def relax(multipliers: Multipliers, routes: int) -> float:
    """The bound on a whole plan. Leaves in `excess` how far each city's degrees are off."""
    step, now, excess, size = (
        multipliers.step,
        multipliers.now,
        multipliers.excess,
        len(multipliers.step),
    )
    reduce_edges(multipliers, now)
    total = spanning_tree(multipliers)
    first, first_leg = 0, np.inf
    for city in range(1, size):
        excess[LEAVING, city] = excess[ENTERING, city] = -1.0
        total -= now[LEAVING, city] + now[ENTERING, city]
        if step[DEPOT, city] + now[ENTERING, city] < first_leg:
            first, first_leg = city, step[DEPOT, city] + now[ENTERING, city]
    excess[ENTERING, DEPOT] = -routes
    excess[ENTERING, first] += routes
    for city in range(1, size):
        other = multipliers.link[city]
        out = step[city, other] + now[LEAVING, city] + now[ENTERING, other]
        outward = out <= multipliers.edge[city, other]
        excess[LEAVING, city if outward else other] += 1.0
        excess[ENTERING, other if outward else city] += 1.0
    return total + routes * (first_leg - now[ENTERING, DEPOT])


@entry
def tune(multipliers: Multipliers, routes: int, stride: float) -> None:
    """Subgradient ascent. Any multipliers give true bounds; good ones give strong bounds."""
    size, record = len(multipliers.step), -np.inf
    rounds = min(2 * size * size, 4000)
    shrink = LAST_STRIDE_SHARE ** (1 / rounds)
    for _ in range(rounds):
        value = relax(multipliers, routes)
        if value == np.inf:
            break
        for side in range(2):
            for city in range(size):
                if value > record:
                    multipliers.best[side, city] = multipliers.now[side, city]
                push = (1 - MOMENTUM) * multipliers.excess[side, city]
                multipliers.drift[side, city] = MOMENTUM * multipliers.drift[side, city] + push
                multipliers.now[side, city] += stride * multipliers.drift[side, city]
        record, stride = max(record, value), stride * shrink
    reduce_edges(multipliers, multipliers.best)


def on_grid(edge: Floats) -> tuple[Keys, float]:
    """The keys and the grid's unit. Lengths are rounded down, so bounds stay true."""
    size, is_open = len(edge), np.isfinite(edge)
    lengths = np.where(is_open, edge, 0.0)
    unit = ldexp(1.0, max(-1000, frexp(np.abs(lengths).max())[1] - LENGTH_BITS))
    keys = np.full((size, LANES * -(-size // LANES)), CLOSED)
    whole = np.floor(lengths / unit).astype(np.int64)
    keys[:, :size] = np.where(is_open, whole << CITY_BITS | np.arange(size), CLOSED)
    return keys, unit


@kernel
def tree_length(keys: Keys, scratch: Scratch, cities: int) -> float:
    """Over the cities and the depot, in units of the grid."""
    nearest, floor = scratch.nearest, scratch.floor
    for city in range(keys.shape[1]):
        # A floor of FAR hides a city that is joined already, or is no member.
        nearest[city], floor[city] = FAR, -FAR if cities >> city & 1 else FAR
    total, joined = 0, DEPOT
    for _ in range(count_members(cities)):
        least, row = FAR, keys[joined]
        for city in range(len(row)):
            key = max(min(nearest[city], row[city]), floor[city])
            nearest[city], least = key, min(least, key)
        if least >= CLOSED:
            return np.inf
        total, joined = total + (least >> CITY_BITS), least & ((1 << CITY_BITS) - 1)
        floor[joined] = FAR
    return float(total)
