"""Many trajectories of the process at once, one row each, advanced a city at a time.

A row is timed under the instance's rule, so its makespan is the one that its routes will get.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT, Floats, Indices
from routekit.core.problem import Problem
from routekit.core.step import start_times
from routekit.core.travel import MatrixTravel


class Tables:
    """A problem, with the successors of all cities in one array."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.cities = np.arange(problem.size)
        self._counts = np.array([len(after) for after in problem.successors])
        self._ends = self._counts.cumsum()
        self._after = np.array([c for after in problem.successors for c in after], dtype=np.int64)

    def ways_from(self, origins: Indices) -> Floats:
        """One row of travel times per origin."""
        roads = self.problem.roads
        if isinstance(roads, MatrixTravel):
            return roads.matrix[origins]  # Several times faster than indexing by pairs.
        return roads.between(origins[:, None], self.cities)

    def successors(self, cities: Indices) -> tuple[Indices, Indices]:
        """Pairs of a place in `cities` and a successor of the city there."""
        counts = self._counts[cities]
        places = np.repeat(np.arange(len(cities)), counts)
        shift = (self._ends[cities] - counts.cumsum())[places]
        return places, self._after[np.arange(len(places)) + shift]


@dataclass(eq=False)
class Batch:
    tables: Tables
    taken: int
    """How many cities every row has given out."""
    at: Indices
    """[row, salesman]: his last city."""
    clock: Floats
    """[row, salesman]: when it is done; inf once he has gone home."""
    home: Floats
    """[row]: when the last of those who have gone home is there."""
    blockers: Indices
    """[row, city]: its predecessors that nobody has taken; -1 once it is taken itself."""
    release: Floats
    """[row, city]: when its taken predecessors are done."""
    stamp: Indices
    """[row, city]: salesman * cities + step, from which the routes follow."""

    @classmethod
    def start(cls, problem: Problem) -> Batch:
        blockers = np.array([[len(before) for before in problem.predecessors]])
        blockers[0, DEPOT] = -1
        at = np.full((1, problem.fleet), DEPOT)
        release, stamp = np.zeros(blockers.shape), np.zeros_like(blockers)
        return cls(
            Tables(problem), 0, at, np.zeros(at.shape), np.zeros(1), blockers, release, stamp
        )

    def __len__(self) -> int:
        return len(self.home)

    @property
    def is_complete(self) -> bool:
        return self.taken == self.tables.problem.size - 1

    def copy_of(self, rows: Indices) -> Batch:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)[2:]})

    def turn(self) -> tuple[Indices, Floats]:
        """Per row, who sets out next, and his way to each city that is open then (else inf)."""
        ways_from = self.tables.ways_from
        opens = np.where(self.blockers == 0, self.release, np.inf)
        now = np.maximum(self.clock.min(axis=1), opens.min(axis=1))[:, None]
        who = (self.clock <= now).argmax(axis=1)
        rows = np.arange(len(self))
        ways = np.where(opens <= now, ways_from(self.at[rows, who]), np.inf)
        if len(cut_off := (ways.min(axis=1) == np.inf).nonzero()[0]):
            # Closed roads: the turn passes to whoever first has a road to an open city.
            opens, at = opens[cut_off], self.at[cut_off]
            first = [np.where(ways_from(here) < np.inf, opens, np.inf).min(axis=1) for here in at.T]
            starts = np.maximum(self.clock[cut_off], np.transpose(first))
            who[cut_off], now = starts.argmin(axis=1), starts.min(axis=1)[:, None]
            roads = ways_from(self.at[cut_off, who[cut_off]])
            ways[cut_off] = np.where((opens <= now) & (now < np.inf), roads, np.inf)
        return who, ways

    def done(self, rows: Indices, who: Indices, cities: Indices) -> Floats:
        """When these salesmen would be done with these cities, broadcast as NumPy does."""
        problem = self.tables.problem
        clock, release = self.clock[rows, who], self.release[rows, cities]
        way = problem.travel(self.at[rows, who], cities)
        start: Floats = start_times(problem.arrive, clock, release, way, 0.0)
        return start + problem.service[cities]

    def send(self, who: Indices, cities: Indices) -> None:
        """In each row, one salesman takes one city."""
        rows = np.arange(len(self))
        done = self.done(rows, who, cities)
        self.at[rows, who], self.clock[rows, who] = cities, done
        self.blockers[rows, cities] = -1
        self.stamp[rows, cities] = who * self.tables.problem.size + self.taken
        self.taken += 1
        rows, after = self.tables.successors(cities)
        self.blockers[rows, after] -= 1
        self.release[rows, after] = np.maximum(self.release[rows, after], done[rows])

    def send_home(self, rows: Indices, who: Indices) -> None:
        way = self.tables.problem.travel(self.at[rows, who], DEPOT)
        self.home[rows] = np.maximum(self.home[rows], self.clock[rows, who] + way)
        self.clock[rows, who] = np.inf

    def finished(self, should_stop: Callable[[], bool]) -> tuple[Floats, list[list[int]] | None]:
        """Each row's makespan if nearest neighbour completes it, and the best row's routes.

        The makespan is inf where closed roads strand a row, and everywhere if time is up.
        """
        rows, makespans = np.arange(len(self)), np.full(len(self), np.inf)
        batch = self.copy_of(rows)
        while len(batch) and not batch.is_complete:
            if should_stop():
                return makespans, None
            who, ways = batch.turn()
            nearest = ways.argmin(axis=1)
            going = (ways[np.arange(len(batch)), nearest] < np.inf).nonzero()[0]
            if len(going) < len(batch):
                batch, rows = batch.copy_of(going), rows[going]
            batch.send(who[going], nearest[going])
        makespans[rows] = batch.makespans()
        if makespans.min(initial=np.inf) == np.inf:
            return makespans, None
        return makespans, batch.routes(int(makespans[rows].argmin()))

    def makespans(self) -> Floats:
        """If everyone went home now."""
        back = self.clock + self.tables.problem.travel(self.at, DEPOT)
        return np.maximum(self.home, back.max(axis=1, where=self.clock < np.inf, initial=0))

    def routes(self, row: int) -> list[list[int]]:
        """Of a complete row."""
        problem, stamps = self.tables.problem, self.stamp[row]
        routes: list[list[int]] = [[] for _ in range(problem.salesmen)]
        for city in (stamps[1:].argsort() + 1).tolist():
            routes[stamps[city] // problem.size].append(city)
        return routes


class Choices(NamedTuple):
    """One entry per choice: in a row of `parents`, a salesman takes a city."""

    parents: Batch
    rows: Indices
    who: Indices
    cities: Indices
    done: Floats

    def taken(self, which: Indices) -> Batch:
        children = self.parents.copy_of(self.rows[which])
        children.send(self.who[which], self.cities[which])
        return children


def choices_in(batch: Batch) -> Choices:
    """Whoever's turn it is takes an open city, or waits for one whose predecessors are under way.

    Or he goes home, and the next salesman chooses so.
    """
    who, _ = batch.turn()
    may_leave = ((batch.clock < np.inf).sum(axis=1) > 1).nonzero()[0]
    parents = batch.copy_of(np.concatenate([np.arange(len(batch)), may_leave]))
    parents.send_home(np.arange(len(batch), len(parents)), who[may_leave])
    who, _ = parents.turn()
    rows, cities = ((parents.blockers == 0) & (parents.home < np.inf)[:, None]).nonzero()
    done = parents.done(rows, who[rows], cities)
    has_road = done < np.inf
    rows = rows[has_road]
    return Choices(parents, rows, who[rows], cities[has_road], done[has_road])
