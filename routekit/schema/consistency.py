"""The rules of an instance that span several fields."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from routekit.schema.clock import MINUTES_PER_DAY, TimeOfDay, on_clock
from routekit.schema.fields import MAX_NUMBER, MIN_NUMBER
from routekit.schema.messages import Fault, Place
from routekit.wording import counted, loop, quoted, suggestion

if TYPE_CHECKING:
    from routekit.schema.instance import Instance

# A suggestion compares an id with every city's, which is slow in a large instance.
_MAX_COMPARISONS = 40_000
_NOT_AT_A_BASE = {
    "service": "a service time; remove it, or list that place as a city of its own",
    "earliest": "a window; give the salesmen an earliest instead",
    "latest": "a window; give the salesmen a latest instead",
    "demand": "a demand; remove it",
    "skills": "skills; give them to the salesmen instead",
}


def faults(instance: Instance) -> Iterator[Fault]:
    yield from _duplicate_ids(instance)
    yield from _references(instance)
    yield from _shared_members(instance)
    yield from _cycle(instance)
    yield from _team(instance)
    yield from _empty_windows(instance)
    yield from _half_coordinates(instance)
    yield from _tiny_numbers(instance)
    if instance.matrix is None:
        yield from _missing_coordinates(instance)
    else:
        yield from _matrix_cells(instance, instance.matrix)


def boolean_cells(matrix: Any) -> Iterator[Fault]:
    """Pydantic would read true as 1."""
    for origin, row in enumerate(matrix if isinstance(matrix, list) else []):
        if isinstance(row, list) and bool in set(map(type, row)):
            target = [type(cell) for cell in row].index(bool)
            yield (origin, target), "a travel time or null is needed, not true or false"


def moments(instance: Instance) -> Iterator[tuple[Place, float]]:
    """Every point in time that is stated."""
    for key in ("cities", "team"):
        for place, each in enumerate(getattr(instance, key)):
            for end, time in (("earliest", each.earliest), ("latest", each.latest)):
                if time is not None:
                    yield (key, place, end), time
    if instance.now is not None:
        yield ("now",), instance.now


def times_before_clock(instance: Instance, zero: float) -> Iterator[Fault]:
    """An opening shortly before the clock starts holds nobody up; the rest are mistakes."""
    for place, time in moments(instance):
        slack = MINUTES_PER_DAY / 2 if place[-1] == "earliest" else 0
        if isinstance(time, TimeOfDay) and time < zero - slack:
            yield (
                place,
                f"{time} is before the clock starts at {instance.clock}; start the clock earlier, "
                f"or write the next day's as {TimeOfDay(time + MINUTES_PER_DAY)}",
            )


def metric_of(instance: Instance) -> str:
    """The stated metric, or else the default for the coordinates given."""
    if instance.metric:
        return instance.metric
    planar = sum(city.x is not None for city in instance.cities)
    spherical = sum(city.lat is not None for city in instance.cities)
    return "haversine" if spherical > planar else "euclidean"


def _duplicate_ids(instance: Instance) -> Iterator[Fault]:
    seen: set[str] = set()
    for place, city in enumerate(instance.cities):
        if city.id in seen:
            yield ("cities", place, "id"), f"duplicate id {quoted(city.id)}; rename or remove one"
        seen.add(city.id)


def _members(instance: Instance) -> Iterator[tuple[Place, str]]:
    for place, company in enumerate(instance.companies):
        yield ("companies", place, "head_office"), company.head_office
        for position, branch in enumerate(company.branches):
            yield ("companies", place, "branches", position), branch


def _mentions(instance: Instance) -> Iterator[tuple[Place, str]]:
    yield from _members(instance)
    for place, pair in enumerate(instance.precedences):
        yield ("precedences", place, 0), pair[0]
        yield ("precedences", place, 1), pair[1]
    for place, group in enumerate(instance.together):
        yield from ((("together", place, at), name) for at, name in enumerate(group))
    for place, man in enumerate(instance.team):
        yield from ((("team", place, "first", at), name) for at, name in enumerate(man.first))


def _references(instance: Instance) -> Iterator[Fault]:
    known = {city.id for city in instance.cities}
    searches = count(1)

    def unknown(name: str) -> str:
        affordable = next(searches) * len(known) <= _MAX_COMPARISONS
        close = suggestion(name, known) if affordable else ""
        return f"unknown id {quoted(name)}{close}; use the id of a city"

    if instance.depot not in known:
        yield ("depot",), unknown(instance.depot)
    for index, man in enumerate(instance.team):
        for key, base in (("start", man.start), ("end", man.end)):
            if base is not None and base not in known:
                yield ("team", index, key), unknown(base)
    bases = set(instance.bases)
    for index, city in enumerate(instance.cities):
        for key, remedy in _NOT_AT_A_BASE.items() if city.id in bases else ():
            if getattr(city, key) not in (None, []) and (key == "latest" or getattr(city, key)):
                yield ("cities", index, key), f"{_base(instance, city.id)} cannot have {remedy}"
    for place, name in _mentions(instance):
        if name not in known:
            yield place, unknown(name)
        elif name in bases and place[0] in ("together", "team"):
            yield place, f"{_base(instance, name)} is no stop; remove it here"
        elif name in bases:
            other = "depot" if name == instance.depot else "start or end"
            remedy = f"remove it here or choose another {other}"
            yield place, f"{_base(instance, name)} cannot be in a company or precedence; {remedy}"


def _base(instance: Instance, name: str) -> str:
    if name == instance.depot:
        return f"the depot {quoted(name)}"
    return f"{quoted(name)}, where a salesman starts or ends,"


def _team(instance: Instance) -> Iterator[Fault]:
    team = instance.team
    if team and instance.salesmen != len(team):
        yield ("salesmen",), f"{instance.salesmen}, but the team has {len(team)}; leave it out"
    names: set[str] = set()
    owner: dict[str, str] = {}
    for place, (name, man) in enumerate(zip(instance.salesman_ids, team, strict=False)):
        if name in names:
            yield ("team", place, "id"), f"duplicate id {quoted(name)}; rename one salesman"
        names.add(name)
        if man.max_stops is not None and man.min_stops > man.max_stops:
            counts = f"at least {man.min_stops} stops but at most {man.max_stops}"
            yield ("team", place, "min_stops"), f"{quoted(name)} makes {counts}; change one"
        for at, stop in enumerate(man.first):
            if stop in owner:
                twice = f"{quoted(stop)} is already among the first stops of {quoted(owner[stop])}"
                yield ("team", place, "first", at), f"{twice}; list it once"
            owner[stop] = name


def _empty_windows(instance: Instance) -> Iterator[Fault]:
    shown = partial(on_clock, instance.clock)
    remedy = "change one" + (", or write the next day's 01:00 as 25:00" if instance.clock else "")
    for key, names, what in (
        ("cities", [city.id for city in instance.cities], "window"),
        ("team", instance.salesman_ids, "shift"),
    ):
        for place, (name, each) in enumerate(zip(names, getattr(instance, key), strict=False)):
            if each.latest is not None and (each.earliest or 0) > each.latest:
                yield (
                    (key, place, "latest"),
                    f"the {what} of {quoted(name)} closes at {shown(each.latest)}, "
                    f"before it opens at {shown(each.earliest)}; {remedy}",
                )


def _shared_members(instance: Instance) -> Iterator[Fault]:
    head_office_of: dict[str, str] = {}
    for place, name in _members(instance):
        if name in head_office_of:
            yield (
                place,
                f"{quoted(name)} is already in the company of {quoted(head_office_of[name])}; "
                "list it once, and use precedences for any further order",
            )
        head_office_of.setdefault(name, instance.companies[int(place[1])].head_office)


def _cycle(instance: Instance) -> Iterator[Fault]:
    predecessors = defaultdict(list)
    for company in instance.companies:
        for branch in company.branches:
            if branch != company.head_office:
                predecessors[branch].append(company.head_office)
    for before, after, *_ in instance.precedences:
        predecessors[after].append(before)
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        yield (
            ("precedences" if instance.precedences else "companies",),
            f"cycle {loop(error.args[1][:-1])}: each must be done before the next; "
            "remove one of these orders",
        )


def _half_coordinates(instance: Instance) -> Iterator[Fault]:
    for place, city in enumerate(instance.cities):
        for first, second in (("x", "y"), ("y", "x"), ("lat", "lon"), ("lon", "lat")):
            if getattr(city, first) is not None and getattr(city, second) is None:
                message = f"{quoted(city.id)} has {first} but no {second}; give both"
                yield ("cities", place, second), message


def _too_small(number: float) -> str:
    return f"{number!r} is too small to compute with; give 0, or at least {MIN_NUMBER:g}"


def _tiny_numbers(instance: Instance) -> Iterator[Fault]:
    used = ("service",) if instance.matrix else ("service", "x", "y", "lat", "lon")
    for place, city in enumerate(instance.cities):
        for field in used:
            if (value := getattr(city, field)) and abs(value) < MIN_NUMBER:
                yield ("cities", place, field), _too_small(value)


def _missing_coordinates(instance: Instance) -> Iterator[Fault]:
    metric = metric_of(instance)
    first, second = ("lat", "lon") if metric == "haversine" else ("x", "y")
    lacking = [
        place
        for place, city in enumerate(instance.cities)
        if getattr(city, first) is None and getattr(city, second) is None
    ]
    needs = f"{first} and {second}, which the {metric} metric needs"
    if len(lacking) == len(instance.cities):
        yield ("cities",), f"no city has {needs}; add them, or give a matrix or another metric"
        return
    for place in lacking:
        name = quoted(instance.cities[place].id)
        yield ("cities", place, first), f"{name} lacks {needs}; add them, or give a matrix"


def _matrix_cells(instance: Instance, matrix: list[list[float | None]]) -> Iterator[Fault]:
    cities = instance.cities
    size = counted(len(cities), "city", "cities")
    if len(matrix) != len(cities):
        yield ("matrix",), f"{counted(len(matrix), 'row')} for {size}; give one row per city"
        return
    for origin, row in enumerate(matrix):
        if len(row) != len(cities):
            yield ("matrix", origin), f"{counted(len(row), 'cell')} for {size}; give one per city"
            continue
        times = np.array(row, dtype=float)
        for target in np.flatnonzero((times > 0) & (times < MIN_NUMBER)).tolist():
            if target != origin:
                yield ("matrix", origin, target), _too_small(float(times[target]))
        for target in np.flatnonzero(~((times >= 0) & (times <= MAX_NUMBER))).tolist():
            if target != origin and row[target] is not None:
                road = f"from {quoted(cities[origin].id)} to {quoted(cities[target].id)}"
                yield (
                    ("matrix", origin, target),
                    f"the travel time {road} is {row[target]:g}; give a number from 0 to "
                    f"{MAX_NUMBER:g}, or null for a closed road",
                )
