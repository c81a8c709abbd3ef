import numpy as np
import pytest

from routekit.core.precedence import Precedence
from routekit.core.problem import Problem
from routekit.schema.instance import Instance
from tests.oracle.cases import load_case


def test_the_depot_comes_first_and_the_rest_keep_their_order():
    problem = Problem.from_instance(load_case("one-way"))
    assert problem.ids == ("D", "A", "B", "C")
    assert problem.matrix[0].tolist() == [0, 1, np.inf, 4]


def test_a_lone_city_is_a_company():
    problem = Problem.from_instance(load_case("service-chain"))
    assert problem.companies == ((1, (2, 4)), (3, ()))


def test_a_method_cannot_change_the_arrays():
    problem = Problem.from_instance(load_case("service-chain"))
    for array in (problem.matrix, problem.service, problem.precedence.precedes):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_a_fractional_service_time_makes_the_data_fractional():
    for service, integral in ((2, True), (0.5, False)):
        instance = Instance.from_matrix([[0, 1], [None, 0]], salesmen=1, service=[0, service])
        assert Problem.from_instance(instance).integral is integral


def test_implied_and_repeated_pairs_are_dropped_but_still_hold():
    precedence = Precedence(10, [(9, 2), (2, 8), (9, 8), (9, 2)])
    assert precedence.pairs == ((9, 2), (2, 8))
    assert np.argwhere(precedence.precedes).tolist() == [[2, 8], [9, 2], [9, 8]]
