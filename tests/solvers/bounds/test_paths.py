from itertools import count

import numpy as np
import pytest

import routekit as rk
from routekit.solvers.bounds import paths
from routekit.solvers.bounds.paths import shortest_paths
from tests.oracle.random_instances import mixed_instance
from tests.solvers.bounds.runs import without_matrix


def by_definition(problem):
    times = problem.matrix.copy()
    for via in range(1, problem.size):
        times = np.minimum(times, times[:, [via]] + problem.service[via] + times[via])
    return times


def samples():
    for seed in range(150):
        instance = mixed_instance(seed, most=12)
        problem = rk.Problem.from_instance(instance)
        cities = np.random.default_rng(seed).permutation(problem.size)[: 1 + seed % 12]
        yield instance, problem, cities, by_definition(problem)[np.ix_(cities, cities)]


def test_paths_over_a_matrix_are_exact():
    for _, problem, cities, exact in samples():
        np.testing.assert_allclose(shortest_paths(problem, cities), exact, rtol=1e-12)


@pytest.mark.parametrize("most_exact", [0, 100])
@pytest.mark.parametrize("steps", [0, 3, 1000])
def test_landmarks_and_early_stops_only_lower_the_paths(monkeypatch, most_exact, steps):
    monkeypatch.setattr(paths, "MAX_CITIES_EXACT", most_exact)
    monkeypatch.setattr(paths, "CELLS_PER_CALL", 0)
    for _, problem, cities, exact in samples():
        calls = count()
        found = shortest_paths(problem, cities, lambda calls=calls: next(calls) >= steps)
        assert (found <= exact * (1 + 1e-12)).all(), problem.name


def test_estimates_from_coordinates_lie_below_the_paths():
    for instance, problem, cities, exact in samples():
        found = shortest_paths(without_matrix(instance), cities)
        assert (found <= exact * (1 + 1e-12)).all(), problem.name


def test_detours_that_gain_by_rounding_are_allowed_for():
    cities = [{"id": str(i), "x": 1.49 * i, "y": 0} for i in range(40)]
    instance = rk.Instance(salesmen=1, depot="0", cities=cities, metric="euc_2d")
    assert 37 <= shortest_paths(without_matrix(instance), [0, 39])[0, 1] <= 39
