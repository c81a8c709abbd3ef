"""Travel times between city indices, from a matrix or computed on demand."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from routekit.core.arrays import Floats, read_only
from routekit.core.metrics import METRICS, ROUNDED_METRICS
from routekit.schema.consistency import metric_of
from routekit.schema.instance import Instance

# Up to here (18 MB) a table is faster than computing; beyond, coordinates keep no matrix.
MAX_CITIES_TABULATED = 1_500


def is_whole(values: Floats) -> bool:
    return bool(np.all(values == np.floor(values)))


def is_symmetric(table: Floats) -> bool:
    # In strips, since reading a large table by columns misses the cache at every cell.
    strips = (slice(start, start + 64) for start in range(0, len(table), 64))
    return all(np.array_equal(table[:, strip], table[strip].T) for strip in strips)


@dataclass(frozen=True, eq=False)
class MatrixTravel:
    matrix: Floats

    def between(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        return self.matrix[np.asarray(origins), np.asarray(targets)]

    def is_whole(self) -> bool:
        return is_whole(self.matrix)

    def has_closed(self) -> bool:
        return bool(np.isinf(self.matrix).any())


@dataclass(frozen=True, eq=False)
class MetricTravel:
    metric: str
    x: Floats
    y: Floats
    time_per_unit: float
    open_routes: bool
    bases: int

    def between(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        here, there = np.asarray(origins), np.asarray(targets)
        distance = METRICS[self.metric](self.x[here], self.y[here], self.x[there], self.y[there])
        free = (here == there) | (there < self.bases) if self.open_routes else here == there
        return np.where(free, 0.0, distance * self.time_per_unit)

    def is_whole(self) -> bool:
        on_grid = self.metric == "manhattan" and is_whole(self.x) and is_whole(self.y)
        return on_grid or self.metric in ROUNDED_METRICS

    def has_closed(self) -> bool:
        return False


Travel = MatrixTravel | MetricTravel


def travel_of(instance: Instance, places: list[int]) -> Travel:
    """`places` gives each index's position in the instance's list of cities."""
    bases = len(instance.bases)
    if instance.matrix is not None:
        matrix = np.array([instance.matrix[place] for place in places], dtype=float)[:, places]
        matrix[np.isnan(matrix)] = np.inf
        np.fill_diagonal(matrix, 0.0)
        if instance.open_routes:
            matrix[:, :bases] = 0.0
        return MatrixTravel(read_only(np.ascontiguousarray(matrix)))

    metric = metric_of(instance)
    on_globe = metric == "haversine"
    cities = [instance.cities[place] for place in places]
    x = np.array([city.lat if on_globe else city.x for city in cities], dtype=float)
    y = np.array([city.lon if on_globe else city.y for city in cities], dtype=float)
    time_per_unit = 60.0 / instance.speed_kmh if on_globe else 1.0
    computed = MetricTravel(
        metric, read_only(x), read_only(y), time_per_unit, instance.open_routes, bases
    )
    if len(places) > MAX_CITIES_TABULATED:
        return computed
    everyone = np.arange(len(places))
    return MatrixTravel(read_only(computed.between(everyone[:, None], everyone)))
