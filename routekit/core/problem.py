"""What a method sees: the instance as read-only arrays over indices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain
from math import fsum, inf

import numpy as np
from numpy.typing import ArrayLike

from routekit.core.arrays import Flags, Floats, Routes, read_only
from routekit.core.gaps import LIMIT_SLACK
from routekit.core.precedence import Adjacency, Pair, Precedence
from routekit.core.rules import RULES
from routekit.core.team import Vehicle, team_of
from routekit.core.travel import MatrixTravel, Travel, is_symmetric, is_whole, travel_of
from routekit.schema.clock import on_clock
from routekit.schema.fields import TimingRule
from routekit.schema.instance import Instance

Convert = Callable[[Floats], Floats]
_unstated = partial(np.empty, 0)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """What a method is given: the instance as read-only arrays over indices.

    Index 0 is the depot, then come any other bases, then the stops in the instance's order.
    """

    # The defaults serve callers who know only format 1. The package itself passes every field, and
    # a test sees to that, so a derived problem cannot lose one.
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
    bases: int = 1
    """How many cities are the depot, a start or an end."""
    team: tuple[Vehicle, ...] = ()
    earliest: Floats = field(default_factory=_unstated)
    """When each city's service may start."""
    latest: Floats = field(default_factory=_unstated)
    """By when it must; inf without a limit."""
    demand: Floats = field(default_factory=_unstated)
    skills: tuple[frozenset[str], ...] = ()
    together: tuple[tuple[int, ...], ...] = ()
    """Groups of two stops or more, which may overlap."""
    now: float = 0.0
    salesman_ids: tuple[str, ...] = ()
    clock: str | None = None

    def __post_init__(self) -> None:
        if not self.team:
            anyone = Vehicle(0, 0, 0.0, inf, inf, 0, self.size - 1, frozenset(), ())
            vars(self).update(
                team=(anyone,) * self.salesmen,
                salesman_ids=tuple(map(str, range(1, self.salesmen + 1))),
                earliest=_column([0.0] * self.size),
                latest=_column([inf] * self.size),
                demand=_column([0.0] * self.size),
                skills=(frozenset(),) * self.size,
            )

    @classmethod
    def from_instance(cls, instance: Instance) -> Problem:
        """The problem as a method would be given it, for trying one by hand."""
        rank = {name: place for place, name in enumerate(instance.bases)}
        stated = instance.cities
        places = sorted(range(len(stated)), key=lambda place: rank.get(stated[place].id, len(rank)))
        cities = [stated[place] for place in places]
        index = {city.id: place for place, city in enumerate(cities)}
        groups = (
            tuple(dict.fromkeys(map(index.__getitem__, group))) for group in instance.together
        )
        return cls(
            name=instance.name,
            ids=tuple(index),
            salesmen=instance.salesmen,
            rule=instance.rule,
            open_routes=instance.open_routes,
            service=_column(city.service for city in cities),
            companies=_companies(instance, index, range(len(rank), len(cities))),
            precedence=_precedence(instance, index),
            roads=travel_of(instance, places),
            bases=len(rank),
            team=team_of(instance, index, len(cities) - len(rank)),
            earliest=_column(city.earliest or 0 for city in cities),
            latest=_column(inf if city.latest is None else city.latest for city in cities),
            demand=_column(city.demand for city in cities),
            skills=tuple(frozenset(city.skills) for city in cities),
            together=tuple(group for group in groups if len(group) > 1),
            now=float(instance.now or 0),
            salesman_ids=tuple(instance.salesman_ids),
            clock=instance.clock,
        )

    def with_times(
        self, matrix: Floats, convert: Convert, convert_limit: Convert | None = None
    ) -> Problem:
        """The same problem on other travel times, with every other time converted.

        `convert_limit` takes each `latest`, which may be inf; without it they stay as they are.
        """
        convert_limit = convert_limit or (lambda limits: limits)
        delay = self.precedence.delay
        delays = dict(zip(delay, convert(_column(delay.values())).tolist(), strict=True))
        opens = convert(_column(man.earliest for man in self.team)).tolist()
        closes = convert_limit(_column(man.latest for man in self.team)).tolist()
        return Problem(
            name=self.name,
            ids=self.ids,
            salesmen=self.salesmen,
            rule=self.rule,
            open_routes=self.open_routes,
            service=convert(self.service),
            companies=self.companies,
            precedence=Precedence(self.size, self.precedence.pairs, delays)
            if delay
            else self.precedence,
            roads=MatrixTravel(matrix),
            bases=self.bases,
            team=tuple(
                replace(man, earliest=earliest, latest=latest)
                for man, earliest, latest in zip(self.team, opens, closes, strict=True)
            ),
            earliest=convert(self.earliest),
            latest=convert_limit(self.latest),
            demand=self.demand,
            skills=self.skills,
            together=self.together,
            now=float(convert(_column([self.now]))[0]),
            salesman_ids=self.salesman_ids,
            clock=None,
        )

    def among(self, cities: Sequence[int], matrix: Floats) -> Problem:
        """The problem of these cities alone, numbered in this order, which begins with the bases.

        It is a relaxation if `matrix` holds no more than the shortest paths between them.
        """
        place = {city: index for index, city in enumerate(cities)}
        kept, left_out = list(cities), self.size - len(cities)

        def renumbered(stops: Iterable[int]) -> tuple[int, ...]:
            return tuple(place[stop] for stop in stops if stop in place)

        pairs = [
            (before, place[city]) for city in kept for before in renumbered(self.predecessors[city])
        ]
        delay = {(a, b): self.precedence.delay.get((kept[a], kept[b]), 0.0) for a, b in pairs}
        return Problem(
            name=self.name,
            ids=tuple(self.ids[city] for city in kept),
            salesmen=self.salesmen,
            rule=self.rule,
            open_routes=self.open_routes,
            service=read_only(self.service[kept]),
            # Companies only steer the constructions; their order is among the pairs.
            companies=tuple((city, ()) for city in range(self.bases, len(kept))),
            precedence=Precedence(len(kept), pairs, delay),
            roads=MatrixTravel(matrix),
            bases=self.bases,
            team=tuple(
                replace(
                    man,
                    min_stops=max(0, man.min_stops - left_out),
                    max_stops=min(man.max_stops, len(kept) - self.bases),
                    first=renumbered(man.first),
                )
                for man in self.team
            ),
            earliest=read_only(self.earliest[kept]),
            latest=read_only(self.latest[kept]),
            demand=read_only(self.demand[kept]),
            skills=tuple(self.skills[city] for city in kept),
            together=tuple(group for group in map(renumbered, self.together) if len(group) > 1),
            now=self.now,
            salesman_ids=self.salesman_ids,
            clock=self.clock,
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
        first = self.bases if self.open_routes else 0
        tabled = isinstance(self.roads, MatrixTravel)
        return tabled and not is_symmetric(self.matrix[first:, first:])

    @property
    def size(self) -> int:
        """The number of cities, the depot included."""
        return len(self.ids)

    @property
    def fleet(self) -> int:
        """The salesmen that a plan can use: if they are alike, no more than one per stop."""
        if self.all_alike and not self.team[0].min_stops:
            return max(1, min(self.salesmen, len(self.stops)))
        return self.salesmen

    @property
    def stops(self) -> range:
        """The cities to visit."""
        return range(self.bases, self.size)

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """Where each salesman's route starts."""
        return tuple(man.start for man in self.team)

    @cached_property
    def ends(self) -> tuple[int, ...]:
        """Where each salesman's route ends."""
        return tuple(man.end for man in self.team)

    @cached_property
    def kinds(self) -> tuple[int, ...]:
        """Per salesman, the first one who is like him. Only those alike may swap routes."""
        first_of: dict[Vehicle, int] = {}
        return tuple(first_of.setdefault(man, place) for place, man in enumerate(self.team))

    @property
    def all_alike(self) -> bool:
        return not any(self.kinds)

    @cached_property
    def qualified(self) -> Flags:
        """[salesman, city]: whether he has all the skills that it asks for."""
        column = {skills: place for place, skills in enumerate(set(self.skills))}
        by_skills = np.array([[asked <= man.skills for asked in column] for man in self.team])
        return read_only(by_skills[:, [column[skills] for skills in self.skills]])

    @cached_property
    def may_serve(self) -> Flags:
        """[salesman, city]: false where skills, a load, a count, a `first` or a group bar him."""
        allowed = self.qualified.copy()
        allowed[:, : self.bases] = False
        spoken_for = list(chain(*(man.first for man in self.team)))
        for row, man in zip(allowed, self.team, strict=True):
            row &= self.demand <= man.capacity * LIMIT_SLACK
            own = row[list(man.first)]
            row[spoken_for if man.max_stops > len(man.first) else slice(None)] = False
            row[list(man.first)] = own
        for group in self.groups:
            allowed[:, group] = allowed[:, group].all(axis=1, keepdims=True)
        return read_only(allowed)

    @cached_property
    def groups(self) -> tuple[tuple[int, ...], ...]:
        """`together`, with the groups that overlap joined."""
        group_of: dict[int, set[int]] = {}
        for group in self.together:
            joined = set(group).union(*(group_of.get(stop, ()) for stop in group))
            group_of.update(dict.fromkeys(joined, joined))
        return tuple(sorted(tuple(sorted(g)) for stop, g in group_of.items() if stop == min(g)))

    @cached_property
    def not_before(self) -> Floats:
        """Per city, the time before which nobody sets out for it: `now`, or 0 for a `first`."""
        times = np.full(self.size, self.now)
        times[[*range(self.bases), *chain(*(man.first for man in self.team))]] = 0.0
        return read_only(times)

    @cached_property
    def waits(self) -> Floats:
        """Every stated time that can hold a salesman up: openings, shifts, `now` and delays."""
        shifts = (man.earliest for man in self.team)
        return _column(chain(self.earliest, shifts, [self.now], self.precedence.delay.values()))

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
        """All travel times, [origin, target]. With open routes the bases' columns are zero."""
        if isinstance(self.roads, MatrixTravel):
            return self.roads.matrix
        everyone = np.arange(self.size)
        return read_only(np.array([self.travel(city, everyone) for city in everyone]))

    @cached_property
    def integral(self) -> bool:
        """Whether every makespan is a whole number."""
        return self.roads.is_whole() and is_whole(self.service) and is_whole(self.waits)

    @cached_property
    def longest_makespan(self) -> float:
        """No valid plan takes longer than the longest way into every city, one after another."""
        everyone = np.arange(self.size)
        columns = (self.travel(everyone, city) for city in everyone)
        longest_legs = (np.max(legs, where=np.isfinite(legs), initial=0) for legs in columns)
        delays = fsum(max(delays, default=0.0) for delays in self.precedence.delays)
        opening = max(self.now, self.earliest.max(), *(man.earliest for man in self.team))
        return fsum(longest_legs) + fsum(self.service) + delays + float(opening)

    @cached_property
    def index(self) -> dict[str, int]:
        """Per id, the city's index."""
        return {name: city for city, name in enumerate(self.ids)}

    def named(self, routes: Routes) -> list[list[str]]:
        """Routes of indices as routes of ids."""
        return [[self.ids[city] for city in route] for route in routes]

    def moment(self, time: float) -> str:
        """A point in time for people: the time of day, where there is a clock."""
        return on_clock(self.clock, time)

    def __repr__(self) -> str:
        return f"Problem({self.name!r}, size={self.size}, salesmen={self.salesmen})"


def _column(values: Iterable[float]) -> Floats:
    return read_only(np.fromiter(values, float))


def _companies(
    instance: Instance, index: dict[str, int], stops: range
) -> tuple[tuple[int, tuple[int, ...]], ...]:
    branches_of = {
        index[company.head_office]: tuple(index[name] for name in company.branches)
        for company in instance.companies
    }
    is_branch = set(chain(*branches_of.values()))
    return tuple((city, branches_of.get(city, ())) for city in stops if city not in is_branch)


def _precedence(instance: Instance, index: dict[str, int]) -> Precedence:
    of_companies = (
        (company.head_office, branch, company.delay)
        for company in instance.companies
        for branch in company.branches
    )
    pairs, delay = [], dict[Pair, float]()
    for link in chain(of_companies, instance.precedences):
        pairs.append(pair := (index[link[0]], index[link[1]]))
        if len(link) > 2 and link[2] > delay.get(pair, 0.0):
            delay[pair] = link[2]
    return Precedence(len(index), pairs, delay)
