from pathlib import Path

import pytest

import routekit as rk
from tests.oracle.brute_force import optimum

INSTANCES = Path(__file__).parents[3] / "instances"


@pytest.mark.parametrize("method", ["algorithm-1", "algorithm-2", "nearest-neighbour"])
def test_the_ratio_is_as_the_readme_says(method):
    instance = rk.load_instance(INSTANCES / "worst" / f"{method}.json")
    assert len(instance.cities) <= 10 and (instance.salesmen, instance.metric) == (2, "euclidean")
    if len(instance.cities) <= 8:
        best = optimum(instance)[0]
    else:
        proven = rk.solve(instance, "cp-sat", hint="none", workers=1, time_limit=60)
        assert proven.status == "optimal"
        best = proven.makespan
    makespan = rk.solve(instance, method).makespan
    assert makespan / best >= 2.2
    row = f"| {len(instance.cities)} | {makespan:.2f} | {best:.2f} | {makespan / best:.3f} |"
    assert f"| `{method}.json` {row}" in (INSTANCES / "README.md").read_text(encoding="utf-8")
