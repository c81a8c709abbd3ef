"""The problem as the kernels read it. Threads share one network."""

import math
from itertools import accumulate, chain
from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT, Floats
from routekit.core.metrics import EARTH_RADIUS_KM, TSPLIB_PI, TSPLIB_RADIUS_KM, geo_degrees
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel, MetricTravel
from routekit.search.compiled import (
    FloatTable,
    IndexRow,
    IndexTable,
    inlined,
    kernel,
    record,
    records,
    stay_out_of_line,
)

MAX_NEIGHBOURS = 100
TABLE, EUCLIDEAN, EUC_2D, CEIL_2D, ATT, MANHATTAN, GEO, HAVERSINE = range(8)
_METRIC_CODES = {
    "euclidean": EUCLIDEAN,
    "euc_2d": EUC_2D,
    "ceil_2d": CEIL_2D,
    "att": ATT,
    "manhattan": MANHATTAN,
    "geo": GEO,
    "haversine": HAVERSINE,
}

# relatives[before:after] are a city's predecessors, and relatives[after:end] its successors.
CITY = record(service=np.float64, before=np.uint32, after=np.uint32, end=np.uint32)


class Network(NamedTuple):
    cities: Annotated[Any, CITY, 1]
    relatives: IndexRow
    out_of: FloatTable
    """[city, target]; or, without a table of times, each city's point in space."""
    into: FloatTable
    """[city, origin], so that pricing a city reads two rows and no column."""
    near_before: IndexTable
    """Per city, the origins with the shortest roads into it."""
    near_after: IndexTable
    metric: int
    time_per_unit: float
    closed: float
    """The time of a closed road: more than any valid plan takes."""
    unit: float
    """A typical short leg, never 0."""
    open_routes: bool
    arrive: bool
    has_precedence: bool
    can_wait: bool


@kernel
def computed_travel(points: FloatTable, metric: int, origin: int, target: int) -> float:
    stay_out_of_line()
    dx, dy = points[origin, 0] - points[target, 0], points[origin, 1] - points[target, 1]
    dz = points[origin, 2] - points[target, 2]
    line = math.sqrt(dx * dx + dy * dy + dz * dz)
    if metric == EUCLIDEAN or origin == target:
        return line
    if metric == EUC_2D:
        return np.floor(line + 0.5)
    if metric == CEIL_2D:
        return np.ceil(line)
    if metric == ATT:
        return np.ceil(math.sqrt((dx * dx + dy * dy) / 10.0))
    if metric == MANHATTAN:
        return abs(dx) + abs(dy)
    angle = 2.0 * math.asin(min(1.0, line / 2.0))
    return np.floor(TSPLIB_RADIUS_KM * angle + 1.0) if metric == GEO else EARTH_RADIUS_KM * angle


@inlined
def travel(net: Network, origin: int, target: int) -> float:
    if net.metric == TABLE:
        return net.out_of[origin, target]
    if net.open_routes and target == DEPOT:
        return 0.0
    return net.time_per_unit * computed_travel(net.out_of, net.metric, origin, target)


@inlined
def travel_into(net: Network, target: int, origin: int) -> float:
    return net.into[target, origin] if net.metric == TABLE else travel(net, origin, target)


def build_network(problem: Problem) -> Network:
    count, roads = min(MAX_NEIGHBOURS, problem.size - 1), problem.roads
    if isinstance(roads, MatrixTravel):
        metric, time_per_unit = TABLE, 1.0
        longest = np.max(roads.matrix, axis=0, where=np.isfinite(roads.matrix), initial=0)
        closed = 4 * float(longest.sum() + problem.service.sum()) or 1.0
        out_of = np.minimum(roads.matrix, closed)
        symmetric = np.array_equal(out_of, out_of.T)
        into = out_of if symmetric else np.ascontiguousarray(out_of.T)
        near_after = _nearest_in_rows(out_of, count)
        near_before = near_after if symmetric else _nearest_in_rows(into, count)
    else:
        metric, time_per_unit, closed = _METRIC_CODES[roads.metric], roads.time_per_unit, math.inf
        out_of = into = _points(roads)
        near_before = near_after = _nearest_in_space(out_of, count)
    has_precedence = bool(problem.precedence.pairs)
    cities, relatives = _cities_and_relatives(problem)
    return Network(
        cities=cities,
        relatives=relatives,
        out_of=out_of,
        into=into,
        near_before=near_before,
        near_after=near_after,
        metric=metric,
        time_per_unit=time_per_unit,
        closed=closed,
        unit=_typical_leg(problem, near_before),
        open_routes=problem.open_routes,
        arrive=problem.rule == "arrive",
        has_precedence=has_precedence,
        can_wait=has_precedence and problem.fleet > 1,
    )


def _cities_and_relatives(problem: Problem) -> tuple[Any, Any]:
    groups = list(chain(*zip(problem.predecessors, problem.successors, strict=True)))
    starts = list(accumulate(map(len, groups), initial=0))
    cities = records(problem.size, CITY)
    cities.service = problem.service
    cities.before, cities.after, cities.end = starts[:-1:2], starts[1::2], starts[2::2]
    return cities, np.fromiter(chain(*groups), np.uint32)


def _nearest_in_rows(times: Floats, count: int) -> Any:
    nearest = np.empty((len(times), count), np.uint32)
    for city, row in enumerate(times):
        # Rolling the row makes ties fall differently for each city, and drops the city itself.
        others = np.concatenate((row[city + 1 :], row[:city]))
        closest = np.argpartition(others, count - 1)[:count]
        nearest[city] = (closest[np.lexsort((closest, others[closest]))] + city + 1) % len(times)
    return nearest


def _points(roads: MetricTravel) -> Floats:
    if roads.metric == "geo":
        lat, lon = (TSPLIB_PI * geo_degrees(angle) / 180.0 for angle in (roads.x, roads.y))
    elif roads.metric == "haversine":
        lat, lon = np.radians(roads.x), np.radians(roads.y)
    else:
        return np.column_stack((roads.x, roads.y, np.zeros_like(roads.x)))
    return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))


def _nearest_in_space(points: Floats, count: int) -> Any:
    from scipy.spatial import KDTree

    found = KDTree(points).query(points, count + 1)[1]
    # Where points coincide, a city need not come first in its own list.
    is_self = found == np.arange(len(points))[:, None]
    is_self[~is_self.any(axis=1), -1] = True
    return found[~is_self].reshape(-1, count).astype(np.uint32)


def _typical_leg(problem: Problem, near_before: Any) -> float:
    legs = problem.travel(near_before[:, :5], np.arange(problem.size)[:, None])
    for times in (legs[(legs > 0) & np.isfinite(legs)], problem.service[problem.service > 0]):
        if times.size:
            return float(np.median(times))
    return 1.0
