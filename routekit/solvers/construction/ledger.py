"""What a working day lets each salesman take next, in one trajectory or in many at once."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from routekit.core.arrays import Flags, Floats, Indices
from routekit.core.gaps import LIMIT_SLACK, ROUNDING_NOISE
from routekit.core.problem import Problem
from routekit.core.rules import WORKING_DAY

NOBODY = -1


class Terms:
    """The rules as arrays. A stop's bundle is its group, or the stop alone."""

    def __init__(self, problem: Problem) -> None:
        self.problem, team = problem, problem.team
        self.ends = np.array(problem.ends)
        self.due_home = np.array([man.latest for man in team]) * LIMIT_SLACK
        # Loads are added up in another order than the check's.
        self.capacity = np.array([man.capacity for man in team]) * (LIMIT_SLACK - ROUNDING_NOISE)
        self.min_stops = np.array([man.min_stops for man in team])
        self.max_stops = np.array([man.max_stops for man in team])
        self.firsts = np.array([len(man.first) for man in team])
        self.latest = problem.latest * LIMIT_SLACK
        self.place_in_first = np.full(problem.size, -1)
        for man in team:
            self.place_in_first[list(man.first)] = range(len(man.first))
        self.bundle = np.arange(problem.size)
        """Per city, the first of its bundle."""
        for group in problem.groups:
            self.bundle[list(group)] = group[0]
        self.bundle_size = np.bincount(self.bundle)[self.bundle]
        self.bundle_demand = np.bincount(self.bundle, problem.demand)[self.bundle]


@dataclass(eq=False)
class Ledger:
    """Whoever takes a stop claims its whole bundle, so that he keeps room for the rest of it."""

    terms: Terms
    owner: Indices
    """[row, first city of a bundle]: who has claimed it."""
    load: Floats
    """[row, salesman]: the demand that he has claimed."""
    claimed: Indices
    """[row, salesman]: how many stops he has claimed."""
    made: Indices
    """[row, salesman]: how many he has set out for."""
    spare: Indices
    """[row]: the unclaimed stops, less those that are needed to reach every `min_stops`."""

    @classmethod
    def of(cls, problem: Problem) -> Ledger | None:
        """One row, in which each has claimed his `first`. None for the paper's own problem."""
        if not any(rule.is_used(problem) for rule in WORKING_DAY):
            return None
        terms, counts = Terms(problem), np.zeros((1, problem.salesmen), dtype=np.int64)
        owner = np.full((1, problem.size), NOBODY)
        spare = np.array([len(problem.stops) - terms.min_stops.sum()])
        ledger = cls(terms, owner, np.zeros(counts.shape), counts, counts.copy(), spare)
        for salesman, man in enumerate(problem.team):
            for city in man.first:
                ledger._claim(0, salesman, city)
        return ledger

    def __getitem__(self, rows: ArrayLike) -> Ledger:
        """A copy of these rows."""
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)[1:]})

    def admits(self, rows: ArrayLike, who: ArrayLike, cities: ArrayLike, start: Floats) -> Flags:
        """Whether they may serve these cities next, from `start` on, broadcast as NumPy does."""
        terms, problem = self.terms, self.terms.problem
        rows, who, cities = map(np.asarray, (rows, who, cities))
        owner, made = self.owner[rows, terms.bundle[cities]], self.made[rows, who]
        stops, demand, surplus = self._needs(rows, who, cities)
        way_home = problem.travel(cities, terms.ends[who])
        # Where he has to go on, by his `first` or for want of a road, a later stop is his last.
        goes_on = (way_home == np.inf) | (made + 1 < terms.firsts[who])
        home = (start + problem.service[cities]) + np.where(goes_on, 0.0, way_home)
        return (
            problem.may_serve[who, cities]
            & ((owner == NOBODY) | (owner == who))
            & ((made >= terms.firsts[who]) | (terms.place_in_first[cities] == made))
            & (self.load[rows, who] + demand <= terms.capacity[who])
            & (self.claimed[rows, who] + stops <= terms.max_stops[who])
            & (surplus <= self.spare[rows])
            & (start <= terms.latest[cities])
            & (home <= terms.due_home[who])
        )

    def enter(self, rows: ArrayLike, who: ArrayLike, cities: ArrayLike) -> None:
        """In each of these rows, one salesman sets out for one stop."""
        self._claim(rows, who, cities)
        self.made[np.asarray(rows), np.asarray(who)] += 1

    def _claim(self, rows: ArrayLike, who: ArrayLike, cities: ArrayLike) -> None:
        rows, who, cities = map(np.asarray, (rows, who, cities))
        stops, demand, surplus = self._needs(rows, who, cities)
        self.owner[rows, self.terms.bundle[cities]] = who
        self.load[rows, who] += demand
        self.claimed[rows, who] += stops
        self.spare[rows] -= surplus

    def _needs(
        self, rows: Indices, who: Indices, cities: Indices
    ) -> tuple[Indices, Floats, Indices]:
        """The stops and demand that a claim adds, and how many of those pass his `min_stops`."""
        terms = self.terms
        is_new = self.owner[rows, terms.bundle[cities]] == NOBODY
        stops = is_new * terms.bundle_size[cities]
        short = np.maximum(0, terms.min_stops[who] - self.claimed[rows, who])
        return stops, is_new * terms.bundle_demand[cities], np.maximum(0, stops - short)
