"""Check a routekit certificate: python verify.py INSTANCE.json CERTIFICATE.json [--json]

It needs only the standard library of Python 3.11, and trusts nothing in the certificate. Every time
is a whole number of tiny ticks. An irrational distance is rounded up when the plan is timed and
down when the bound is checked, so the optimum lies between the two figures that it prints.

A certificate has `routes` (or null), a `lower_bound` (null says that no plan exists) and a `proof`,
whose `kind` is one of `KINDS`. Each part of this file uses only those above it; `verdict`, near
the end, puts them together. One who checks a single certificate may skip the metrics and the
kinds of proof that it does not use.
"""

import argparse
import json
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import chain, pairwise
from math import ceil, floor, gcd, inf, isqrt, nextafter, trunc
from pathlib import Path
from typing import Any

MAX_CERTIFICATE_BYTES = 50_000_000
MAX_INSTANCE_BYTES = 600_000_000
MAX_CITIES_BOUNDED = 2_000
MAX_CITIES_SEARCHED = 512
KINDS = ("none", "heads and tails", "spanning trees", "search")
DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)
REMEDY = " `routekit convert` writes any instance in the form that is read here."
MAX_ROUNDS = 20
"""Of the rules on one partial plan. What one round finds may let the next find more."""
LIMIT_SLACK = 1 + Fraction(1, 10**9)
"""A valid plan may exceed a `latest` or a capacity by a billionth. No limit is `inf`."""

Table = dict[int, list[int]]
"""Times as [origin][target]."""


