"""A rule that nobody has declared is never passed over in silence."""

import pytest

import routekit as rk
from routekit.core import rules
from routekit.generate.layouts import random_instance
from routekit.portfolio.registry import BUILT_IN, VARIANTS

INSTANCE = random_instance(8, 2, seed=3)


@pytest.fixture(autouse=True)
def _invent_a_rule():
    rules.RULES.append(rules.Rule("lunch", (), lambda problem: problem.name == INSTANCE.name))
    yield
    rules.RULES.pop()


@pytest.mark.parametrize("method", [*BUILT_IN, *VARIANTS])
def test_every_method_is_skipped_with_its_name(method):
    result = rk.solve(INSTANCE, method, time_limit=1)
    assert (result.status, result.lower_bound) == ("skipped", None)
    assert "'lunch'" in result.reason


def test_an_instance_that_does_not_use_it_is_solved():
    assert rk.solve(INSTANCE.replace(name="other")).status == "optimal"


def test_a_comparison_has_no_bound_even_if_a_users_method_claims_one():
    def mine(problem):
        return rk.Outcome([problem.precedence.order[1:]], lower_bound=1)

    comparison = rk.compare(INSTANCE, [mine, "cp-sat", "auto"], time_limit=1)
    assert (comparison.best, comparison.lower_bound) == ("mine", None)
    assert "'lunch'" in comparison.results[0].notes[0]


def test_the_cp_sat_model_is_refused():
    with pytest.raises(rk.InputError, match="'lunch'"):
        rk.CpSatModel(INSTANCE)
