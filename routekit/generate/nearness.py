"""Which cities are near one another, ranked alike on every machine."""

from collections.abc import Callable
from math import pi

import numpy as np

from routekit.core.arrays import Floats
from routekit.core.metrics import geo_degrees
from routekit.schema.consistency import metric_of
from routekit.schema.instance import Instance


def remoteness(instance: Instance) -> Callable[[int], Floats]:
    """From a city's place in the list, a number for each city that grows with the way to it."""
    if (matrix := instance.matrix) is not None:
        return lambda origin: np.array([np.inf if way is None else way for way in matrix[origin]])
    metric = metric_of(instance)
    pairs = [(c.lat, c.lon) if metric == "haversine" else (c.x, c.y) for c in instance.cities]
    axes = np.array(pairs, dtype=float).T
    if metric in ("haversine", "geo"):
        lat, lon = (geo_degrees(axes) if metric == "geo" else axes) * (pi / 180)
        axes = np.array([_cos(lat) * _cos(lon), _cos(lat) * _cos(lon - pi / 2), _cos(lat - pi / 2)])

    def ways_from(origin: int) -> Floats:
        total = np.zeros(len(pairs))
        for axis in axes:
            apart = np.abs(axis - axis[origin])
            total += apart if metric == "manhattan" else apart * apart
        return total

    return ways_from


def _cos(angle: Floats) -> Floats:
    """By its series, since the last digit of a library's cosine differs between platforms."""
    value = np.ones_like(angle)
    for power in range(40, 0, -2):
        value = 1 - value * angle * angle / (power * (power - 1))
    return value
