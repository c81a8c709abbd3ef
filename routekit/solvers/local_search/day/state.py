"""A day's rules as the kernels read them, and one thread's times and loads under them."""

from itertools import chain
from typing import Annotated, Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from routekit.core.arrays import DEPOT, Floats
from routekit.core.gaps import LIMIT_SLACK, ROUNDING_NOISE
from routekit.core.problem import Problem
from routekit.search.compiled import FloatRow, delays, inlined, record, records
from routekit.solvers.local_search.data import TABLE, Data, nearest_in_rows
from routekit.solvers.local_search.parameters import PARAMETERS

_TIME = np.float64
# Just inside what the timing allows, so that rounding cannot make a valid plan invalid there.
_SLACK = LIMIT_SLACK - ROUNDING_NOISE

VISIT = record(
    earliest=_TIME,
    latest=_TIME,
    not_before=_TIME,
    demand=np.float64,
    mate=np.uint32,  # The next stop round its group; itself if it is in none.
    is_first=np.bool_,
)
SALESMAN = record(capacity=np.float64, min_stops=np.int64, max_stops=np.int64, first=np.int64)
# Whoever is late for a stop is put back to its `latest`, and the difference is his time warp.
TIMES = record(
    done=_TIME,
    release=_TIME,
    held=_TIME,  # Nobody sets out for it sooner.
    warp=_TIME,  # Of its route up to here.
    due=_TIME,  # A later start adds warp, here or further on.
    tail=_TIME,  # The longest path from its start to the end of the day.
    key=_TIME,  # Rises strictly along routes and precedences, which rules out deadlock.
)
DUTY = record(warp=_TIME, load=np.float64, stops=np.int64, changed=np.bool_)
NOW = record(
    time_per_load=_TIME,
    min_price=np.float64,
    key_span=_TIME,  # More than any key.
    retimed=np.bool_,
    exchanging=np.bool_,
)
WARP, LOAD, COUNT = range(3)


class Day(NamedTuple):
    visits: Annotated[Any, VISIT, 1]
    team: Annotated[Any, SALESMAN, 1]
    may_serve: Annotated[Any, np.bool_, 2]
    """[city, route]."""
    delays: FloatRow
    """Of each link in `Data.relatives`."""
    times: Annotated[Any, TIMES, 1]
    """Of the cities, and then of each route's start and end."""
    duties: Annotated[Any, DUTY, 1]
    kept_times: Annotated[Any, TIMES, 1]
    kept_duties: Annotated[Any, DUTY, 1]
    prices: FloatRow
    """Of `WARP`, `LOAD` and `COUNT`."""
    now: Annotated[Any, NOW, 1]


@inlined
def origin_slot(day: Day, route: int, city: int) -> int:
    """Where in `times` a stop is, or the route's start."""
    return len(day.visits) + 2 * route if city == DEPOT else city


@inlined
def target_slot(day: Day, route: int, city: int) -> int:
    return len(day.visits) + 2 * route + 1 if city == DEPOT else city


_BUILT: WeakKeyDictionary[Problem, tuple[Data, Day]] = WeakKeyDictionary()


def new_day(problem: Problem, data: Data) -> tuple[Data, Day]:
    """Also the data with neighbours that suit the windows. Threads share what no kernel writes."""
    if problem not in _BUILT:
        day = _day_of(problem, data)
        _BUILT[problem] = _with_timely_neighbours(problem, data, day.visits), day
    data, day = _BUILT[problem]
    written = ("times", "duties", "kept_times", "kept_duties", "prices", "now")
    return data, day._replace(**{name: getattr(day, name).copy() for name in written})


def _day_of(problem: Problem, data: Data) -> Day:
    men = problem.team[: problem.fleet]
    team, now = records(len(men), SALESMAN), records(1, NOW)
    team[:] = [(man.capacity * _SLACK, man.min_stops, man.max_stops, len(man.first)) for man in men]
    times = records(problem.size + 2 * len(men), TIMES)
    starts, ends = times[problem.size :: 2], times[problem.size + 1 :: 2]
    starts.done, starts.key = [man.earliest for man in men], -np.inf
    ends.due, ends.key = [man.latest * _SLACK for man in men], np.inf
    demands = problem.demand[problem.demand > 0]
    now.time_per_load = data.unit / demands.mean() if demands.size else 1.0
    now.min_price, now.exchanging = PARAMETERS.day_moves.min_price, True
    return Day(
        visits=_visits(problem),
        team=team,
        may_serve=problem.may_serve[: len(men)].T.copy(),
        delays=delays(problem, data.cities, data.relatives),
        times=times,
        duties=records(len(men), DUTY),
        kept_times=times,
        kept_duties=records(len(men), DUTY),
        prices=np.zeros(3),
        now=now,
    )


def _visits(problem: Problem) -> Any:
    visits = records(problem.size, VISIT)
    visits.earliest, visits.latest = _implied_windows(problem)
    visits.not_before, visits.demand = problem.not_before, problem.demand
    visits.mate = np.arange(problem.size)
    for group in problem.groups:
        visits.mate[list(group)] = np.roll(group, 1)
    visits.is_first[list(chain(*(man.first for man in problem.team)))] = True
    return visits


def _implied_windows(problem: Problem) -> tuple[list[float], list[float]]:
    """Narrowed along the precedences, so that a stop leaves time for relatives not yet routed."""
    earliest, latest = problem.earliest.tolist(), (problem.latest * _SLACK).tolist()
    service, precedence = problem.service.tolist(), problem.precedence
    links = [
        (before, city, delay)
        for city in precedence.order
        for before, delay in zip(problem.predecessors[city], precedence.delays[city], strict=True)
    ]
    for before, city, delay in links:
        earliest[city] = max(earliest[city], earliest[before] + service[before] + delay)
    for before, city, delay in reversed(links):
        latest[before] = min(latest[before], latest[city] - delay - service[before])
    return earliest, latest


def _with_timely_neighbours(problem: Problem, data: Data, visits: Any) -> Data:
    """A city is near only if it can follow with little waiting or warp (Vidal et al. 2013)."""
    if data.metric != TABLE or np.isinf(visits.latest).all():
        return data
    earliest, latest = visits.earliest, visits.latest
    apart: Floats = data.out_of.copy()
    for row, service, opens, closes in zip(apart, problem.service, earliest, latest, strict=True):
        wait, warp = earliest - (closes + service + row), opens + service + row - latest
        row += PARAMETERS.wait_in_proximity * np.maximum(wait, 0) + np.maximum(warp, 0)
    count = data.near_after.shape[1]
    return data._replace(
        near_after=nearest_in_rows(apart, count), near_before=nearest_in_rows(apart.T, count)
    )
