"""Check a routekit certificate: python verify.py INSTANCE.json CERTIFICATE.json [--json]

It needs only the standard library of Python 3.11, and trusts nothing in the certificate. Every time
is a whole number of tiny ticks. An irrational distance is rounded up when the plan is timed and
down when the bound is checked, so the optimum lies between the two figures that it prints.

A certificate has `routes` (or null), a `lower_bound` (null says that no plan exists) and a `proof`,
whose `kind` is one of `PROOFS`, at the end of this file.
"""

import argparse
import json
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from math import ceil, floor, gcd, inf, isqrt, lcm, nextafter, trunc
from pathlib import Path
from typing import Any

MAX_CERTIFICATE_BYTES = 50_000_000
MAX_INSTANCE_BYTES = 600_000_000
MAX_CITIES_BOUNDED = 2_000
MAX_CITIES_SEARCHED = 512
LIMIT_SLACK = 1 + Fraction(1, 10**9)
"""A valid plan may exceed a `latest` or a capacity by a billionth. No limit is `inf`."""

Table = dict[int, list[int]]
"""Times as [origin][target]."""


class Refusal(Exception):
    """The first step that fails."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Refusal(fault)


def exact(number: Any) -> Fraction:
    """0.1 is one tenth. Of more than 17 digits, those count that a float holds."""
    is_number = type(number) in (int, float) and abs(number) < 1e40
    require(is_number, f"{number!r:.40} stands where a number is needed")
    return Fraction(repr(number))


# ---- Distances -----------------------------------------------------------------------------------

ONE = 2**192
"""Angles are whole multiples of 1 / ONE. The sums below lose a few thousand of those at most, and
a coordinate of 1e15 degrees 2 ** 60 of them; far more than either is allowed for."""
ANGLE_ERROR = 2**92


def root(square: int, up: bool) -> int:
    return isqrt(square - 1) + 1 if up and square else isqrt(square)


def arctangent(rise: int, run: int) -> int:
    """The angle is halved until its series is short."""
    halvings = 0
    while 64 * rise > run:
        run, halvings = run + isqrt(run * run + rise * rise), halvings + 1
    power = slope = rise * ONE // run
    total, term = 0, 0
    while power:
        total += (-1) ** term * power // (2 * term + 1)
        power, term = power * slope * slope // ONE**2, term + 1
    return total << halvings


PI = 4 * arctangent(ONE, ONE)


def cosine_and_sine(angle: int) -> tuple[int, int]:
    by_quarter, power, order = [0, 0, 0, 0], ONE, 0
    while power:
        by_quarter[order % 4] += power
        power, order = power * (angle % (2 * PI)) // (ONE * (order + 1)), order + 1
    return by_quarter[0] - by_quarter[2], by_quarter[1] - by_quarter[3]


def on_sphere(metric: str, lat: Fraction, lon: Fraction) -> list[int]:
    def radians(degrees: Fraction) -> int:
        if metric == "haversine":
            return floor(degrees * PI / 180)
        # TSPLIB writes 16 degrees 47 minutes as 16.47, and has its own pi.
        degrees = trunc(degrees) + (degrees - trunc(degrees)) * 5 / 3
        return floor(degrees * Fraction("3.141592") * ONE / 180)

    (radius, height), (cosine, sine) = map(cosine_and_sine, (radians(lat), radians(lon)))
    return [radius * cosine // ONE, radius * sine // ONE, height]


def angle_between(here: list[int], there: list[int], up: bool) -> int:
    if here == there:
        return 0
    apart = isqrt(sum((a - b) ** 2 for a, b in zip(here, there, strict=True)))
    along = isqrt(sum((a + b) ** 2 for a, b in zip(here, there, strict=True)))
    return max(0, 2 * arctangent(apart, along) + (ANGLE_ERROR if up else -ANGLE_ERROR))


def distance(metric: str, here: list[int], there: list[int], unit: int, up: bool) -> int:
    """In ticks, of which `unit` make one; on the globe in kilometres."""
    if metric == "geo":
        return (angle_between(here, there, up) * 6378388 // (1000 * ONE) + 1) * unit
    if metric == "haversine":
        arc = angle_between(here, there, up) * 63710088 * unit
        return arc // (10000 * ONE) + (up and arc > 0)
    across, along = here[0] - there[0], here[1] - there[1]
    square = across * across + along * along
    if metric == "manhattan":
        return abs(across) + abs(along)
    if metric == "euc_2d":
        return (isqrt(square) + unit // 2) // unit * unit
    if metric in ("ceil_2d", "att"):
        return -(-root(-(-square // 10) if metric == "att" else square, True) // unit) * unit
    return root(square, up)


# ---- The instance --------------------------------------------------------------------------------

KEYS = {
    "instance": "format name salesmen depot cities companies precedences metric speed_kmh rule "
    "open_routes matrix team together now clock",
    "city": "id x y lat lon service earliest latest demand skills",
    "company": "head_office branches name delay",
    "salesman": "id start end earliest latest capacity min_stops max_stops skills first",
}
METRICS = ("euclidean", "manhattan", "euc_2d", "ceil_2d", "att", "geo", "haversine")


def stated(entry: dict[str, Any], kind: str) -> dict[str, Any]:
    """A key that is not known here might be a rule, so it is refused."""
    unknown = entry.keys() - KEYS[kind].split()
    require(not unknown, f"this verifier does not know the {kind} keys {sorted(unknown)}")
    return {key: value for key, value in entry.items() if value is not None}


def denominator(value: Any) -> int:
    if isinstance(value, dict | list):
        return lcm(*map(denominator, value.values() if isinstance(value, dict) else value))
    return exact(value).denominator if isinstance(value, float) and value != inf else 1


def minutes_of_day(text: str) -> Fraction:
    if not (match := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text.strip())):
        raise Refusal(f"{text!r:.40} is neither a number nor a time of day such as '14:30'")
    return 60 * int(match[1]) + int(match[2]) + Fraction(int(match[3] or 0), 60)


@dataclass(frozen=True)
class Salesman:
    start: int
    end: int
    earliest: int
    latest: float
    capacity: float
    min_stops: int
    max_stops: int
    first: tuple[int, ...]
    qualified: frozenset[int]
    """The stops whose skills he has."""


class Instance:
    """Cities are numbered as they stand in the file, and times are in ticks."""

    def __init__(self, document: Any) -> None:
        given = stated(document, "instance")
        require(given.get("format", 1) in (1, 2), "this verifier reads instances of format 1 and 2")
        cities = [stated(city, "city") for city in given["cities"]]
        team = [stated(man, "salesman") for man in given.get("team", [])]
        # The 3 is for seconds.
        self.unit = 3 * 10**15 * denominator(given)
        self.ids = [str(city["id"]) for city in cities]
        self.index = {name: city for city, name in enumerate(self.ids)}
        require(len(self.index) == len(cities), "two cities have one id")
        moments = [each.get(key) for each in cities + team for key in ("earliest", "latest")]
        times_of_day = [at for at in (*moments, given.get("now")) if isinstance(at, str)]
        clocks = [given["clock"]] if "clock" in given else times_of_day
        self.clock = min(map(minutes_of_day, clocks), default=0)
        self.now = self.ticks(given.get("now", 0))
        self.service = [self.ticks(city.get("service", 0)) for city in cities]
        self.demand = [self.ticks(city.get("demand", 0)) for city in cities]
        self.earliest = [self.ticks(city.get("earliest", 0)) for city in cities]
        self.latest = [self.limit(city.get("latest")) for city in cities]
        self.read_team(given, team, cities)
        self.read_order(given)
        self.read_roads(given, cities)

    def ticks(self, time: Any) -> int:
        is_time_of_day = isinstance(time, str)
        value = minutes_of_day(time) - self.clock if is_time_of_day else exact(time)
        require(value >= 0, f"the instance has {time}, which is below zero or before its clock")
        return int(value * self.unit)

    def limit(self, value: Any) -> float:
        return inf if value is None else floor(self.ticks(value) * LIMIT_SLACK)

    def stops_named(self, names: Any) -> list[int]:
        require(isinstance(names, list), f"{names!r:.40} stands where a list of stops is needed")
        for name in names:
            require(self.index.get(str(name)) in self.stops, f"{name!r:.40} is no stop")
        return [self.index[str(name)] for name in names]

    def read_team(self, given: dict[str, Any], team: list[Any], cities: list[Any]) -> None:
        count = given.get("salesmen", len(team))
        require(1 <= count <= 1000 and len(team) in (0, count), "`salesmen` does not fit the team")
        self.has_team, team = bool(team), team or [{}] * count
        starts = [self.index[str(man.get("start", given.get("depot")))] for man in team]
        ends = [
            self.index[str(man.get("end", man.get("start", given.get("depot"))))] for man in team
        ]
        self.bases = {self.index[str(given.get("depot", self.ids[starts[0]]))], *starts, *ends}
        self.stops = set(range(len(cities))) - self.bases
        for base in self.bases:
            ruled = (self.service[base], self.demand[base], self.earliest[base])
            is_plain = not any(ruled) and self.latest[base] == inf
            require(is_plain, f"the base {self.ids[base]!r} has a rule that only a stop can have")
        asked = {stop: set(map(str, cities[stop].get("skills", []))) for stop in self.stops}
        self.team = []
        for place, (man, start, end) in enumerate(zip(team, starts, ends, strict=True), 1):
            skills = {str(man.get("id", place)), *map(str, man.get("skills", []))}
            salesman = Salesman(
                start,
                end,
                earliest=self.ticks(man.get("earliest", 0)),
                latest=self.limit(man.get("latest")),
                capacity=self.limit(man.get("capacity")),
                min_stops=ceil(exact(man.get("min_stops", 0))),
                max_stops=floor(exact(man.get("max_stops", len(cities)))),
                first=tuple(self.stops_named(man.get("first", []))),
                qualified=frozenset(stop for stop in self.stops if asked[stop] <= skills),
            )
            self.team.append(salesman)
        self.firsts = {stop for man in self.team for stop in man.first}
        require(len(self.firsts) == sum(len(man.first) for man in self.team), "a `first` repeats")

    def read_order(self, given: dict[str, Any]) -> None:
        self.predecessors: list[dict[int, int]] = [{} for _ in self.ids]
        """With the delay after each."""
        links = list(given.get("precedences", []))
        for company in (stated(each, "company") for each in given.get("companies", [])):
            office, delay = company["head_office"], company.get("delay", 0)
            links += [[office, branch, delay] for branch in company.get("branches", [])]
        for link in links:
            before, after = self.stops_named(link[:2])
            delays = (self.predecessors[after].get(before, 0), *map(self.ticks, link[2:]))
            self.predecessors[after][before] = max(delays)
        require(in_order(dict(enumerate(self.predecessors))), "the precedences form a cycle")
        self.group = {stop: frozenset([stop]) for stop in self.stops}
        for names in given.get("together", []):
            joined = frozenset(chain(*(self.group[stop] for stop in self.stops_named(names))))
            self.group.update(dict.fromkeys(joined, joined))

    def read_roads(self, given: dict[str, Any], cities: list[Any]) -> None:
        rule, self.open_routes = (
            given.get("rule", "depart").lower(),
            given.get("open_routes", False),
        )
        require(rule in ("depart", "arrive"), "`rule` is neither 'depart' nor 'arrive'")
        require(isinstance(self.open_routes, bool), "`open_routes` is neither true nor false")
        self.arrive, self.matrix = rule == "arrive", given.get("matrix")
        if self.matrix is not None:
            sides = {len(self.matrix), *map(len, self.matrix)}
            return require(sides == {len(cities)}, "the matrix does not fit the cities")
        flat = sum(("x" in city) - ("lat" in city) for city in cities) >= 0
        self.metric = given.get("metric", "euclidean" if flat else "haversine").lower()
        require(self.metric in METRICS, f"this verifier does not know the metric {self.metric!r}")
        self.pace = 60 / exact(given.get("speed_kmh", 50))
        require(self.pace > 0, "`speed_kmh` is below zero")
        axes = ("lat", "lon") if self.metric == "haversine" else ("x", "y")
        points = [[exact(city[axis]) for axis in axes] for city in cities]
        if self.metric in ("geo", "haversine"):
            self.points = [on_sphere(self.metric, *point) for point in points]
        else:
            self.points = [[int(axis * self.unit) for axis in point] for point in points]

    def travel(self, origin: int, target: int, up: bool) -> int | None:
        """None is a closed road."""
        if origin == target or (self.open_routes and target in self.bases):
            return 0
        if self.matrix is not None:
            cell = self.matrix[origin][target]
            return None if cell in (None, inf) else self.ticks(cell)
        way = distance(self.metric, self.points[origin], self.points[target], self.unit, up)
        return (ceil if up else floor)(way * self.pace) if self.metric == "haversine" else way

    def start_time(self, stop: int, free: int, release: int, leg: int) -> int:
        """The timing rule, for a salesman who is free at `free` and `leg` away from the stop."""
        if stop not in self.firsts:
            free = max(free, self.now)
        ready = max(free + leg, release) if self.arrive else max(free, release) + leg
        return max(ready, self.earliest[stop])


def latest_of(waits: dict[int, int], time: dict[int, int]) -> int:
    """With a stop's predecessors and when they are done, this is its release."""
    return max([time[other] + wait for other, wait in waits.items()], default=0)


