"""One thread's plan, from Python."""

from random import Random

import numpy as np

from routekit.core.arrays import DEPOT, Routes
from routekit.core.problem import Problem
from routekit.search.compiled import make_ready
from routekit.solvers.local_search.annealing import anneal, start_from_links
from routekit.solvers.local_search.network import Network
from routekit.solvers.local_search.state import UNROUTED, Climate, new_state


def prepare() -> None:
    make_ready("the local search", anneal, start_from_links)


class Walker:
    def __init__(self, problem: Problem, net: Network, seed: int) -> None:
        self._net = net
        self.state = new_state(problem.size, problem.fleet, seed)
        self._now = self.state.now.view(np.ndarray)[0]

    def start_from(self, routes: Routes, climate: Climate, random: Random | None = None) -> bool:
        """Missing cities are inserted, shuffled if `random` is given. False on a deadlock."""
        stops, times = self.state.stops, self.state.times
        stops[:], times[:], self.state.routes[:] = 0, 0, 0
        stops.route = UNROUTED
        self.state.order[:] = times.rank = np.arange(len(stops))
        is_missing = np.arange(len(stops)) != DEPOT
        firsts, following = self.state.routes.first, stops.next
        for index, route in enumerate(filter(len, routes)):
            firsts[index], following[list(route)] = route[0], [*route[1:], DEPOT]
            is_missing[list(route)] = False
        missing = np.flatnonzero(is_missing).tolist()
        if random:
            random.shuffle(missing)
        return start_from_links(self._net, self.state, climate, np.array(missing, np.uint32))

    def walk(self, climate: Climate, steps: int) -> None:
        anneal(self._net, self.state, climate, steps)

    def is_valid(self) -> bool:
        """Whether the current plan keeps off closed roads."""
        return self._now["makespan"] < self._net.closed / 2

    def mean_leg(self) -> float:
        return float(self._now["travel"]) / len(self.state.stops)

    def has_valid_best(self) -> bool:
        return self._now["best_makespan"] < self._net.closed / 2

    def best_quality(self) -> tuple[float, float]:
        """The makespan and travel of the best plan since the last start."""
        return float(self._now["best_makespan"]), float(self._now["best_travel"])

    def best_routes(self) -> list[list[int]]:
        stops = self.state.best_stops
        following = stops.next.tolist()
        routes = [[first] for first in np.flatnonzero(stops.previous == DEPOT)[1:].tolist()]
        for route in routes:
            while following[route[-1]] != DEPOT:
                route.append(following[route[-1]])
        return routes
