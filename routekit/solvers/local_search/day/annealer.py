"""Annealing one thread's plan for a working day: the entry kernels, and their face to Python."""

import math
from collections.abc import Iterable
from itertools import zip_longest
from random import Random

import numpy as np

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.search.compiled import IndexRow, entry, make_ready
from routekit.solvers.local_search.acceptance import latest_finish, note_if_best
from routekit.solvers.local_search.annealer import Annealer, recount_work
from routekit.solvers.local_search.data import Data
from routekit.solvers.local_search.day.acceptance import adapt_prices, day_cost, keep, penalty
from routekit.solvers.local_search.day.exchange import exchange_segments
from routekit.solvers.local_search.day.insertion import insert
from routekit.solvers.local_search.day.ruin_recreate import ruin_and_recreate
from routekit.solvers.local_search.day.state import Day, new_day
from routekit.solvers.local_search.day.timing import retime, retime_heads
from routekit.solvers.local_search.parameters import DAY_MOVES, MOVES
from routekit.solvers.local_search.state import UNROUTED, Settings, State

# More than any gain, even under the weight that tidying gives the makespan.
PROHIBITIVE_PRICE = 1e40


@entry
def take_steps(data: Data, state: State, day: Day, settings: Settings, steps: int) -> bool:
    """Whether the plan then keeps every limit."""
    recount_work(data, state)
    retime_heads(data, state, day)
    keep(data, state, day, day_cost(data, state, day, settings))
    while steps > 0:
        count = min(steps, DAY_MOVES.steps_per_round)
        for _ in range(count):
            ruin_and_recreate(data, state, day, settings)
        if day.now[0].exchanging:
            exchange_segments(data, state, day, settings, DAY_MOVES.exchanges_per_step * count)
        adapt_prices(data, day)
        state.now[0].cost = day_cost(data, state, day, settings)
        steps -= count
    return penalty(data, day) == 0


@entry
def start_from_links(
    data: Data, state: State, day: Day, settings: Settings, missing: IndexRow
) -> bool:
    """Adopt the plan in the `first` and `next` links, inserting the missing stops in turn."""
    now, between_retimings = state.now[0], 1 + len(missing) // DAY_MOVES.retimings_in_building
    recount_work(data, state)
    now.idle_route, now.best_makespan = True, math.inf
    for index, city in enumerate(missing):
        if index % between_retimings == 0 and not retime(data, state, day):
            return False
        now.makespan = latest_finish(state)
        for _ in range(MOVES.max_attempts_per_city):
            if insert(data, state, day, settings, city, 1.0):
                break
        if state.stops[city].route == UNROUTED:
            return False
    if not retime_heads(data, state, day):
        return False
    now.makespan = latest_finish(state)
    if penalty(data, day) == 0:
        note_if_best(state)
    return True


def prepare() -> None:
    make_ready("the local search for a working day", take_steps, start_from_links)


class DayAnnealer(Annealer):
    def __init__(self, problem: Problem, data: Data, seed: int) -> None:
        data, self.day = new_day(problem, data)
        super().__init__(problem, data, seed)
        self._firsts = [man.first for man in problem.team]
        self._is_staffed = self.day.may_serve[problem.bases :].any(axis=1).all()
        self._keeps_limits = False
        self.state.pinned[:] = self.day.visits.is_first

    def pin(self, stops: Iterable[int]) -> None:
        """These keep their salesmen and their order from here on."""
        self.state.pinned[list(stops)] = True
        self.day.now.exchanging = False

    def stay_valid(self) -> None:
        self.day.now.min_price = PROHIBITIVE_PRICE

    def start_from(self, routes: Routes, settings: Settings, random: Random | None = None) -> bool:
        """The routes must keep skills and groups. Each is made to begin with its `first`."""
        if not self._is_staffed:
            return False
        if any(self._firsts):
            is_first = self.day.visits.is_first.tolist()
            routes = [
                [*first, *(city for city in route if not is_first[city])]
                for first, route in zip_longest(self._firsts, routes, fillvalue=())
            ]
        self.day.prices[:] = np.maximum(DAY_MOVES.first_price, self.day.now.min_price)
        missing = self._link(routes, random)
        started = start_from_links(self._data, self.state, self.day, settings, missing)
        self._keeps_limits = self.has_valid_best()
        return started

    def anneal(self, settings: Settings, steps: int) -> None:
        self._keeps_limits = take_steps(self._data, self.state, self.day, settings, steps)

    def uses_closed_road(self) -> bool:
        # Time warp can hide its length from the makespan.
        legs = self.state.stops["leg"], self.state.routes["way_home"]
        return self._now["travel"] >= self._data.closed / 2 and any(
            some.max() >= self._data.closed for some in legs
        )

    def is_valid(self) -> bool:
        return self._keeps_limits and not self.uses_closed_road()
