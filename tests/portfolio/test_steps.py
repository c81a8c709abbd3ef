import pytest

import routekit as rk
from routekit.generate.layouts import random_instance
from tests.oracle.brute_force import optimum
from tests.oracle.engines import agrees
from tests.oracle.random_instances import mixed_instance


@pytest.mark.parametrize("method", ["auto", "state-space"])
def test_it_equals_brute_force(method):
    for seed in range(1000, 1100):
        instance = mixed_instance(seed)
        best = optimum(instance)
        result = rk.solve(instance, method, hint="none" if seed % 2 else None)
        assert agrees(result, best and best[0]), seed


def test_the_engines_agree_in_a_comparison():
    rows = rk.compare(random_instance(13, 3, seed=5, rule="arrive"), time_limit=60).results
    exact = {row.method: (row.status, row.makespan) for row in rows[-2:]}
    assert exact["cp-sat"] == exact["state-space"]
    assert exact["cp-sat"][0] == "optimal"


def test_a_large_instance_skips_the_exact_rows_and_still_gets_a_bound():
    comparison = rk.compare(random_instance(2_100, 5, seed=1), time_limit=0.5)
    statuses = {row.method: row.status for row in comparison.results}
    assert (statuses["cp-sat"], statuses["state-space"]) == ("skipped", "skipped")
    assert 0 < comparison.lower_bound < comparison.best_result.makespan
