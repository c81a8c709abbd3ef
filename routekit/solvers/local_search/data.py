"""The problem as the kernels read it. Threads share one copy."""

import math
from typing import Annotated, Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from routekit.core.arrays import Floats
from routekit.core.metrics import EARTH_RADIUS_KM, TSPLIB_RADIUS_KM, points_in_space
from routekit.core.problem import Problem
from routekit.core.rules import BASES, WORKING_DAY
from routekit.core.travel import MatrixTravel
from routekit.search.compiled import (
    FloatTable,
    IndexRow,
    IndexTable,
    inlined,
    kernel,
    record,
    records,
    relatives,
    stay_out_of_line,
)
from routekit.solvers.local_search.parameters import PARAMETERS

_METRICS = ("table", "euclidean", "euc_2d", "ceil_2d", "att", "manhattan", "geo", "haversine")
TABLE, EUCLIDEAN, EUC_2D, CEIL_2D, ATT, MANHATTAN, GEO, HAVERSINE = range(len(_METRICS))

# relatives[before:after] are a city's predecessors, and relatives[after:end] its successors.
CITY = record(service=np.float64, before=np.uint32, after=np.uint32, end=np.uint32)


class Data(NamedTuple):
    cities: Annotated[Any, CITY, 1]
    relatives: IndexRow
    starts: IndexRow
    """Per route, like `ends`."""
    ends: IndexRow
    out_of: FloatTable
    """[city, target]; or, without a table of times, each city's point in space."""
    into: FloatTable
    """[city, origin], so that pricing a city reads two rows and no column."""
    near_before: IndexTable
    """Per city, the origins with the shortest roads into it."""
    near_after: IndexTable
    bases: int
    metric: int
    time_per_unit: float
    closed: float
    """The time of a closed road: more than any valid plan takes."""
    unit: float
    """A typical short leg, never 0."""
    symmetric: bool
    """Between stops."""
    open_routes: bool
    arrive: bool
    has_precedence: bool
    can_wait: bool


@kernel
def computed_travel(points: FloatTable, metric: int, origin: int, target: int) -> float:
    """The compiled copy of core/metrics.py, for instances without a matrix; a test ties them."""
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
def travel(data: Data, origin: int, target: int) -> float:
    """Nothing from base to base, since an idle salesman stays where he is."""
    if data.metric == TABLE:
        # Unsigned, an index needs no test for counting from the end.
        return data.out_of[np.uint32(origin), np.uint32(target)]
    if target < data.bases and (data.open_routes or origin < data.bases):
        return 0.0
    return data.time_per_unit * computed_travel(data.out_of, data.metric, origin, target)


@inlined
def travel_into(data: Data, target: int, origin: int) -> float:
    if data.metric == TABLE:
        return data.into[np.uint32(target), np.uint32(origin)]
    return travel(data, origin, target)


def is_day(problem: Problem) -> bool:
    return any(rule.is_used(problem) for rule in WORKING_DAY if rule is not BASES)


_BUILT: WeakKeyDictionary[Problem, Data] = WeakKeyDictionary()


def build_data(problem: Problem) -> Data:
    """Once per problem: the stages of a run share it, as the neighbours can take a second."""
    if problem not in _BUILT:
        _BUILT[problem] = _data_of(problem)
    return _BUILT[problem]


def _data_of(problem: Problem) -> Data:
    count, roads = min(PARAMETERS.max_neighbours, problem.size - 1), problem.roads
    if isinstance(roads, MatrixTravel):
        metric, time_per_unit = TABLE, 1.0
        longest = np.max(roads.matrix, axis=0, where=np.isfinite(roads.matrix), initial=0)
        closed = 4 * float(longest.sum() + problem.service.sum() + problem.waits.sum()) or 1.0
        out_of = np.minimum(roads.matrix, closed)
        out_of[: problem.bases, : problem.bases] = 0.0
        symmetric = np.array_equal(out_of, out_of.T)
        into = out_of if symmetric else np.ascontiguousarray(out_of.T)
        near_after = nearest_in_rows(out_of, count)
        near_before = near_after if symmetric else nearest_in_rows(into, count)
    else:
        metric, time_per_unit = _METRICS.index(roads.metric), roads.time_per_unit
        closed = math.inf
        out_of = into = points_in_space(roads.metric, roads.x, roads.y)
        near_before = near_after = _nearest_in_space(out_of, count)
    has_precedence = bool(problem.precedence.pairs)
    cities = records(problem.size, CITY)
    cities.service = problem.service
    return Data(
        cities=cities,
        relatives=relatives(problem, cities),
        starts=np.array(problem.starts[: problem.fleet], np.uint32),
        ends=np.array(problem.ends[: problem.fleet], np.uint32),
        out_of=out_of,
        into=into,
        near_before=near_before,
        near_after=near_after,
        bases=problem.bases,
        metric=metric,
        time_per_unit=time_per_unit,
        closed=closed,
        unit=_typical_leg(problem, near_before),
        symmetric=not problem.is_asymmetric,
        open_routes=problem.open_routes,
        arrive=problem.arrive,
        has_precedence=has_precedence,
        can_wait=has_precedence and (problem.fleet > 1 or bool(problem.precedence.delay)),
    )


def nearest_in_rows(times: Floats, count: int) -> Any:
    nearest = np.empty((len(times), count), np.uint32)
    for city, row in enumerate(times):
        # Rolling the row makes ties fall differently for each city, and drops the city itself.
        others = np.concatenate((row[city + 1 :], row[:city]))
        closest = np.argpartition(others, count - 1)[:count]
        nearest[city] = (closest[np.lexsort((closest, others[closest]))] + city + 1) % len(times)
    return nearest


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
