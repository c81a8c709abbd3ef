"""What a method sees: the instance as read-only arrays over indices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import fsum

import numpy as np
from numpy.typing import ArrayLike

from routekit.core.arrays import DEPOT, Floats, Routes, read_only
from routekit.core.precedence import Adjacency, Precedence
from routekit.core.rules import RULES
from routekit.core.travel import MatrixTravel, Travel, is_symmetric, is_whole, travel_of
from routekit.schema.fields import TimingRule
from routekit.schema.instance import Instance


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """What a method is given: the instance as read-only arrays over indices.

    Index 0 is the depot; the other cities follow in the instance's order.
    """

    # No field has a default, and a derived problem is built here from all of them, so a new field
    # fails loudly wherever nobody has said what becomes of it.
    name: str
    ids: tuple[str, ...]
    """Per index, the city's id."""
    salesmen: int
    rule: TimingRule
    open_routes: bool
    service: Floats
    """Per city, how long a visit takes."""
    companies: tuple[tuple[int, tuple[int, ...]], ...]
    """(head office, branches), by head office. A lone city is a company without branches."""
    precedence: Precedence
    """Its `order` lists all indices, each after its predecessors."""
    roads: Travel

    @classmethod
    def from_instance(cls, instance: Instance) -> Problem:
        """The problem as a method would be given it, for trying one by hand."""
        cities = instance.cities
        places = sorted(range(len(cities)), key=lambda place: cities[place].id != instance.depot)
        ids = tuple(cities[place].id for place in places)
        index = {name: city for city, name in enumerate(ids)}
        branches_of = {
            index[company.head_office]: tuple(index[name] for name in company.branches)
            for company in instance.companies
        }
        pairs = [(head, branch) for head, branches in branches_of.items() for branch in branches]
        is_branch = {branch for _, branch in pairs}
        pairs += [(index[before], index[after]) for before, after in instance.precedences]
        return cls(
            name=instance.name,
            ids=ids,
            salesmen=instance.salesmen,
            rule=instance.rule,
            open_routes=instance.open_routes,
            service=read_only(np.array([cities[place].service for place in places], dtype=float)),
            companies=tuple(
                (city, branches_of.get(city, ()))
                for city in range(1, len(ids))
                if city not in is_branch
            ),
            precedence=Precedence(len(ids), pairs),
            roads=travel_of(instance, places),
        )

    def with_times(self, matrix: Floats, convert: Callable[[Floats], Floats]) -> Problem:
        """The same problem on other travel times, with every other time converted."""
        return Problem(
            name=self.name,
            ids=self.ids,
            salesmen=self.salesmen,
            rule=self.rule,
            open_routes=self.open_routes,
            service=convert(self.service),
            companies=self.companies,
            precedence=self.precedence,
            roads=MatrixTravel(matrix),
        )

    def among(self, cities: Sequence[int], matrix: Floats) -> Problem:
        """The problem of these cities alone, the depot first, numbered in this order.

        It is a relaxation if `matrix` holds no more than the shortest paths between them.
        """
        place = {city: index for index, city in enumerate(cities)}
        pairs = [
            (place[before], place[city])
            for city in cities
            for before in self.predecessors[city]
            if before in place
        ]
        return Problem(
            name=self.name,
            ids=tuple(self.ids[city] for city in cities),
            salesmen=self.salesmen,
            rule=self.rule,
            open_routes=self.open_routes,
            service=read_only(self.service[list(cities)]),
            # Companies only steer the constructions; their order is among the pairs.
            companies=tuple((city, ()) for city in range(1, len(cities))),
            precedence=Precedence(len(cities), pairs),
            roads=MatrixTravel(matrix),
        )

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The names of the rules that it uses."""
        return tuple(rule.name for rule in RULES if rule.is_used(self))

    @property
    def arrive(self) -> bool:
        """Whether one may drive to a city before it is released."""
        return self.rule == "arrive"

    @cached_property
    def is_asymmetric(self) -> bool:
        """The free way home of open routes does not count."""
        first = int(self.open_routes)
        tabled = isinstance(self.roads, MatrixTravel)
        return tabled and not is_symmetric(self.matrix[first:, first:])

    @property
    def size(self) -> int:
        """The number of cities, the depot included."""
        return len(self.ids)

    @property
    def fleet(self) -> int:
        """The salesmen that a plan can use: no more than one per city."""
        return max(1, min(self.salesmen, self.size - 1))

    @property
    def stops(self) -> range:
        """The cities to visit."""
        return range(1, self.size)

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """Where each salesman's route starts."""
        return (DEPOT,) * self.salesmen

    @property
    def ends(self) -> tuple[int, ...]:
        """Where each salesman's route ends."""
        return self.starts

    @cached_property
    def kinds(self) -> tuple[int, ...]:
        """Per salesman, the first one who is like him. Only those alike may swap routes."""
        first_of: dict[object, int] = {}
        traits = zip(self.starts, self.ends, strict=True)
        return tuple(first_of.setdefault(trait, man) for man, trait in enumerate(traits))

    @property
    def all_alike(self) -> bool:
        return not any(self.kinds)

    @property
    def predecessors(self) -> Adjacency:
        """Per city, those that must be done first, less any that the others imply."""
        return self.precedence.predecessors

    @property
    def successors(self) -> Adjacency:
        """Per city, those that have it among their `predecessors`."""
        return self.precedence.successors

    def travel(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Travel times, broadcast as NumPy does; inf is a closed road."""
        return self.roads.between(origins, targets)

    @cached_property
    def matrix(self) -> Floats:
        """All travel times, [origin, target]. With open routes column 0 is zero."""
        if isinstance(self.roads, MatrixTravel):
            return self.roads.matrix
        everyone = np.arange(self.size)
        return read_only(np.array([self.travel(city, everyone) for city in everyone]))

    @cached_property
    def integral(self) -> bool:
        """Whether every makespan is a whole number."""
        return self.roads.is_whole() and is_whole(self.service)

    @cached_property
    def longest_makespan(self) -> float:
        """No valid plan takes longer than the longest way into every city, one after another."""
        everyone = np.arange(self.size)
        columns = (self.travel(everyone, city) for city in everyone)
        longest_legs = (np.max(legs, where=np.isfinite(legs), initial=0) for legs in columns)
        return fsum(longest_legs) + fsum(self.service)

    @cached_property
    def index(self) -> dict[str, int]:
        """Per id, the city's index."""
        return {name: city for city, name in enumerate(self.ids)}

    def named(self, routes: Routes) -> list[list[str]]:
        """Routes of indices as routes of ids."""
        return [[self.ids[city] for city in route] for route in routes]

    def __repr__(self) -> str:
        return f"Problem({self.name!r}, size={self.size}, salesmen={self.salesmen})"