def in_order(awaited: dict[int, Any]) -> list[int] | None:
    """Each after those that it waits for, or None if some wait for each other."""
    try:
        return list(TopologicalSorter(awaited).static_order())
    except CycleError:
        return None


# ---- The plan ------------------------------------------------------------------------------------


def makespan_of(day: Instance, named: list[Any]) -> int:
    routes = [day.stops_named(route) for route in named if day.has_team or route != []]
    require(len(routes) <= len(day.team), "the plan has more routes than there are salesmen")
    require(sorted(chain(*routes)) == sorted(day.stops), "the plan must visit each stop once")
    trips = list(zip(day.team, routes + [[]] * len(day.team), strict=False))
    previous, leg, shift = {}, {}, {}
    for place, (man, route) in enumerate(trips, 1):
        check_assignment(day, man, route, f"route {place}")
        for origin, target in pairwise([man.start, *route, man.end] if route else []):
            if (time := day.travel(origin, target, up=True)) is None:
                raise Refusal(f"route {place} takes the closed road from {day.ids[origin]!r}")
            previous[target], leg[origin, target], shift[target] = origin, time, man.earliest
    order = in_order({stop: [previous[stop], *day.predecessors[stop]] for stop in day.stops})
    require(order is not None, "the plan has a deadlock: its routes wait for each other")
    done: dict[int, int] = {}
    for stop in filter(day.stops.__contains__, order or []):
        free, release = (
            done.get(previous[stop], shift[stop]),
            latest_of(day.predecessors[stop], done),
        )
        start = day.start_time(stop, free, release, leg[previous[stop], stop])
        require(start <= day.latest[stop], f"the plan starts {day.ids[stop]!r} after its `latest`")
        done[stop] = start + day.service[stop]
    makespan = 0
    for place, (man, route) in enumerate(trips, 1):
        home = done[route[-1]] + leg[route[-1], man.end] if route else 0
        require(home <= man.latest, f"route {place} ends after its salesman's `latest`")
        makespan = max(makespan, home)
    return makespan


