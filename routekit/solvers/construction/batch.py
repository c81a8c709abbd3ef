"""Many trajectories of the process at once, one row each, advanced a city at a time.

A row is timed under the instance's rule, so its makespan is the one that its routes will get.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.problem import Problem
from routekit.core.step import start_times
from routekit.core.travel import MatrixTravel
from routekit.solvers.construction.ledger import Ledger


class Tables:
    """A problem, with the successors of all cities in one array."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.cities = np.arange(problem.size)
        self._counts = np.array([len(after) for after in problem.successors])
        self._ends = self._counts.cumsum()
        self._after = np.array([c for after in problem.successors for c in after], dtype=np.int64)
        delay = problem.precedence.delay
        pairs = ((city, c) for city, after in enumerate(problem.successors) for c in after)
        self._delays = np.array([delay.get(pair, 0.0) for pair in pairs]) if delay else None
        self.ends = np.array(problem.ends[: problem.fleet])

    def ways_from(self, origins: Indices) -> Floats:
        """One row of travel times per origin."""
        roads = self.problem.roads
        if isinstance(roads, MatrixTravel):
            return roads.matrix[origins]  # Several times faster than indexing by pairs.
        return roads.between(origins[:, None], self.cities)

    def successors(self, cities: Indices, done: Floats) -> tuple[Indices, Indices, Floats]:
        """Triples of a place in `cities`, a successor of the city there, and its release by it."""
        counts = self._counts[cities]
        places = np.repeat(np.arange(len(cities)), counts)
        shift = (self._ends[cities] - counts.cumsum())[places]
        links = np.arange(len(places)) + shift
        release = done[places] if self._delays is None else done[places] + self._delays[links]
        return places, self._after[links], release