class Refusal(ValueError):
    """The first step that fails."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Refusal(fault)


def typed(value: Any, needed: str, *types: type) -> Any:
    """Python would take true for 1, and "gas" for a list of three letters."""
    if type(value) not in types:
        raise Refusal(f"{value!r:.40} stands where {needed} is needed")
    return value


def listed(value: Any) -> Any:
    return typed(value, "a list", list)


def as_id(value: Any) -> str:
    return str(typed(value, "an id", str, int))


def exact(number: Any, least: float = 0, most: float = 1e15) -> Fraction:
    """0.1 is one tenth. Of more than 17 digits, those count that a float holds."""
    if not least <= typed(number, "a number", int, float) <= most:
        raise Refusal(f"{number!r:.40} stands where a number is needed, from {least:g} to {most:g}")
    return Fraction(Decimal(repr(number)))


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


def stated(entry: Any, kind: str) -> dict[str, Any]:
    """A key that is not known here might be a rule, so it is refused."""
    unknown = typed(entry, f"the {kind}", dict).keys() - KEYS[kind].split()
    require(not unknown, f"this verifier does not know the {kind} keys {sorted(unknown)}")
    return {key: value for key, value in entry.items() if value is not None}


def decimals(value: Any) -> int:
    """Enough places for every number within, since a float has 17 digits at most."""
    parts = value.values() if isinstance(value, dict) else value
    least = min([abs(part) for part in parts if type(part) is float and part], default=1e16)
    inner = [decimals(part) for part in parts if type(part) in (dict, list)]
    return max(0, 16 - Decimal(repr(least)).adjusted(), *inner)


def minutes_of_day(text: str) -> Fraction:
    if not (match := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text, re.ASCII)):
        raise Refusal(f"{text!r:.40} is neither a number nor a time of day such as '14:30'")
    return 60 * int(match[1]) + int(match[2]) + Fraction(int(match[3] or 0), 60)


def with_slack(ticks_of: Callable[[Any], int], limit: Any) -> float:
    return inf if limit is None else floor(ticks_of(limit) * LIMIT_SLACK)


def skills_of(entry: dict[str, Any]) -> set[str]:
    return set(map(as_id, listed(entry.get("skills", []))))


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
    barred: frozenset[int]
    """The stops that ask for a skill which he lacks."""


class Instance:
    """Cities are numbered as they stand in the file, and times are in ticks."""

    def __init__(self, document: Any) -> None:
        given = stated(document, "instance")
        require(exact(given.get("format", 1)) in (1, 2), "this verifier reads formats 1 and 2")
        cities = [stated(city, "city") for city in listed(given["cities"])]
        team = [stated(man, "salesman") for man in listed(given.get("team", []))]
        self.unit = 3 * 10 ** (15 + decimals(given))
        """The ticks in one. The 3 is for seconds."""
        self.ids = [as_id(city["id"]) for city in cities]
        self.index = {name: city for city, name in enumerate(self.ids)}
        require(len(self.index) == len(cities), "two cities have one id")
        moments = [each.get(key) for each in cities + team for key in ("earliest", "latest")]
        times_of_day = [at for at in (*moments, given.get("now")) if isinstance(at, str)]
        clocks = [given["clock"]] if "clock" in given else times_of_day
        self.clock = min(map(minutes_of_day, clocks), default=0)
        self.now = self.moment(given.get("now", 0))
        self.service = [self.ticks(city.get("service", 0)) for city in cities]
        self.demand = [self.ticks(city.get("demand", 0)) for city in cities]
        self.earliest = [self.opening(city) for city in cities]
        self.latest = [with_slack(self.moment, city.get("latest")) for city in cities]
        self.read_team(given, team, cities)
        self.read_order(given)
        self.read_roads(given, cities)

    def ticks(self, amount: Any) -> int:
        value = exact(amount)
        return value.numerator * self.unit // value.denominator

    def moment(self, time: Any, grace: int = 0) -> int:
        """Only a point in time may be written as a time of day."""
        if not isinstance(time, str):
            return self.ticks(time)
        minutes = minutes_of_day(time) - self.clock
        require(minutes >= -grace, f"{time} is before the clock starts")
        return max(0, int(minutes * self.unit))

    def opening(self, entry: dict[str, Any]) -> int:
        """What opened up to 12 hours before the clock starts is open at time 0."""
        return self.moment(entry.get("earliest", 0), grace=12 * 60)

    def stops_named(self, names: Any) -> list[int]:
        require(len(listed(names)) <= 2 * len(self.ids), "a list has far more ids than the cities")
        for name in names:
            require(self.index.get(as_id(name)) in self.stops, f"{name!r:.40} is no stop")
        return [self.index[as_id(name)] for name in names]

    def read_team(self, given: dict[str, Any], team: list[Any], cities: list[Any]) -> None:
        count = typed(given.get("salesmen", len(team)), "a count", int)
        require(1 <= count <= 1000 and len(team) in (0, count), "`salesmen` does not fit the team")
        team, depot = team or [{}] * count, given.get("depot")
        starts = [self.index[as_id(man.get("start", depot))] for man in team]
        ends = [self.index[as_id(man.get("end", man.get("start", depot)))] for man in team]
        self.bases = {*starts, *ends} | (set() if depot is None else {self.index[as_id(depot)]})
        self.stops = set(range(len(cities))) - self.bases
        asked = {at: skills for at, city in enumerate(cities) if (skills := skills_of(city))}
        for base in self.bases:
            ruled = (self.service[base], self.demand[base], self.earliest[base], base in asked)
            is_plain = not any(ruled) and self.latest[base] == inf
            require(is_plain, f"the base {self.ids[base]!r} has a rule that only a stop can have")
        self.team = []
        for place, (man, start, end) in enumerate(zip(team, starts, ends, strict=True), 1):
            skills = {as_id(man.get("id", place)), *skills_of(man)}
            salesman = Salesman(
                start,
                end,
                earliest=self.opening(man),
                latest=with_slack(self.moment, man.get("latest")),
                capacity=with_slack(self.ticks, man.get("capacity")),
                min_stops=ceil(exact(man.get("min_stops", 0))),
                max_stops=floor(exact(man.get("max_stops", len(cities)))),
                first=tuple(self.stops_named(man.get("first", []))),
                barred=frozenset(stop for stop in asked if not asked[stop] <= skills),
            )
            self.team.append(salesman)
        self.firsts = {stop for man in self.team for stop in man.first}
        require(len(self.firsts) == sum(len(man.first) for man in self.team), "a `first` repeats")

    def read_order(self, given: dict[str, Any]) -> None:
        self.predecessors: list[dict[int, int]] = [{} for _ in self.ids]
        """With the delay after each."""
        links = list(listed(given.get("precedences", [])))
        for company in (stated(each, "company") for each in listed(given.get("companies", []))):
            office, delay = company["head_office"], company.get("delay", 0)
            links += [[office, branch, delay] for branch in listed(company.get("branches", []))]
        for link in links:
            require(len(link) in (2, 3), "a precedence is not [before, after], with a delay or not")
            before, after = self.stops_named(link[:2])
            delays = (self.predecessors[after].get(before, 0), *map(self.ticks, link[2:]))
            self.predecessors[after][before] = max(delays)
        require(in_order(dict(enumerate(self.predecessors))), "the precedences form a cycle")
        self.group = {stop: frozenset([stop]) for stop in self.stops}
        for names in listed(given.get("together", [])):
            joined = frozenset(chain(*(self.group[stop] for stop in self.stops_named(names))))
            self.group.update(dict.fromkeys(joined, joined))

    def read_roads(self, given: dict[str, Any], cities: list[Any]) -> None:
        rule = given.get("rule", "depart").lower()
        require(rule in ("depart", "arrive"), "`rule` is neither 'depart' nor 'arrive'")
        self.open_routes = typed(given.get("open_routes", False), "true or false", bool)
        self.arrive, self.matrix = rule == "arrive", given.get("matrix")
        if self.matrix is not None:
            sides = {len(listed(each)) for each in (self.matrix, *self.matrix)}
            kinds = {type(cell) for row in self.matrix for cell in row} - {int, float, type(None)}
            require(not kinds, "a cell of the matrix is neither a number nor null")
            return require(sides == {len(cities)}, "the matrix does not fit the cities")
        flat = sum(("x" in city) - ("lat" in city) for city in cities) >= 0
        self.metric = given.get("metric", "euclidean" if flat else "haversine").lower()
        require(self.metric in METRICS, f"this verifier does not know the metric {self.metric!r}")
        self.pace = 60 / exact(given.get("speed_kmh", 50), least=1e-6)
        axes = ("lat", "lon") if self.metric == "haversine" else ("x", "y")
        self.places = [[exact(city[axis], least=-1e15) for axis in axes] for city in cities]
        if self.metric in ("geo", "haversine"):
            self.points = [on_sphere(self.metric, *place) for place in self.places]
        else:
            self.points = [[int(axis * self.unit) for axis in place] for place in self.places]

    def travel(self, origin: int, target: int, up: bool) -> int | None:
        """None is a closed road."""
        if origin == target or (self.open_routes and target in self.bases):
            return 0
        if self.matrix is not None:
            cell = self.matrix[origin][target]
            return None if cell is None else self.ticks(cell)
        up = up and self.places[origin] != self.places[target]  # One place needs no rounding.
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
    return max([time[other] + wait for other, wait in waits.items()]) if waits else 0


def in_order(awaited: dict[int, Any]) -> list[int] | None:
    """Its keys, each after those that it waits for, or None if some wait for each other."""
    waiting, followers = dict.fromkeys(awaited, 0), defaultdict(list)
    for node, others in awaited.items():
        for other in awaited.keys() & others:
            waiting[node] += 1
            followers[other].append(node)
    order = [node for node in awaited if not waiting[node]]
    for node in order:  # It grows as it is read.
        for follower in followers[node]:
            waiting[follower] -= 1
            if not waiting[follower]:
                order.append(follower)
    return order if len(order) == len(awaited) else None


# ---- The plan ------------------------------------------------------------------------------------


def makespan_of(day: Instance, named: list[Any]) -> int:
    """Route k is salesman k's even without a team, since a stop may ask for him by number."""
    require(len(listed(named)) <= len(day.team), "the plan has more routes than there are salesmen")
    routes = [day.stops_named(route) for route in named]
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
    for stop in order or []:
        free = done.get(previous[stop], shift[stop])
        release = latest_of(day.predecessors[stop], done)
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
    require(not served & man.barred, f"{name} has a stop whose skills its salesman lacks")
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
        self.closed = closed = (self.longest + self.grain) * (len(everyone) + len(day.team))
        """A closed road takes this long, which is more than any horizon."""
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
        legs = [self.road[origin][stop] for origin in origins if origin != stop]
        return 0 if self.day.arrive else min(legs, default=self.closed)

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