def check_assignment(day: Instance, man: Salesman, route: list[int], name: str) -> None:
    served = set(route)
    require(tuple(route[: len(man.first)]) == man.first, f"{name} does not begin with its `first`")
    require(man.min_stops <= len(route) <= man.max_stops, f"{name} has too few or too many stops")
    require(sum(day.demand[stop] for stop in route) <= man.capacity, f"{name} is over capacity")
    require(served <= man.qualified, f"{name} has a stop whose skills its salesman lacks")
    require(all(day.group[stop] <= served for stop in route), f"{name} splits a group")


# ---- What holds in every plan --------------------------------------------------------------------


class Relaxed:
    """The instance with distances rounded down, and closed roads made very long. Neither makes a
    valid plan invalid or longer, so a bound on this is a bound on the instance."""

    def __init__(self, day: Instance) -> None:
        everyone = range(len(day.ids))
        require(len(everyone) <= MAX_CITIES_BOUNDED, "too many cities for a bound to be checked")
        roads = [[day.travel(city, other, up=False) for other in everyone] for city in everyone]
        openings = [day.now, *day.earliest, *(man.earliest for man in day.team)]
        delays = [max(before.values(), default=0) for before in day.predecessors]
        waits = (wait for before in day.predecessors for wait in before.values())
        self.day = day
        self.grain = gcd(day.unit, *filter(None, chain(*roads, openings, day.service, waits)))
        """A makespan is a sum of these times, and so a multiple of their common divisor."""
        dearest = (max(filter(None, column), default=0) for column in zip(*roads, strict=True))
        self.longest = max(openings) + sum(dearest) + sum(day.service) + sum(delays)
        """That sum enters each city once at most. A bound above it says that no plan exists."""
        closed = (self.longest + self.grain) * (len(everyone) + len(day.team))
        self.road = {
            city: [closed if leg is None else leg for leg in roads[city]] for city in everyone
        }
        starts = {m.start: m.earliest for m in sorted(day.team, key=lambda man: -man.earliest)}
        origins = day.stops.union(starts)
        self.lag = {stop: self.least_lag(stop, origins) for stop in day.stops}
        successors: list[dict[int, int]] = [{} for _ in everyone]
        for stop in day.stops:
            for before, delay in day.predecessors[stop].items():
                successors[before][stop] = delay + self.lag[stop] + day.service[stop]
        self.head = least_times(day.stops, starts, day.predecessors, self.done_from)
        """No stop is done earlier, and no start is left earlier."""
        ends = {man.end: 0 for man in day.team}
        self.tail = least_times(day.stops, ends, successors, self.home_through)
        """No less time passes between a stop's being done and the makespan."""

    def least_lag(self, stop: int, origins: Iterable[int]) -> int:
        """From release to arrival: under `depart`, the last leg begins after the release."""
        return 0 if self.day.arrive else min(self.road[o][stop] for o in origins if o != stop)

    def done_from(self, stop: int, origin: int, free: int, release: int) -> int:
        start = self.day.start_time(stop, free, release, self.road[origin][stop])
        return start + self.day.service[stop]

    def home_through(self, stop: int, target: int, tail: int, for_successors: int) -> int:
        return max(for_successors, self.road[stop][target] + self.day.service[target] + tail)


