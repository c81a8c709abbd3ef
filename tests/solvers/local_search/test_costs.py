"""Costs and acceptance, against values worked out by hand."""

from math import e, log

import pytest

import routekit as rk
from routekit.schema.instance import parse_instance
from routekit.solvers.local_search.annealer import Annealer, prepare
from routekit.solvers.local_search.data import build_data
from routekit.solvers.local_search.state import Settings
from tests.solvers.local_search.probes import cost_and_threshold, insert_if_safe, remove

SETTINGS = Settings(
    temperature=5.0,
    softness=7.0,
    makespan_weight=2.0,
    travel_weight=0.5,
    ramp=1.0,
    wait_weight=1.0,
    mean_removed=1.0,
    neighbours=0,
    retiming=0,
)


def one_city_each(rule):
    """One salesman goes 10 to city 1, and the other 3 to city 2, which waits for city 1."""
    cities = [{"id": f"c{n}", "x": x, "y": 0} for n, x in enumerate((0, 10, 3))]
    fields = {"name": "line", "depot": "c0", "salesmen": 2, "metric": "euclidean", "rule": rule}
    instance = parse_instance({**fields, "cities": cities, "precedences": [("c1", "c2")]})
    problem = rk.Problem.from_instance(instance)
    prepare()
    data = build_data(problem)
    annealer = Annealer(problem, data, seed=0)
    assert annealer.start_from([[1], [2]], SETTINGS)
    annealer.anneal(SETTINGS, 0)
    return data, annealer.state


@pytest.mark.parametrize("city", [1, 2])
@pytest.mark.parametrize(("rule", "waiting"), [("depart", 10), ("arrive", 7)])
def test_an_insertion_pays_for_its_own_wait_and_its_successors(rule, waiting, city):
    data, state = one_city_each(rule)
    remove(data, state, city)
    assert insert_if_safe(data, state, city, city - 1, 0)[1].waiting == waiting


def test_the_cost_is_a_soft_maximum_plus_travel():
    _, state = one_city_each("arrive")
    # The routes finish at 20 and 13, one softness apart.
    expected = 2 * (20 + 7 * log(1 + 1 / e)) + 0.5 * 26
    assert cost_and_threshold(state, SETTINGS)[0] == pytest.approx(expected)


def test_a_plan_worse_by_the_temperature_is_accepted_once_in_e_tries():
    _, state = one_city_each("arrive")
    draws = [cost_and_threshold(state, SETTINGS) for _ in range(2_000)]
    accepted = sum(cost + SETTINGS.temperature <= threshold for cost, threshold in draws)
    assert accepted / len(draws) == pytest.approx(1 / e, abs=0.04)
