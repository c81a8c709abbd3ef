"""What a fixed number of iterations reaches, whatever the machine's speed."""

from statistics import mean

import pytest

import routekit as rk
from tests.solvers.local_search.instances import scattered


def mean_makespan(instance, iterations):
    options = {"workers": 1, "iterations": iterations, "time_limit": 60}
    return mean(rk.solve(instance, "local-search", seed=n, **options).makespan for n in range(4))


@pytest.mark.parametrize(
    ("instance", "reference", "allowed"),
    [
        (scattered(30, 2), 0, 1),
        (scattered(45, 3, rule="arrive"), 0, 1),
        (scattered(150, 5), 0, 1),
        (scattered(200, 3, precedences=[]), 0, 1),
    ],
    ids=["depart", "arrive", "five salesmen", "no precedence"],
)
def test_ten_thousand_steps_come_close_to_the_best_known(instance, reference, allowed):
    assert mean_makespan(instance, 10_000) <= allowed * reference