def least_times(
    stops: set[int],
    known: dict[int, int],
    waits: list[dict[int, int]],
    time_by: Callable[[int, int, int, int], int],
) -> dict[int, int]:
    """Dijkstra's search, in which a stop competes once all that it waits for are settled.

    In any plan, an unsettled stop comes no earlier than some competing stop whose neighbour on its
    route is settled. So the least time among those that compete is true of its own stop.
    """
    left, last = set(stops), -1
    best: dict[int, int] = {}
    wait: dict[int, int] = {}
    while left:
        for stop in left:
            if stop in best:
                best[stop] = min(best[stop], time_by(stop, last, known[last], wait[stop]))
            elif waits[stop].keys() <= known.keys():
                wait[stop] = latest_of(waits[stop], known)
                best[stop] = min(time_by(stop, *other, wait[stop]) for other in known.items())
        last = min(best, key=best.__getitem__)
        known[last] = best.pop(last)
        left.remove(last)
    return known


def shortest(road: Table, origins: Iterable[int], through: set[int], stay: list[int]) -> Table:
    """Dijkstra's search again: the least times when these stops may be served on the way."""
    ways = {}
    for origin in origins:
        row, left = road[origin], through - {origin}
        while left:
            left.remove(via := min(left, key=row.__getitem__))
            free, legs = row[via] + stay[via], zip(row, road[via], strict=True)
            row = [old if old <= free + leg else free + leg for old, leg in legs]
        ways[origin] = row
    return ways


