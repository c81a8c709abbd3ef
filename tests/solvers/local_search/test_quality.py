"""What a fixed number of iterations reaches, whatever the machine's speed.

A reference is the best of two runs of 250,000 steps. Over four sets of seeds, the two small
instances reached theirs, and the others stayed within 3.7% and 1.9%.
"""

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
        (scattered(30, 2), 5995.3, 1.005),
        (scattered(45, 3, rule="arrive"), 4363.3, 1.005),
        (scattered(150, 5), 5193.9, 1.05),
        (scattered(200, 3, precedences=[]), 7976.0, 1.025),
    ],
    ids=["depart", "arrive", "five salesmen", "no precedence"],
)
def test_ten_thousand_steps_come_close_to_the_best_known(instance, reference, allowed):
    assert mean_makespan(instance, 10_000) <= allowed * reference
