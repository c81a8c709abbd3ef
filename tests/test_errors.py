"""The public exceptions."""

import pickle

import pytest

import routekit as rk


@pytest.mark.parametrize(
    "error",
    [
        rk.InputError(["no depot", "no cities"], "day.json"),
        rk.InvalidPlan(["'a' is visited twice", "'b' is not visited"]),
        rk.Disagreement("a bound lies above a plan"),
        rk.Interrupted([1, 2]),
    ],
    ids=lambda error: type(error).__name__,
)
def test_an_exception_comes_whole_from_another_process(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