def by_heads_and_tails(relaxed: Relaxed, proof: Any, wanted: int) -> int:
    return max((relaxed.head[stop] + relaxed.tail[stop] for stop in relaxed.day.stops), default=0)


def by_spanning_trees(relaxed: Relaxed, proof: Any, wanted: int) -> int:
    """Held and Karp's bound on some stops, with a multiplier for leaving and entering each.

    Say that k routes visit those stops. Between them they form a forest of k trees, with k first
    stops and k last ones, and they take at most k times the makespan. Each stop is left once and
    entered once, so any multipliers cancel. The three parts are then made as cheap as can be.
    """
    day, head, tail = relaxed.day, relaxed.head, relaxed.tail
    chosen = day.stops_named(proof["stops"])
    require(0 < len(set(chosen)) == len(chosen), "the proof's stops are none, or they repeat")
    leave, enter = (
        {stop: int(exact(price) * day.unit) for stop, price in zip(chosen, prices, strict=True)}
        for prices in (proof["leaving"], proof["entering"])
    )
    way = shortest(relaxed.road, chosen, day.stops - set(chosen), day.service)
    origins, targets = head.keys() - chosen, tail.keys() - chosen
    firsts, lasts = [], []
    for stop in chosen:
        # A route's first chosen stop is entered from another city, and its last is left for one.
        release = latest_of(day.predecessors[stop], head)
        done = min(relaxed.done_from(stop, city, head[city], release) for city in origins)
        rest = min(relaxed.home_through(stop, city, tail[city], tail[stop]) for city in targets)
        firsts.append(max(done, head[stop]) - day.service[stop] + enter[stop])
        lasts.append(rest + leave[stop])

    def edge(a: int, b: int) -> int:
        return min(leave[a] + way[a][b] + enter[b], leave[b] + way[b][a] + enter[a])

    # Prim's tree. The cheapest forest of k trees is that tree less its k - 1 heaviest edges.
    edges, nearest = [], {stop: edge(chosen[0], stop) for stop in chosen[1:]}
    while nearest:
        edges.append(nearest.pop(joined := min(nearest, key=nearest.__getitem__)))
        nearest = {stop: min(old, edge(joined, stop)) for stop, old in nearest.items()}
    edges, firsts, lasts = sorted(edges), sorted(firsts), sorted(lasts)
    fixed = sum(day.service[stop] - leave[stop] - enter[stop] for stop in chosen)
    return min(
        (fixed + sum(edges[: len(chosen) - k]) + sum(firsts[:k]) + sum(lasts[:k])) // k
        for k in range(1, min(len(day.team), len(chosen)) + 1)
    )


# ---- The search ----------------------------------------------------------------------------------


@dataclass
class Partial:
    """Some stops in order on routes. Its completions are the valid plans within the horizon that
    keep this and put the other stops into the slots between; the rest holds in all of them.

    A slot is named by the node after it: a stop, or ~k for the end of route k.
    """

    routes: list[list[int]]
    fits: dict[int, set[int]]
    """Per slot, the unrouted stops that may go into it."""
    head: dict[int, int]
    due: dict[int, float]
    """Each stop is done between its head and its due time."""

    def with_stop(self, stop: int, slot: int) -> "Partial":
        routes = [list(route) for route in self.routes]
        route = routes[~slot] if slot < 0 else next(each for each in routes if slot in each)
        route.insert(len(route) if slot < 0 else route.index(slot), stop)
        fits = {key: stops - {stop} for key, stops in self.fits.items()}
        return Partial(routes, fits | {stop: set(fits[slot])}, dict(self.head), dict(self.due))


