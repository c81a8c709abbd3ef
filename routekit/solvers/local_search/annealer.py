"""Simulated annealing of one thread's plan: the entry kernels, and their face to Python."""

import math
from random import Random
from typing import Any

import numpy as np

from routekit.core.arrays import DEPOT, Routes
from routekit.core.problem import Problem
from routekit.search.compiled import IndexRow, entry, inlined, kernel, make_ready
from routekit.solvers.local_search.acceptance import keep, latest_finish, note_if_best, plan_cost
from routekit.solvers.local_search.data import Data
from routekit.solvers.local_search.exchange import exchange_segments
from routekit.solvers.local_search.insertion import insert
from routekit.solvers.local_search.parameters import MOVES
from routekit.solvers.local_search.ruin_recreate import ruin_and_recreate
from routekit.solvers.local_search.state import UNROUTED, Settings, State, add_work, join, new_state
from routekit.solvers.local_search.timing import retime_heads, retime_tails


@kernel
def recount_work(data: Data, state: State) -> None:
    """Rebuild legs and work from the links, which sheds rounding."""
    state.now[0].travel, state.now[0].stale_from = 0.0, 1
    for index in range(len(state.routes)):
        route = state.routes[index]
        route.work, route.finish = 0.0, 0.0
        previous, city = DEPOT, route.first
        while True:
            add_work(
                state, index, join(data, state, index, previous, city), data.cities[city].service
            )
            if city == DEPOT:
                break
            state.stops[city].route = index
            previous, city = city, state.stops[city].next


@inlined
def _recount(data: Data, state: State) -> bool:
    """False on a deadlock."""
    recount_work(data, state)
    return retime_heads(data, state) if data.has_precedence else True


@entry
def take_steps(data: Data, state: State, settings: Settings, steps: int) -> None:
    _recount(data, state)
    keep(data, state, plan_cost(state, settings))
    while steps > 0:
        for _ in range(min(steps, MOVES.steps_per_round)):
            ruin_and_recreate(data, state, settings)
        exchange_segments(
            data, state, settings, MOVES.exchanges_per_step * min(steps, MOVES.steps_per_round)
        )
        steps -= MOVES.steps_per_round


@entry
def start_from_links(data: Data, state: State, settings: Settings, missing: IndexRow) -> bool:
    """Adopt the plan in the `first` and `next` links, inserting the missing cities in turn."""
    now = state.now[0]
    if not _recount(data, state):
        return False
    now.idle_route = True
    for city in missing:
        now.makespan = latest_finish(state)
        if data.has_precedence:
            retime_tails(data, state)
        for _ in range(MOVES.max_attempts_per_city):
            if insert(data, state, settings, city, 1.0):
                break
        if state.stops[city].route == UNROUTED:
            return False
        if data.has_precedence and not retime_heads(data, state):
            return False
    now.best_makespan, now.makespan = math.inf, latest_finish(state)
    note_if_best(state)
    return True


def prepare() -> None:
    make_ready("the local search", take_steps, start_from_links)


class Annealer:
    def __init__(self, problem: Problem, data: Data, seed: int) -> None:
        self._data, self._all_alike = data, problem.all_alike
        self.state = new_state(problem.size, problem.fleet, seed)
        self._now = self.state.now.view(np.ndarray)[0]

    def start_from(self, routes: Routes, settings: Settings, random: Random | None = None) -> bool:
        """Missing cities are inserted, shuffled if `random` is given. False on a deadlock."""
        return start_from_links(self._data, self.state, settings, self._link(routes, random))

    def _link(self, routes: Routes, random: Random | None) -> IndexRow:
        """Lay the routes out, and give the stops that they lack."""
        stops, times = self.state.stops, self.state.times
        stops[:], times[:], self.state.routes[:] = 0, 0, 0
        stops.route = UNROUTED
        self.state.order[:] = times.rank = np.arange(len(stops))
        is_missing = np.arange(len(stops)) >= self._data.bases
        firsts, following = self.state.routes.first, stops.next
        for index, route in enumerate(filter(len, routes) if self._all_alike else routes):
            if route:
                firsts[index], following[list(route)] = route[0], [*route[1:], DEPOT]
                is_missing[list(route)] = False
        missing = np.flatnonzero(is_missing).tolist()
        if random:
            random.shuffle(missing)
        return np.array(missing, np.uint32)

    def anneal(self, settings: Settings, steps: int) -> None:
        take_steps(self._data, self.state, settings, steps)

    def stay_valid(self) -> None:
        """Break no limit from here on. This annealer knows none."""

    def uses_closed_road(self) -> bool:
        return self._now["makespan"] >= self._data.closed / 2

    def is_valid(self) -> bool:
        return not self.uses_closed_road()

    def mean_leg(self) -> float:
        return float(self._now["travel"]) / len(self.state.stops)

    def has_valid_best(self) -> bool:
        return self._now["best_makespan"] < self._data.closed / 2

    def best_quality(self) -> tuple[float, float]:
        """The makespan and travel of the best plan since the last start."""
        return float(self._now["best_makespan"]), float(self._now["best_travel"])

    def best_routes(self) -> list[list[int]]:
        return self._linked_routes(self.state.best_stops)

    def quality(self) -> tuple[float, float]:
        return float(self._now["makespan"]), float(self._now["travel"])

    def routes(self) -> list[list[int]]:
        return self._linked_routes(self.state.stops)

    def _linked_routes(self, stops: Any) -> list[list[int]]:
        """One per salesman, unless they are all alike: then only those in use."""
        following, bases = stops.next.tolist(), self._data.bases
        firsts = (bases + np.flatnonzero(stops.previous[bases:] == DEPOT)).tolist()
        routes = [[first] for first in firsts]
        for route in routes:
            while following[route[-1]] != DEPOT:
                route.append(following[route[-1]])
        if self._all_alike:
            return routes
        route_of = dict(zip(stops.route[firsts].tolist(), routes, strict=True))
        return [route_of.get(salesman, []) for salesman in range(len(self.state.routes))]
