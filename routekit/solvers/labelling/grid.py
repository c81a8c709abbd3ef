"""A spanning tree's length on a grid of integers, where Prim's inner loop runs on vectors."""

from math import frexp, ldexp
from typing import Annotated, Any

import numpy as np

from routekit.core.arrays import DEPOT, Floats
from routekit.search.compiled import kernel
from routekit.search.compiled.bits import count_members
from routekit.solvers.labelling.labels import Scratch

# A key is a length above the city it leads to, so one minimum finds both.
CITY_BITS, LENGTH_BITS = 6, 50
CLOSED, FAR = 1 << 62, 2**63 - 1
LANES = 32

Keys = Annotated[Any, np.int64, 2]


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