class Search:
    """Shows that no plan keeps to a horizon, by routing a core of the stops, often all of them.

    Striking the other stops from a plan leaves a plan of the core, whose roads may pass them.
    """

    def __init__(self, relaxed: Relaxed, core: set[int], horizon: int) -> None:
        day = self.day = relaxed.day
        self.relaxed, self.core, self.horizon, outside = relaxed, core, horizon, day.stops - core
        self.group = {stop: day.group[stop] & core for stop in core}
        self.load = {group: sum(day.demand[s] for s in group) for group in self.group.values()}
        self.team = [
            replace(
                man,
                first=tuple(stop for stop in man.first if stop in core),
                min_stops=max(0, man.min_stops - len(outside)),
                max_stops=min(man.max_stops, len(core)),
                qualified=frozenset(stop for stop in core if day.group[stop] <= man.qualified),
            )
            for man in day.team
        ]
        self.kind = [self.team.index(man) for man in self.team]
        self.starts = [len(day.ids) + route for route in range(len(self.team))]
        self.city = {stop: stop for stop in core}
        for route, man in enumerate(self.team):
            self.city |= {self.starts[route]: man.start, ~route: man.end}
        self.predecessors = {
            stop: {p: delay for p, delay in day.predecessors[stop].items() if p in core}
            for stop in core
        }
        # The way to a stop may lead through a `first` outside the core, and so begin before `now`.
        self.not_before = {s: 0 if outside or s in day.firsts else day.now for s in core}
        self.outside_lag = {s: relaxed.least_lag(s, outside) if outside else inf for s in core}
        origins, nothing = core | day.bases, [0] * len(day.ids)
        self.direct = shortest(relaxed.road, origins, outside, day.service)
        self.path = self.drive = shortest(self.direct, origins, core, day.service)
        if any(day.service):
            self.drive = shortest(relaxed.road, origins, day.stops, nothing)

    def root(self) -> Partial:
        day, relaxed = self.day, self.relaxed
        head = {stop: relaxed.head[stop] for stop in self.core}
        due = {
            stop: min(day.latest[stop] + day.service[stop], self.horizon - relaxed.tail[stop])
            for stop in self.core
        }
        fits: dict[int, set[int]] = {stop: set() for stop in self.core & day.firsts}
        for route, man in enumerate(self.team):
            head[self.starts[route]], due[~route] = man.earliest, min(man.latest, self.horizon)
            fits[~route] = set(man.qualified) - day.firsts
        return Partial([list(man.first) for man in self.team], fits, head, due)

    def refute(self, plan: Partial, step: Any, stops: list[int], trail: tuple[str, ...]) -> None:
        """A step is [stop, slot, step, slot, step, ...], with stops as their places in `stops`.

        Each completion has that stop in one slot, so all slots that it fits must be refuted. One
        that is not listed, or whose step is [], must fall to the rules alone.
        """
        slots = dict(self.slots(plan))
        if not (self.can_share_out(plan) and self.can_be_timed(plan, slots)):
            return
        where = "after putting " + ", ".join(trail) if trail else "at its root"
        require(step, f"the proof ends {where}, where a plan within the bound is not ruled out")
        stop = stops[step[0]]
        require(stop not in plan.fits, f"{where}, the proof routes a stop for the second time")
        listed = zip(step[1::2], step[2::2], strict=True)
        steps = {slot if slot < 0 else stops[slot]: below for slot, below in listed}
        for slot in slots:
            if stop in plan.fits[slot]:
                place = f"last on route {-slot}" if slot < 0 else f"before {self.day.ids[slot]!r}"
                move = f"{self.day.ids[stop]!r} {place}"
                self.refute(plan.with_stop(stop, slot), steps.get(slot), stops, (*trail, move))

    def slots(self, plan: Partial) -> Iterator[tuple[int, int]]:
        """Each with the node before it. Idle salesmen who are alike could swap routes, so one of
        them stands for all."""
        idle_kinds = set()
        for route, stops in enumerate(plan.routes):
            if stops or self.kind[route] not in idle_kinds:
                yield from zip([*stops, ~route], [self.starts[route], *stops], strict=True)
            if not stops:
                idle_kinds.add(self.kind[route])

    def can_share_out(self, plan: Partial) -> bool:
        """Skills, groups, loads and counts. A routed stop books its whole group on its route."""
        booked = [{self.group[stop] for stop in stops} for stops in plan.routes]
        unbooked = self.load.keys() - chain(*booked)
        if len(unbooked) + sum(map(len, booked)) > len(self.load):
            return False  # Some group is on two routes.
        counts = [sum(map(len, groups)) for groups in booked]
        wanted = [max(0, man.min_stops - n) for man, n in zip(self.team, counts, strict=True)]
        left = sum(map(len, unbooked))
        to_spare = left - sum(wanted)
        free_capacity: float = 0
        free_stops = 0
        for route, (man, stops) in enumerate(zip(self.team, plan.routes, strict=True)):
            capacity = man.capacity - sum(self.load[group] for group in booked[route])
            # He may not take what the others need for their `min_stops`.
            room = min(man.max_stops - counts[route], to_spare + wanted[route])
            if capacity < 0 or room < wanted[route] or not man.qualified.issuperset(stops):
                return False
            addable = set(
                chain(*(g for g in unbooked if self.load[g] <= capacity and len(g) <= room))
            )
            allowed, takes_more = addable.union(*booked[route]), False
            for slot in (*stops, ~route):
                plan.fits[slot] &= allowed
                takes_more |= not addable.isdisjoint(plan.fits[slot])
            if takes_more:
                free_capacity, free_stops = free_capacity + capacity, free_stops + room
            elif wanted[route]:
                return False
        return left <= free_stops and sum(self.load[group] for group in unbooked) <= free_capacity

    def least_leg(self, before: int, slot: int, fits: Collection[int]) -> int:
        """A slot is crossed directly, or by way of a stop that fits it."""
        origin, target, path = self.city[before], self.city[slot], self.path
        ways = (path[origin][via] + self.day.service[via] + path[via][target] for via in fits)
        return min(chain([self.direct[origin][target]], ways))

    def least_lag(self, stop: int, before: int, fits: Collection[int]) -> int:
        """The last leg may begin at any stop that may yet be put before this one."""
        return int(
            min(self.relaxed.least_lag(stop, [self.city[before], *fits]), self.outside_lag[stop])
        )

    def can_be_timed(self, plan: Partial, slots: dict[int, int]) -> bool:
        """Heads follow forwards along routes and precedences, and due times backwards."""
        head, due, service = plan.head, plan.due, self.day.service
        leg = {
            slot: self.least_leg(before, slot, plan.fits[slot]) for slot, before in slots.items()
        }
        awaited = {s: [*self.predecessors[s], *[slots.get(s)] * (s in slots)] for s in self.core}
        if (nodes := in_order(awaited)) is None:
            return False  # A deadlock.
        order, lag = [node for node in nodes if node in self.core], dict(self.relaxed.lag)
        earlier, later = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
        for stop in order:
            earlier[stop] = {stop}.union(*(earlier[other] for other in awaited[stop]))
            start = 0
            if stop in slots:
                start = max(head[slots[stop]], self.not_before[stop]) + leg[stop]
                if self.predecessors[stop]:
                    lag[stop] = self.least_lag(stop, slots[stop], plan.fits[stop])
            start = max(start, latest_of(self.predecessors[stop], head) + lag[stop])
            head[stop] = max(head[stop], start + service[stop])
        for end, last in slots.items():
            if end < 0 and last in self.core:
                due[last] = min(due[last], due[end] - leg[end])
        for stop in reversed(order):
            if head[stop] > due[stop]:
                return False
            later[stop].add(stop)
            for other in awaited[stop]:
                later[other] |= later[stop]
            start_by = due[stop] - service[stop]
            for other, delay in self.predecessors[stop].items():
                due[other] = min(due[other], start_by - lag[stop] - delay)
            if slots.get(stop) in self.core:
                due[slots[stop]] = min(due[slots[stop]], start_by - leg[stop])
        for slot, before in slots.items():
            # Any of these would wait for itself.
            plan.fits[slot] -= earlier[before] | later[slot]
        return self.all_fit(plan, slots)

    def all_fit(self, plan: Partial, slots: dict[int, int]) -> bool:
        """An unrouted stop goes into some slot, so it has the best head and due time of those."""
        if any(self.day.service):
            self.limit_work(plan, slots)
        spans = defaultdict(list)
        for slot, before in slots.items():
            while True:
                found = {stop: self.span(plan, stop, before, slot) for stop in plan.fits[slot]}
                if not (late := {stop for stop, (head, due) in found.items() if head > due}):
                    break
                plan.fits[slot] -= late
            for stop, span in found.items():
                spans[stop].append(span)
        for stop, its_spans in spans.items():
            plan.head[stop] = min(head for head, _ in its_spans)
            plan.due[stop] = max(due for _, due in its_spans)
        return all(stop in spans or stop in slots for stop in self.core)

    def span(self, plan: Partial, stop: int, before: int, slot: int) -> tuple[int, float]:
        """The stop's head and due time if it goes into this slot."""
        origin, target, service = self.city[before], self.city[slot], self.day.service
        due = min(plan.due[stop], plan.due[slot] - service[target] - self.path[stop][target])
        start = max(plan.head[before], self.not_before[stop]) + self.path[origin][stop]
        if self.predecessors[stop] and start + service[stop] <= due:
            release = latest_of(self.predecessors[stop], plan.head)
            if release + self.relaxed.road[origin][stop] > start:
                start = max(start, release + self.least_lag(stop, before, plan.fits[slot]))
        return max(plan.head[stop], start + service[stop]), due

    def limit_work(self, plan: Partial, slots: dict[int, int]) -> None:
        """Nobody works past the horizon, so all driving and service fit into so many horizons."""

        def driving(before: int, after: int) -> int:
            if before in self.core:
                return self.drive[before][self.city[after]]
            # From time zero to the first stop. An idle salesman counts for nothing.
            return plan.head[before] + self.drive[self.city[before]][after] if after >= 0 else 0

        spare = min(len(self.team), len(self.day.stops)) * self.horizon - sum(self.day.service)
        spare -= sum(driving(before, slot) for slot, before in slots.items())
        for slot, before in slots.items():
            most = spare + driving(before, slot)
            fits = plan.fits[slot]
            fits -= {stop for stop in fits if driving(before, stop) + driving(stop, slot) > most}


