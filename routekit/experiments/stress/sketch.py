"""An instance in the light form that the search changes thousands of times a second."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations, starmap
from math import dist, inf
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


class Sketch(NamedTuple):
    points: tuple[Point, ...]
    """The depot first."""
    heads: tuple[int, ...]
    """Per city, its head office if it is a branch, and else DEPOT."""

    @property
    def size(self) -> int:
        return len(self.points)

    def at(self, points: Iterable[Point]) -> Sketch:
        return Sketch(tuple(points), self.heads)

    def moved(self, city: int, point: Point) -> Sketch:
        return self.at((*self.points[:city], point, *self.points[city + 1 :]))

    def under(self, city: int, head: int) -> Sketch:
        """The city as a branch of `head`, which takes over its branches; DEPOT frees it."""
        heads = [head if own == city and head else own for own in self.heads]
        heads[city] = head
        return Sketch(self.points, tuple(heads))

    def without(self, city: int) -> Sketch:
        kept = [other for other in range(self.size) if other != city]
        place = {old: new for new, old in enumerate(kept)}
        heads = tuple(place.get(self.heads[old], DEPOT) for old in kept)
        return Sketch(tuple(self.points[old] for old in kept), heads)

    def least_distance(self) -> float:
        return min(starmap(dist, combinations(self.points, 2)), default=inf)

    def problem(self, salesmen: int, rule: TimingRule) -> Problem:
        """What `instance` would be read as, without the cost of validating it."""
        ids, companies, precedence = _structure(self.heads)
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
        ids, companies, _ = _structure(self.heads)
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
def _structure(heads: Sequence[int]) -> tuple[tuple[str, ...], Companies, Precedence]:
    """Head offices are named A, B, ... and their branches A1, A2, ..."""
    cities = range(1, len(heads))
    companies = tuple(
        (head, tuple(city for city in cities if heads[city] == head))
        for head in cities
        if heads[head] == DEPOT
    )
    ids = ["depot"] * len(heads)
    for letter, (head, branches) in zip(ascii_uppercase, companies, strict=False):
        for count, city in enumerate((head, *branches)):
            ids[city] = f"{letter}{count or ''}"
    pairs = [(heads[city], city) for city in cities if heads[city] != DEPOT]
    return tuple(ids), companies, Precedence(len(heads), pairs)