def by_heads_and_tails(relaxed: Relaxed, wanted: int) -> int:
    return max((relaxed.head[stop] + relaxed.tail[stop] for stop in relaxed.day.stops), default=0)


def by_spanning_trees(
    leave: dict[int, int], enter: dict[int, int], relaxed: Relaxed, wanted: int
) -> int:
    """Held and Karp's bound on some stops, with a multiplier for leaving and entering each.

    Say that k routes visit those stops. Between them they form a forest of k trees, with k first
    stops and k last ones, and they take at most k times the makespan. Each stop is left once and
    entered once, so any multipliers cancel. The three parts are then made as cheap as can be.
    """
    day, head, tail, chosen = relaxed.day, relaxed.head, relaxed.tail, list(leave)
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
    `direct` is the least time between two cities by way of those others, `path` by way of any
    stops, and `drive` the same without their service.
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
                min_stops=max(0, man.min_stops - len(outside)),  # He may serve all the others.
                max_stops=min(man.max_stops, len(core)),
                barred=frozenset(stop for stop in core if day.group[stop] & man.barred),
            )
            for man in day.team
        ]
        self.is_unrestricted = len(self.load) == len(core) and all(
            (m.capacity, m.min_stops, m.max_stops) == (inf, 0, len(core)) and not m.barred
            for m in self.team
        )
        """Then `can_share_out` has nothing to find."""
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
        self.outside_lag = {s: relaxed.least_lag(s, outside) for s in core}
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
            fits[~route] = self.core - man.barred - day.firsts
        return Partial([list(man.first) for man in self.team], fits, head, due)

    def refute(self, plan: Partial, step: Any, stops: list[int], trail: tuple[str, ...]) -> None:
        """A step is [stop, slot, step, slot, step, ...], with stops as their places in `stops`.

        Each completion has that stop in one slot, so all slots that it fits must be refuted. One
        that is not listed, or whose step is [], must fall to the rules alone.
        """
        slots = dict(self.slots(plan))
        for _ in range(1 if step else MAX_ROUNDS):
            can_share_out = self.is_unrestricted or self.can_share_out(plan)
            if not (can_share_out and self.can_be_timed(plan, slots)):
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
            if capacity < 0 or room < wanted[route] or man.barred.intersection(stops):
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

    def least_leg(self, before: int, slot: int, fits: set[int]) -> int:
        """A slot is crossed directly, or by way of a stop that fits it."""
        origin, target, path = self.city[before], self.city[slot], self.path
        ways = (path[origin][via] + self.day.service[via] + path[via][target] for via in fits)
        return min(chain([self.direct[origin][target]], ways))

    def least_lag(self, stop: int, before: int, fits: set[int]) -> int:
        """The last leg may begin at any stop that may yet be put before this one."""
        return min(self.relaxed.least_lag(stop, [self.city[before], *fits]), self.outside_lag[stop])

    def can_be_timed(self, plan: Partial, slots: dict[int, int]) -> bool:
        """Heads follow forwards along routes and precedences, and due times backwards."""
        head, due, service = plan.head, plan.due, self.day.service
        leg = {
            slot: self.least_leg(before, slot, plan.fits[slot]) for slot, before in slots.items()
        }
        awaited = {stop: [*self.predecessors[stop]] for stop in self.core}
        for stop in self.core.intersection(slots):
            awaited[stop].append(slots[stop])
        if (order := in_order(awaited)) is None:
            return False  # A deadlock.
        lag = {stop: self.relaxed.lag[stop] for stop in order}
        # Per node, itself and the stops that are done before it, or after it.
        earlier, later = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
        for stop in order:
            earlier[stop] = {stop}.union(*[earlier[other] for other in awaited[stop]])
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
        release = {
            s: latest_of(waits, plan.head) for s, waits in self.predecessors.items() if waits
        }
        heads, dues = defaultdict(list), defaultdict(list)
        for slot, before in slots.items():
            spans = self.spans(plan, before, slot, release)
            # With fewer stops in the slot, the last leg to those that stay may be longer.
            while len(spans) < len(plan.fits[slot]):
                plan.fits[slot] = {stop for stop, _, _ in spans}
                if not release.keys().isdisjoint(plan.fits[slot]):
                    spans = self.spans(plan, before, slot, release)
            for stop, head, due in spans:
                heads[stop].append(head)
                dues[stop].append(due)
        for stop in heads:
            plan.head[stop], plan.due[stop] = min(heads[stop]), max(dues[stop])
        return all(stop in heads or stop in slots for stop in self.core)

    def spans(
        self, plan: Partial, before: int, slot: int, release: dict[int, int]
    ) -> list[tuple[int, int, float]]:
        """The stops that can be done in time in this slot, with their head and due time there."""
        origin, target, service = self.city[before], self.city[slot], self.day.service
        free, arrive_by, found = plan.head[before], plan.due[slot] - service[target], []
        for stop in plan.fits[slot]:
            due = min(plan.due[stop], arrive_by - self.path[stop][target])
            start = max(free, self.not_before[stop]) + self.path[origin][stop]
            if start + service[stop] > due:
                continue
            # No lag is longer than this road, so most need not be worked out.
            if stop in release and release[stop] + self.relaxed.road[origin][stop] > start:
                start = max(start, release[stop] + self.least_lag(stop, before, plan.fits[slot]))
            if (head := max(plan.head[stop], start + service[stop])) <= due:
                found.append((stop, head, due))
        return found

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