def check_shape(step: Any, stops: int, salesmen: int) -> None:
    """So that damage is found at once, and not after the steps before it."""
    pending = [step]
    while pending:
        step = pending.pop()
        is_step = isinstance(step, list) and (not step or len(step) % 2)
        require(is_step, "a step of the proof is not [stop, slot, step, slot, step, ...]")
        for lowest, places in ((0, step[:1]), (-salesmen, step[1::2])):
            known = all(type(place) is int and lowest <= place < stops for place in places)
            require(known, "a step of the proof names a stop or a route that does not exist")
        pending += step[2::2]


def by_search(relaxed: Relaxed, proof: Any, wanted: int) -> int:
    stops = relaxed.day.stops_named(proof["stops"])
    require(len(stops) <= MAX_CITIES_SEARCHED, "the proof routes too many stops")
    check_shape(proof["tree"], len(stops), len(relaxed.day.team))
    search = Search(relaxed, set(stops), horizon=wanted - relaxed.grain)
    search.refute(search.root(), proof["tree"], stops, ())
    return wanted


# ---- The certificate -----------------------------------------------------------------------------

PROOFS = {
    "none": None,
    "heads and tails": by_heads_and_tails,
    "spanning trees": by_spanning_trees,
    "search": by_search,
}


def proven_bound(day: Instance, claim: Any, proof: Any) -> Fraction | None:
    """At least the claim, or None if no plan exists."""
    require(proof["kind"] in PROOFS, f"the proof's kind is none of {list(PROOFS)}")
    if (check := PROOFS[proof["kind"]]) is None:
        require(
            claim is not None and exact(claim) <= 0, "a bound is claimed, and there is no proof"
        )
        return Fraction(0)
    relaxed = Relaxed(day)
    grain, impossible = relaxed.grain, relaxed.longest + relaxed.grain
    wanted = impossible if claim is None else ceil(exact(claim) * day.unit / grain) * grain
    wanted = min(wanted, impossible)
    proven = -(-max(0, check(relaxed, proof, wanted)) // grain) * grain
    bound = Fraction(proven, day.unit)
    require(proven >= wanted, f"the proof shows {shown(bound, -inf)}, which is less than its claim")
    return None if proven >= impossible else bound


def shown(value: Fraction, towards: float) -> float:
    """As a number for people, rounded to the safe side."""
    if value.denominator == 1:
        return int(value)
    error = value - Fraction(repr(float(value)))
    return (
        nextafter(float(value), towards) if error and (error > 0) == (towards > 0) else float(value)
    )


def read_json(path: Path, max_bytes: int) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
        require(len(content) <= max_bytes, f"{path} is larger than {max_bytes:,} bytes")
        return json.loads(content)
    except (OSError, ValueError, RecursionError) as error:
        raise Refusal(f"{path} cannot be read as JSON: {error}") from None


def verdict(instance: Any, certificate: Any) -> dict[str, Any]:
    """Of two JSON documents, or of the paths of their files."""
    result = {"valid": False, "makespan": None, "lower_bound": None, "infeasible": False}
    part = "the certificate"
    try:
        if isinstance(certificate, Path):
            certificate = read_json(certificate, MAX_CERTIFICATE_BYTES)
        require(certificate["format"] == 1, "this verifier reads certificates of format 1")
        routes, claim, proof = (certificate[key] for key in ("routes", "lower_bound", "proof"))
        part = "the instance"
        if isinstance(instance, Path):
            instance = read_json(instance, MAX_INSTANCE_BYTES)
        day = Instance(instance)
        part = "the plan"
        makespan = None if routes is None else Fraction(makespan_of(day, routes), day.unit)
        beaten = makespan is not None and (claim is None or exact(claim) > makespan)
        require(not beaten, "the certificate's own plan is better than its bound")
        part = "the proof"
        bound = proven_bound(day, claim, proof)
    except Refusal as refusal:
        return result | {"message": f"Not verified: {refusal}."}
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        return result | {"message": f"Not verified: {part} is malformed ({error!r:.120})."}
    most = None if makespan is None else shown(makespan, inf)
    least = None if bound is None else shown(bound, -inf)
    result = {"valid": True, "makespan": most, "lower_bound": least, "infeasible": least is None}
    return result | {"message": f"Verified: {in_words(most, least)}."}


def in_words(makespan: float | None, bound: float | None) -> str:
    if bound is None:
        return "no valid plan exists"
    if makespan is None:
        return f"no valid plan takes less than {bound}. The certificate holds no plan"
    if makespan == bound:
        return f"the plan is valid and optimal, with a makespan of {makespan}"
    proven = f"the plan is valid, with a makespan of {makespan}, and none takes less than {bound}"
    if makespan > bound * (1 + 1e-6):
        return proven
    return f"{proven}. So it is optimal to within {makespan / bound - 1:.1e} of its makespan"


def main() -> int:
    parser = argparse.ArgumentParser(description="Check a routekit certificate.")
    parser.add_argument("instance", type=Path, help="the instance, as routekit's JSON")
    parser.add_argument("certificate", type=Path)
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    arguments = parser.parse_args()
    result = verdict(arguments.instance, arguments.certificate)
    message = result["message"].encode("ascii", "backslashreplace").decode()
    print(json.dumps(result) if arguments.json else message)
    return 0 if result["valid"] else 1


if __name__ == "__main__":
    sys.exit(main())
