from random import Random

import numpy as np
import pytest

import routekit as rk
from routekit.experiments.stress.candidates import random_candidate, rearranged
from routekit.solvers import enumeration as exact
from tests.oracle.brute_force import optimum, time_plan


@pytest.mark.parametrize("rule", ["depart", "arrive"])
@pytest.mark.parametrize("salesmen", [1, 2, 3, 9])
def test_it_agrees_with_brute_force(salesmen, rule):
    exact.prepare()
    random = Random(salesmen)
    for trial in range(30):
        candidate = rearranged(random_candidate(random.randint(2, 6), random), 1.0, 7, random)
        if trial % 2:
            # Ties, and cities in one place.
            candidate = candidate.at((round(2 * x), round(2 * y)) for x, y in candidate.points)
        instance, problem = (
            candidate.instance("x", salesmen, rule),
            candidate.problem(salesmen, rule),
        )
        read = rk.Problem.from_instance(instance)
        assert read.companies == problem.companies and np.array_equal(read.matrix, problem.matrix)
        makespan, routes = exact.optimum(problem)
        assert makespan == pytest.approx(optimum(instance)[0])
        assert makespan == pytest.approx(time_plan(instance, problem.named(routes)))
        assert exact.optimum(problem, makespan * 0.999) is None
