from itertools import chain, combinations_with_replacement, pairwise
from math import cos, pi, sin
from random import Random

import numpy as np
import pytest

import routekit as rk
from routekit.core.timing import schedule
from routekit.solvers.local_search.data import build_data
from routekit.solvers.local_search.k_opt.kicker import Kicker, prepare, suits_k_opt
from routekit.solvers.local_search.k_opt.splitting import split
from routekit.solvers.local_search.parameters import PARAMETERS
from routekit.solvers.local_search.planning import draw_schedule
from tests.oracle.brute_force import time_plan
from tests.solvers.local_search.instances import scattered, sparse, without_waiting


def kicked(problem, seed, routes=None, batches=(1, 5, 100)):
    prepare()
    rng = Random(seed)
    cooling = draw_schedule(problem, build_data(problem), rng, PARAMETERS.hot_kicking)
    kicker = Kicker(problem, routes or [list(problem.stops)], problem.fleet, rng)
    for done, kicks in enumerate(batches):
        settings = cooling.settings(done / len(batches), kicker.mean_leg())
        kicker.kick(settings, kicks)
        yield kicker, settings


@pytest.mark.parametrize("seed", range(40))
def test_the_tour_and_its_cost_are_those_of_a_full_timing(seed):
    instance = without_waiting(seed)
    problem = rk.Problem.from_instance(instance)
    assert suits_k_opt(problem)
    for kicker, settings in kicked(problem, seed):
        tour, best = kicker.tour, kicker.best_routes()
        assert time_plan(instance, problem.named(best)) == pytest.approx(kicker.best_quality()[0])
        assert schedule(problem, best).quality == pytest.approx(kicker.best_quality())
        row = tour.visits.city.tolist()
        routes = [row[start + 1 : end] for start, end in pairwise(tour.depots.tolist())]
        homes = np.array(schedule(problem, routes).home[: problem.fleet])
        assert np.diff(tour.clock[tour.depots]) == pytest.approx(homes)
        soft = settings.softness * np.logaddexp.reduce(homes / settings.softness)
        cost = problem.fleet * soft + settings.travel_weight * homes.sum()
        assert tour.now.cost[0] == pytest.approx(cost)
        assert all(row[tour.places[city]] == city for city in problem.stops)


def test_points_on_a_circle_are_put_in_order():
    size = 200
    angles = [2 * pi * n / size for n in range(size)]
    cities = [{"id": f"c{n}", "x": cos(at), "y": sin(at)} for n, at in enumerate(angles)]
    problem = rk.Problem.from_instance(scattered(size, 1, cities=cities, precedences=[]))
    [(kicker, _)] = kicked(problem, 0, [Random(0).sample(problem.stops, size - 1)], [500])
    assert kicker.best_quality()[0] == pytest.approx(2 * size * sin(pi / size))


def test_it_takes_no_problem_whose_rules_it_would_ignore():
    free = scattered(40, precedences=[])
    assert suits_k_opt(rk.Problem.from_instance(free))
    loaded = [{**city.model_dump(exclude_none=True), "earliest": 5} for city in free.cities[1:]]
    others = [
        scattered(40),
        scattered(40, precedences=[], open_routes=True),
        scattered(40, precedences=[], cities=[{"id": "c0", "x": 0, "y": 0}, *loaded]),
        sparse(0, 40, 40)[0].replace(salesmen=2, precedences=[]),
    ]
    assert not any(suits_k_opt(rk.Problem.from_instance(instance)) for instance in others)


@pytest.mark.parametrize("salesmen", [2, 3, 4])
def test_a_round_trip_is_split_at_the_best_places(salesmen):
    problem = rk.Problem.from_instance(scattered(8, salesmen, precedences=[]))
    trip = list(problem.stops)
    least = min(
        schedule(problem, [(trip + trip)[a:b] for a, b in pairwise([*cuts, cuts[0] + 7])]).makespan
        for cuts in combinations_with_replacement(range(7), salesmen)
    )
    routes = split(problem, trip, Random(0))
    assert sorted(chain(*routes)) == trip
    assert schedule(problem, routes).makespan == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize(("size", "iterations"), [(40, 12_000), (600, 1_500)])
def test_a_seed_repeats_its_result(size, iterations):
    options = {"workers": 1, "iterations": iterations, "time_limit": 100}
    instance = scattered(size, precedences=[])
    first, again = (rk.solve(instance, "local-search", **options) for _ in range(2))
    assert first.routes == again.routes
    assert time_plan(instance, first.routes) == pytest.approx(first.makespan)