def by_search(stops: list[int], tree: Any, relaxed: Relaxed, wanted: int) -> int:
    search = Search(relaxed, set(stops), horizon=wanted - relaxed.grain)
    search.refute(search.root(), tree, stops, ())
    return wanted


# ---- The certificate -----------------------------------------------------------------------------


def check_shape(tree: Any, stops: int, salesmen: int) -> None:
    level = [tree]
    while level:
        are_steps = all(type(step) is list and (len(step) % 2 or not step) for step in level)
        require(are_steps, "a step of the proof is not [stop, slot, step, slot, step, ...]")
        for lowest, part in ((0, slice(1)), (-salesmen, slice(1, None, 2))):
            known = all(type(at) is int and lowest <= at < stops for s in level for at in s[part])
            require(known, "a step of the proof names a stop or a route that does not exist")
        level = [below for step in level for below in step[2::2]]


def read_proof(day: Instance, proof: Any) -> Callable[[Relaxed, int], int]:
    """Its check. Damage is found here, at once, and not after the long sums."""
    if proof["kind"] == "heads and tails":
        return by_heads_and_tails
    stops = day.stops_named(proof["stops"])
    require(len(set(stops)) == len(stops), "the proof's stops repeat")
    if proof["kind"] == "search":
        require(len(stops) <= MAX_CITIES_SEARCHED, "the proof routes too many stops")
        check_shape(proof["tree"], len(stops), len(day.team))
        return partial(by_search, stops, proof["tree"])
    rows = listed(proof["leaving"]), listed(proof["entering"])
    fit = 0 < len(stops) == len(rows[0]) == len(rows[1])
    require(fit, "the proof needs some stops, each with a multiplier for leaving and for entering")
    prices = ([int(exact(price, -1e40, 1e40) * day.unit) for price in row] for row in rows)
    leave, enter = (dict(zip(stops, row, strict=True)) for row in prices)
    return partial(by_spanning_trees, leave, enter)


