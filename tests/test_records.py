"""The plans that the docs publish as records."""

import json
import warnings

import pytest

import routekit as rk
from benchmarks import records
from tests.oracle.brute_force import time_plan


def instance_of(name, data):
    if name.startswith("MS"):
        return rk.load_instance(data / "multidepot" / f"{name}.json")
    if (path := data / "tsptw" / f"{name}.txt").exists():
        with warnings.catch_warnings(action="ignore", category=rk.InputWarning):
            return rk.load_instance(path)
    file, salesmen = name.split("-m")
    metric = "att" if file.startswith("att") else "euclidean"
    return rk.load_instance(data / "tsplib" / f"{file}.tsp", salesmen=int(salesmen), metric=metric)


@pytest.mark.parametrize("path", sorted(records.RECORDS.glob("*.json")), ids=lambda path: path.stem)
def test_a_kept_plan_has_the_makespan_that_it_states(path, data_root):
    kept, instance = json.loads(path.read_text()), instance_of(path.stem, data_root / "data")
    assert time_plan(instance, kept["routes"]) == pytest.approx(kept["makespan"], abs=1e-6)
    assert rk.check(instance, path).valid
    assert kept["proved"] or kept["makespan"] < kept["published"]


def test_only_news_is_kept_and_never_for_a_worse_plan(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "RECORDS", tmp_path)
    instance, path = rk.generate_instance(cities=9, seed=1), tmp_path / "map-m2.json"
    poor, best = rk.solve(instance, "algorithm-1"), rk.solve(instance)
    records.keep_if_news("map/2", instance, best, best.makespan, is_proven=True)
    records.keep_if_news("map/2", instance, poor, poor.makespan)
    assert not path.exists()
    for result in (poor, best, poor):
        records.keep_if_news("map/2", instance, result, poor.makespan + 1)
    assert json.loads(path.read_text())["makespan"] == best.makespan < poor.makespan
    with pytest.raises(SystemExit, match="the oracle times the plan"):
        records.keep_if_news("map/2", instance, best.model_copy(update={"makespan": 1.0}), 2.0)
