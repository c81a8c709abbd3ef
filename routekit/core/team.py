"""The salesmen over city indices, every default filled in."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

from routekit.schema.instance import Instance, Salesman


@dataclass(frozen=True)
class Vehicle:
    """A salesman's rules. Two who compare equal may swap routes."""

    start: int
    end: int
    earliest: float
    latest: float
    """inf without a limit, like `capacity`."""
    capacity: float
    min_stops: int
    max_stops: int
    """At most the number of stops."""
    skills: frozenset[str]
    """Those that some stop asks for, his name included."""
    first: tuple[int, ...]


def team_of(instance: Instance, index: Mapping[str, int], stops: int) -> tuple[Vehicle, ...]:
    asked = {skill for city in instance.cities for skill in city.skills}

    def vehicle(name: str, man: Salesman) -> Vehicle:
        start = man.start or instance.depot
        return Vehicle(
            start=index[start],
            end=index[man.end or start],
            earliest=float(man.earliest or 0),
            latest=inf if man.latest is None else man.latest,
            capacity=inf if man.capacity is None else man.capacity,
            min_stops=man.min_stops,
            max_stops=stops if man.max_stops is None else min(stops, man.max_stops),
            skills=frozenset(asked.intersection((name, *man.skills))),
            first=tuple(index[stop] for stop in man.first),
        )

    stated = instance.team or [Salesman()] * instance.salesmen
    return tuple(map(vehicle, instance.salesman_ids, stated))