def proven_bound(day: Instance, claim: Fraction | None, proof: Any) -> Fraction | None:
    """At least the claim, or None if no plan exists."""
    require(proof["kind"] in KINDS, f"the proof's kind is none of {KINDS}")
    if proof["kind"] == "none":
        require(claim is not None and claim <= 0, "a bound is claimed, and there is no proof")
        return Fraction(0)
    check, relaxed = read_proof(day, proof), Relaxed(day)
    grain, impossible = relaxed.grain, relaxed.longest + relaxed.grain
    wanted = min(
        impossible, impossible if claim is None else ceil(claim * day.unit / grain) * grain
    )
    proven = -(-max(0, check(relaxed, wanted)) // grain) * grain
    bound = Fraction(proven, day.unit)
    require(proven >= wanted, f"the proof shows {shown(bound, -inf)}, which is less than its claim")
    return None if proven >= impossible else bound


def shown(value: Fraction, towards: float) -> float:
    """As a number for people, rounded to the safe side."""
    if value.denominator == 1:
        return int(value)
    error = value - Fraction(repr(near := float(value)))
    return nextafter(near, towards) if error and (error > 0) == (towards > 0) else near


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Whoever reads the file might see the first, and Python would keep the last."""
    for key, count in Counter(key for key, _ in pairs).items():
        require(count == 1, f"the key {key!r:.40} stands twice in one object")
    return dict(pairs)


def read_json(path: Path, max_bytes: int) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
        require(len(content) <= max_bytes, f"it is larger than {max_bytes:,} bytes")
        return json.loads(content, object_pairs_hook=without_repeats)
    except (OSError, ValueError, RecursionError) as error:
        raise Refusal(f"{path} cannot be read as JSON: {error}") from None


def verdict(instance: Any, certificate: Any) -> dict[str, Any]:
    """Of two JSON documents, or of the paths of their files."""
    part = "the certificate"
    try:
        if isinstance(certificate, Path):
            certificate = read_json(certificate, MAX_CERTIFICATE_BYTES)
        require(exact(certificate["format"]) == 1, "this verifier reads certificates of format 1")
        routes, claim, proof = (certificate[key] for key in ("routes", "lower_bound", "proof"))
        claim = None if claim is None else exact(claim, -1e40, 1e40)
        part = "the instance"
        if isinstance(instance, Path):
            instance = read_json(instance, MAX_INSTANCE_BYTES)
        day = Instance(instance)
        part = "the plan"
        makespan = None if routes is None else Fraction(makespan_of(day, routes), day.unit)
        beaten = makespan is not None and (claim is None or claim > makespan)
        require(not beaten, "the certificate's own plan is better than its bound")
        part = "the proof"
        bound = proven_bound(day, claim, proof)
    except DAMAGE as error:
        fault = error if isinstance(error, Refusal) else f"{part} is malformed ({error!r:.120})"
        message = f"Not verified: {fault}." + REMEDY * (part == "the instance")
        figures = {"makespan": None, "lower_bound": None, "infeasible": False}
        return {"valid": False, **figures, "message": message}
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
