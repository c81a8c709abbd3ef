"""An annealer on a mixed instance, and its state held against the full timing."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from routekit.core.problem import Problem
from routekit.core.timing import schedule
from routekit.core.travel import MatrixTravel
from routekit.solvers.local_search.annealer import Annealer, prepare
from routekit.solvers.local_search.data import build_data
from routekit.solvers.local_search.parameters import PARAMETERS
from routekit.solvers.local_search.planning import draw_schedule
from tests.oracle.random_instances import mixed_instance


class Trial:
    def __init__(self, seed):
        prepare()
        problem, self.rng = Problem.from_instance(mixed_instance(seed, 2, 25)), Random(seed)
        self.data = data = build_data(problem)
        # To the kernels a closed road is only a long one.
        self.problem = replace(problem, roads=MatrixTravel(np.minimum(problem.matrix, data.closed)))
        cooling = draw_schedule(problem, data, self.rng, PARAMETERS.exploring)
        self.settings = cooling.initial_settings()
        self.annealer = Annealer(problem, data, seed)
        self.state = self.annealer.state
        self.slack = 1e-12 * data.closed
        assert self.annealer.start_from([], self.settings, self.rng)
        self.annealer.anneal(self.settings, 0)

    def near(self, expected):
        return pytest.approx(expected, rel=0, abs=self.slack)

    def routes(self):
        following, routes = self.state.stops.next.tolist(), []
        for city in self.state.routes.first.tolist():
            routes.append([])
            while city:
                routes[-1].append(city)
                city = following[city]
                assert len(routes[-1]) < len(following)
        return routes

    def snapshot(self):
        state = self.state
        links = state.stops[["leg", "previous", "next", "route"]]
        arrays = (links, state.routes, state.times, state.order, state.now.travel)
        return [array.tolist() for array in arrays]

    def check(self):
        """Assert that the state is what a full timing gives, and return that timing."""
        problem, state, routes = self.problem, self.state, self.routes()
        plan, owners = schedule(problem, routes), state.stops.route.tolist()
        assert state.stops.previous.tolist() == plan.previous
        assert state.stops.leg.tolist() == plan.leg
        assert state.now.travel[0] == self.near(plan.total_travel)
        for index, (route, kept) in enumerate(zip(routes, state.routes.tolist(), strict=True)):
            last, home = route[-1] if route else 0, plan.way_home[index]
            work = sum(plan.leg[city] + problem.service[city] for city in route) + home
            assert kept[:2] == self.near((work, plan.done[last] + home))
            assert (kept[2], kept[4]) == (home, last)
            assert all(owners[city] == index for city in route)
        if self.data.has_precedence:
            assert state.times.done.tolist() == self.near(plan.done)
            assert state.times.release.tolist() == self.near(plan.release)
            rank, key = state.times.rank, state.times.key
            assert rank[state.order].tolist() == list(range(problem.size))
            legs = [leg for route in routes for leg in pairwise([0, *route])]
            legs += [(a, b) for b, before in enumerate(problem.predecessors) for a in before]
            assert all(rank[a] < rank[b] and key[a] < key[b] for a, b in legs)
        return plan
