from math import inf

import numpy as np
import pytest

import routekit as rk
from routekit.io.instances import load_instance
from routekit.solvers.bounds.heads_and_tails import heads_and_tails, usable_arcs
from routekit.solvers.bounds.reduced import lagrangian_arcs
from routekit.solvers.bounds.relaxation import of_all_cities, solve_relaxation
from routekit.solvers.bounds.strong import make_bounds_ready
from tests.oracle.random_instances import mixed_instance
from tests.oracle.working_days import working_day
from tests.solvers.bounds.checks import check_arcs, check_bounds, far_bounds, never
from tests.solvers.bounds.runs import proved, without_matrix


def load(path):
    return rk.Problem.from_instance(load_instance(path))


def scattered(size, metric, salesmen=3):
    keys = ("lat", "lon") if metric == "haversine" else ("x", "y")
    points = np.random.default_rng(1).uniform(0, 59, (size, 2)).tolist()
    cities = [{"id": str(i), **dict(zip(keys, xy, strict=True))} for i, xy in enumerate(points)]
    return rk.Instance(salesmen=salesmen, depot="0", cities=cities, metric=metric)


@pytest.mark.parametrize("draw", [mixed_instance, working_day])
def test_no_bound_exceeds_the_optimum(draw):
    for seed in range(200):
        check_bounds(seed, draw)


@pytest.mark.parametrize("draw", [mixed_instance, working_day])
def test_no_road_of_a_plan_within_the_horizon_is_ruled_out(draw):
    for seed in range(120):
        check_arcs(seed, draw)


@pytest.mark.parametrize(
    ("file", "least", "optimum"),
    [
        ("tsplib/bayg29.tsp", 1605, 1610),
        ("tsplib/berlin52.tsp", 7535, 7542),
        ("tsplib/kroA100.tsp", 20900, 21282),
        ("atsp/br17.atsp", 39, 39),
        ("atsp/ftv33.atsp", 1280, 1286),
        ("atsp/ft53.atsp", 6890, 6905),
    ],
)
def test_tours_are_bounded_closely(data_root, file, least, optimum):
    assert least <= proved(load(data_root / "data" / file)).bound <= optimum


def test_far_cities_beat_the_other_bounds(data_root):
    incumbent = proved(load(data_root / "bench/medium/kroA200-m5-depart-1.json"))
    assert incumbent.bound_source == "far cities"
    assert 6800 < incumbent.bound < 8358


def test_reduced_costs_rule_out_most_roads(data_root):
    problem = load(data_root / "data/tsplib/bayg29.tsp")
    by_times = usable_arcs(problem, heads_and_tails(problem), 1610)
    assert 29 <= lagrangian_arcs(problem, 1610).sum() < by_times.sum() / 4


@pytest.mark.parametrize(
    "metric", ["euclidean", "manhattan", "euc_2d", "ceil_2d", "att", "geo", "haversine"]
)
def test_coordinates_give_the_same_trees_as_their_matrix(metric):
    make_bounds_ready()
    instance = scattered(120, metric)
    tabled, computed = rk.Problem.from_instance(instance), without_matrix(instance)
    times, multipliers = heads_and_tails(tabled), np.random.default_rng(2).normal(size=119)
    exact, estimate = (
        solve_relaxation(of_all_cities(problem, times), multipliers, multipliers, never).totals
        for problem in (tabled, computed)
    )
    np.testing.assert_allclose(estimate, exact, rtol=1e-6)
    rough = heads_and_tails(computed)
    assert (rough.head <= times.head).all() and (rough.tail <= times.tail).all()
    assert rough.bound > 0.75 * times.bound


def test_roads_that_fall_apart_prove_that_no_plan_exists():
    matrix = [[0, 1, 1, 1], [1, 0, None, None], [1, None, 0, None], [1, None, None, 0]]
    incumbent = proved(rk.Problem.from_instance(rk.Instance.from_matrix(matrix, salesmen=2)))
    assert incumbent.bound == inf and "open roads" in incumbent.why_infeasible


def test_a_large_instance_keeps_to_its_time():
    incumbent = proved(rk.Problem.from_instance(scattered(10_000, "euclidean")), seconds=0.7)
    assert incumbent.seconds() < 1.5


def test_far_cities_allow_for_what_rounding_takes_off_each_leg():
    cities = [{"id": str(i), "x": 1.49 * i, "y": 0} for i in range(40)]
    instance = rk.Instance(salesmen=1, depot="0", cities=cities, metric="euc_2d", open_routes=True)
    # Along the line, each of the 39 legs is rounded to 1.
    assert 30 < max(far_bounds(without_matrix(instance))) <= 39


def test_heads_and_tails_of_a_few_hundred_cities_are_not_cut_short():
    problem = rk.Problem.from_instance(scattered(200, "euclidean"))
    assert proved(problem, seconds=0.0).bound >= 0.999 * heads_and_tails(problem).bound
