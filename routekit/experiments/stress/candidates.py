"""The light instances that the search changes thousands of times a second, and its moves.

In the moves, `span` is the length that counts as far.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations, starmap
from math import dist, inf
from random import Random
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT, read_only
from routekit.core.metrics import euclidean
from routekit.core.precedence import Precedence
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel
from routekit.schema.fields import TimingRule
from routekit.schema.instance import City, Company, Instance

Point = tuple[float, float]
Companies = tuple[tuple[int, tuple[int, ...]], ...]


class Candidate(NamedTuple):
    points: tuple[Point, ...]
    """The depot first."""
    head_offices: tuple[int, ...]
    """Per city, its head office if it is a branch, and else DEPOT."""

    @property
    def size(self) -> int:
        return len(self.points)

    def at(self, points: Iterable[Point]) -> Candidate:
        return Candidate(tuple(points), self.head_offices)

    def moved(self, city: int, point: Point) -> Candidate:
        return self.at((*self.points[:city], point, *self.points[city + 1 :]))

    def under(self, city: int, head: int) -> Candidate:
        """The city as a branch of `head`, which takes over its branches; DEPOT frees it."""
        head_offices = [head if own == city and head else own for own in self.head_offices]
        head_offices[city] = head
        return Candidate(self.points, tuple(head_offices))

    def without(self, city: int) -> Candidate:
        kept = [other for other in range(self.size) if other != city]
        place = {old: new for new, old in enumerate(kept)}
        head_offices = tuple(place.get(self.head_offices[old], DEPOT) for old in kept)
        return Candidate(tuple(self.points[old] for old in kept), head_offices)

    def min_distance(self) -> float:
        return min(starmap(dist, combinations(self.points, 2)), default=inf)

    def problem(self, salesmen: int, rule: TimingRule) -> Problem:
        """What `instance` would be read as, without the cost of validating it."""
        ids, companies, precedence = _structure(self.head_offices)
        x, y = np.array(self.points, dtype=float).T
        return Problem(
            name="stress",
            ids=ids,
            salesmen=salesmen,
            rule=rule,
            open_routes=False,
            service=read_only(np.zeros(self.size)),
            companies=companies,
            precedence=precedence,
            roads=MatrixTravel(read_only(euclidean(x[:, None], y[:, None], x, y))),
        )

    def instance(self, name: str, salesmen: int, rule: TimingRule) -> Instance:
        ids, companies, _ = _structure(self.head_offices)
        return Instance(
            name=name,
            salesmen=salesmen,
            depot=ids[DEPOT],
            cities=[City(id=city, x=x, y=y) for city, (x, y) in zip(ids, self.points, strict=True)],
            companies=[
                Company(head_office=ids[head], branches=[ids[city] for city in branches])
                for head, branches in companies
                if branches
            ],
            metric="euclidean",
            rule=rule,
        )


@lru_cache(maxsize=1024)
def _structure(head_offices: Sequence[int]) -> tuple[tuple[str, ...], Companies, Precedence]:
    """Head offices are named A, B, ... and their branches A1, A2, ..."""
    cities = range(1, len(head_offices))
    companies = tuple(
        (head, tuple(city for city in cities if head_offices[city] == head))
        for head in cities
        if head_offices[head] == DEPOT
    )
    ids = ["depot"] * len(head_offices)
    for letter, (head, branches) in zip(ascii_uppercase, companies, strict=False):
        for count, city in enumerate((head, *branches)):
            ids[city] = f"{letter}{count or ''}"
    pairs = [(head_offices[city], city) for city in cities if head_offices[city] != DEPOT]
    return tuple(ids), companies, Precedence(len(head_offices), pairs)


def random_candidate(size: int, random: Random) -> Candidate:
    candidate = Candidate(((0.0, 0.0),), (DEPOT,))
    while candidate.size < size:
        candidate = _with_city(candidate, (random.uniform(-1, 1), random.uniform(-1, 1)), random)
    return candidate


def shifted(candidate: Candidate, span: float, random: Random) -> Candidate:
    """One city, or a huddle of them, moved by anything from a hair to half the span."""
    city = random.randrange(candidate.size)
    dx, dy = _near((0.0, 0.0), span, random)
    centre = candidate.points[city]
    if random.random() < 0.6:
        return candidate.moved(city, (centre[0] + dx, centre[1] + dy))
    reach = span * random.uniform(0.05, 0.6)
    return candidate.at(
        (x + dx, y + dy) if dist((x, y), centre) < reach else (x, y) for x, y in candidate.points
    )


def rearranged(candidate: Candidate, span: float, max_cities: int, random: Random) -> Candidate:
    """A change after which the old plans say nothing."""
    city, kind = random.randrange(1, candidate.size), random.random()
    if kind < 0.25:
        return candidate.under(city, _some_head(candidate, city, random))
    if kind < 0.35:
        other = random.randrange(1, candidate.size)
        return candidate.moved(city, candidate.points[other]).moved(other, candidate.points[city])
    point = _somewhere(candidate, span, random)
    if kind < 0.55:
        return candidate.moved(city, point)
    return _with_city(
        candidate if candidate.size < max_cities else candidate.without(city), point, random
    )


def _near(point: Point, span: float, random: Random) -> Point:
    spread = span * 10 ** random.uniform(-2.0, -0.3)
    return random.gauss(point[0], spread), random.gauss(point[1], spread)


def _somewhere(candidate: Candidate, span: float, random: Random) -> Point:
    """Mostly on the way between two cities, where a visit may cost the optimum nothing."""
    (x, y), (far_x, far_y) = random.choices(candidate.points, k=2)
    along = random.random() if random.random() < 0.5 else 0.0
    return _near((x + along * (far_x - x), y + along * (far_y - y)), span, random)


def _some_head(candidate: Candidate, city: int, random: Random) -> int:
    free = [
        other
        for other, head in enumerate(candidate.head_offices)
        if head == DEPOT and other != city
    ]
    return random.choice(free)


def _with_city(candidate: Candidate, point: Point, random: Random) -> Candidate:
    head = _some_head(candidate, candidate.size, random) if random.random() < 0.7 else DEPOT
    return Candidate((*candidate.points, point), (*candidate.head_offices, head))