@dataclass(eq=False)
class Batch:
    tables: Tables
    taken: int
    """How many cities every row has given out."""
    ledger: Ledger | None
    at: Indices
    """[row, salesman]: his last city."""
    clock: Floats
    """[row, salesman]: when it is done, or his shift begins; inf once he has gone home."""
    home: Floats
    """[row]: when the last of those who have gone home is there."""
    blockers: Indices
    """[row, city]: its predecessors that nobody has taken; -1 once it is taken itself."""
    release: Floats
    """[row, city]: when `now` and its taken predecessors let it open."""
    stamp: Indices
    """[row, city]: salesman * cities + step, from which the routes follow."""

    @classmethod
    def start(cls, problem: Problem) -> Batch:
        blockers = np.array([[len(before) for before in problem.predecessors]])
        blockers[0, : problem.bases] = -1
        at = np.array([problem.starts[: problem.fleet]])
        clock = np.array([[man.earliest for man in problem.team[: problem.fleet]]])
        release, stamp = np.array([problem.not_before]), np.zeros_like(blockers)
        tables, ledger = Tables(problem), Ledger.of(problem)
        return cls(tables, 0, ledger, at, clock, np.zeros(1), blockers, release, stamp)

    def __len__(self) -> int:
        return len(self.home)

    @property
    def is_complete(self) -> bool:
        return self.taken == len(self.tables.problem.stops)

    def copy_of(self, rows: Indices) -> Batch:
        arrays = (getattr(self, name)[rows] for name in _BY_ROW)
        return Batch(self.tables, self.taken, self.ledger and self.ledger[rows], *arrays)

    def ways(self, rows: Indices, who: Indices) -> Floats:
        """Per row, that salesman's way to each city; inf if he cannot take it next."""
        ways = self.tables.ways_from(self.at[rows, who])
        if self.ledger is None:
            return ways
        done = self.done(rows[:, None], who[:, None], self.tables.cities)
        return np.where(done < np.inf, ways, np.inf)

    def turn(self) -> tuple[Indices, Floats]:
        """Per row, who sets out next, and his way to each city that is open then (else inf)."""
        opens = np.where(self.blockers == 0, self.release, np.inf)
        now = np.maximum(self.clock.min(axis=1), opens.min(axis=1))[:, None]
        who = (self.clock <= now).argmax(axis=1)
        rows = np.arange(len(self))
        ways = np.where(opens <= now, self.ways(rows, who), np.inf)
        if len(cut_off := (ways.min(axis=1) == np.inf).nonzero()[0]):
            # Closed roads or limits: the turn passes to whoever first can take an open city.
            opens, team = opens[cut_off], np.indices(self.at[cut_off].shape)[1].T
            usable = (self.ways(cut_off, each) < np.inf for each in team)
            first = [np.where(cities, opens, np.inf).min(axis=1) for cities in usable]
            starts = np.maximum(self.clock[cut_off], np.transpose(first))
            who[cut_off], now = starts.argmin(axis=1), starts.min(axis=1)[:, None]
            roads = self.ways(cut_off, who[cut_off])
            ways[cut_off] = np.where((opens <= now) & (now < np.inf), roads, np.inf)
        return who, ways

    def done(self, rows: Indices, who: Indices, cities: Indices) -> Floats:
        """When these salesmen would be done with these cities, or inf; broadcast as NumPy does."""
        problem = self.tables.problem
        clock, release = self.clock[rows, who], self.release[rows, cities]
        way = problem.travel(self.at[rows, who], cities)
        if self.ledger is None:
            start: Floats = start_times(problem.arrive, clock, release, way, 0.0)
        else:
            free = np.maximum(clock, problem.not_before[cities])
            start = start_times(problem.arrive, free, release, way, problem.earliest[cities])
            start = np.where(self.ledger.admits(rows, who, cities, start), start, np.inf)
        return start + problem.service[cities]

    def send(self, who: Indices, cities: Indices) -> None:
        """In each row, one salesman takes one city."""
        rows = np.arange(len(self))
        done = self.done(rows, who, cities)
        self.at[rows, who], self.clock[rows, who] = cities, done
        self.blockers[rows, cities] = -1
        self.stamp[rows, cities] = who * self.tables.problem.size + self.taken
        self.taken += 1
        if self.ledger:
            self.ledger.enter(rows, who, cities)
        rows, after, release = self.tables.successors(cities, done)
        self.blockers[rows, after] -= 1
        self.release[rows, after] = np.maximum(self.release[rows, after], release)

    def send_home(self, rows: Indices, who: Indices) -> None:
        back = self._back(self.at[rows, who], self.clock[rows, who], self.tables.ends[who])
        self.home[rows] = np.maximum(self.home[rows], back)
        self.clock[rows, who] = np.inf

    def _back(self, at: Indices, clock: Floats, ends: Indices) -> Floats:
        """When they would be home. An idle salesman counts toward nothing."""
        problem = self.tables.problem
        return np.where(at < problem.bases, 0.0, clock + problem.travel(at, ends))

    def finished(self, should_stop: Callable[[], bool]) -> tuple[Floats, list[list[int]] | None]:
        """Each row's makespan if nearest neighbour completes it, and the best row's routes.

        The makespan is inf where roads or limits strand a row, and everywhere if time is up.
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
        back = self._back(self.at, self.clock, self.tables.ends)
        return np.maximum(self.home, back.max(axis=1, where=self.clock < np.inf, initial=0))

    def routes(self, row: int) -> list[list[int]]:
        """Of a complete row."""
        problem, stamps = self.tables.problem, self.stamp[row]
        routes: list[list[int]] = [[] for _ in range(problem.salesmen)]
        for city in (stamps[problem.bases :].argsort() + problem.bases).tolist():
            routes[stamps[city] // problem.size].append(city)
        return routes


_BY_ROW = [field.name for field in fields(Batch)[3:]]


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
    possible = done < np.inf
    rows = rows[possible]
    return Choices(parents, rows, who[rows], cities[possible], done[possible])
