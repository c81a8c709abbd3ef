"""The files of instances/ load, and each feature's example shows what its README says."""

import json
from pathlib import Path

import numpy as np
import pytest

from routekit import load_instance, solve
from routekit.core.problem import Problem
from routekit.schema.clock import on_clock
from routekit.schema.instance import parse_instance
from tests.oracle.brute_force import optimum, time_plan, valid_plans

INSTANCES = Path(__file__).parents[2] / "instances"
README = (INSTANCES / "README.md").read_text(encoding="utf-8")


def load(path):
    return parse_instance(json.loads(path.read_text(encoding="utf-8")))


def without_service(instance):
    cities = [city.model_copy(update={"service": 0}) for city in instance.cities]
    return instance.replace(cities=cities)


def averaged(instance):
    matrix = np.array(instance.matrix)
    return instance.replace(matrix=((matrix + matrix.T) / 2).tolist())


def with_everyone_busy(instance):
    return min(time_plan(instance, plan) for plan in valid_plans(instance) if all(plan))


def with_a_plain_team(instance):
    cities = [city for city in instance.cities if city.id not in instance.bases[1:]]
    return optimum(instance.replace(team=[], cities=cities))[0]


def with_plain_stops(instance):
    cities = [{"id": city.id, "x": city.x, "y": city.y} for city in instance.cities]
    return optimum(instance.replace(cities=cities))[0]


OPTIMUM_WITHOUT = {
    "arrive-rule": lambda instance: optimum(instance.replace(rule="depart"))[0],
    "service": lambda instance: optimum(without_service(instance))[0],
    "precedence-graph": lambda instance: optimum(instance.replace(precedences=[]))[0],
    "closed-roads": lambda instance: optimum(instance.replace(matrix=None))[0],
    "open-routes": lambda instance: optimum(instance.replace(open_routes=False))[0],
    "asymmetric-matrix": lambda instance: optimum(averaged(instance))[0],
    "idle-salesman": with_everyone_busy,
    **dict.fromkeys(("own-start", "shifts", "capacity", "stop-counts", "first"), with_a_plain_team),
    **dict.fromkeys(("time-windows", "skills"), with_plain_stops),
    "together": lambda instance: optimum(instance.replace(together=[]))[0],
    "delay": lambda instance: optimum(instance.replace(precedences=[("east", "far east")]))[0],
    "now": lambda instance: optimum(instance.replace(now=None))[0],
}


@pytest.mark.parametrize("path", sorted(INSTANCES.rglob("*.json")), ids=lambda path: path.stem)
def test_it_loads_and_is_described(path):
    assert Problem.from_instance(load(path)).name == path.stem
    assert f"`{path.name}`" in README


@pytest.mark.parametrize(("name", "cities"), [("malopolska-14", 14), ("poland-29", 29)])
def test_every_town_is_in_a_named_company(name, cities):
    instance = load(INSTANCES / f"{name}.json")
    assert (len(instance.cities), instance.salesmen) == (cities, 2)
    assert sum(1 + len(each.branches) for each in instance.companies if each.name) == cities - 1


@pytest.mark.parametrize("name", OPTIMUM_WITHOUT)
def test_the_feature_changes_the_optimum_as_stated(name):
    instance = load(INSTANCES / "features" / f"{name}.json")
    with_it, without = optimum(instance)[0], OPTIMUM_WITHOUT[name](instance)
    assert abs(with_it - without) > 0.1 * with_it
    (row,) = [line for line in README.splitlines() if line.startswith(f"| `{name}.json`")]
    assert f"| {with_it:.4g} | {without:.4g} " in row


@pytest.mark.filterwarnings("ignore::routekit.InputWarning")
def test_the_workbook_is_proved_as_the_walk_through_says():
    day = load_instance(INSTANCES / "service-day.xlsx")
    result = solve(day, "state-space", time_limit=60)
    assert result.status == "optimal"
    assert time_plan(day, result.routes) == pytest.approx(result.makespan)
    page = (INSTANCES.parent / "docs/sheets.md").read_text(encoding="utf-8")
    assert f"is home at {on_clock(day.clock, result.makespan)}" in page
