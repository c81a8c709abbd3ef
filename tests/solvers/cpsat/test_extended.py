"""`CpSatModel.solve`, under constraints of the user's."""

import random

import pytest

import routekit as rk
from routekit.core.problem import Problem
from routekit.core.timetable import check_routes
from routekit.generate.layouts import random_instance
from tests.oracle.brute_force import time_plan, valid_plans
from tests.oracle.random_instances import mixed_instance


def on_a_line(salesmen=1, service=0, rule="depart"):
    places = {"D": 0, "A": 10, "B": 20, "C": -5}
    cities = [rk.City(id=name, x=x, y=0, service=service if x else 0) for name, x in places.items()]
    return rk.Instance(salesmen=salesmen, depot="D", cities=cities, rule=rule)


@pytest.mark.parametrize("rule", ["depart", "arrive"])
@pytest.mark.parametrize("salesmen", [1, 2])
def test_a_forced_wait_is_kept_and_no_other(salesmen, rule):
    instance = on_a_line(salesmen, service=2, rule=rule)
    model = rk.CpSatModel(instance, horizon=1000)
    model.model.add(model.done["B"] >= model.ticks(500))
    result = model.solve(workers=1)
    assert (result.status, result.makespan, result.held_until) == ("optimal", 520, {"B": 498})
    assert rk.check(instance, result).makespan < 100
    timed = check_routes(Problem.from_instance(instance), result.routes, result.held_until)
    [stop] = [stop for tour in timed.timetable for stop in tour.stops if stop.wait]
    assert (timed.makespan, timed.critical_chain) == (520, ["B"])
    assert (stop.city, stop.start, stop.done, stop.waited_for) == ("B", 498, 500, None)


def test_a_horizon_too_short_is_named():
    model = rk.CpSatModel(on_a_line())
    model.model.add(model.done["B"] >= 500)
    result = model.solve()
    assert result.status == "infeasible"
    assert "within its horizon, 85" in result.reason


def test_solving_leaves_the_model_as_it_was():
    model = rk.CpSatModel(on_a_line(2))
    text = str(model.model.proto)
    assert model.solve(hint="nearest-neighbour").makespan == 40
    assert str(model.model.proto) == text
    model.model.add(model.before("B", "C") == 1)
    assert model.solve().makespan == 50


def test_a_hint_that_breaks_a_constraint_is_not_the_answer():
    model = rk.CpSatModel(on_a_line(2))
    model.model.add_bool_and(model.serves[1, "B"], model.serves[1, "C"])
    result = model.solve(hint=[["A", "B"], ["C"]])
    assert (result.status, result.makespan, result.routes[0]) == ("optimal", 50, [])


def test_another_objective_gives_no_bound_on_the_makespan():
    model = rk.CpSatModel(on_a_line(2))
    model.model.minimize(model.total_travel + 1000 * model.done["B"])
    result = model.solve()
    assert (result.status, result.lower_bound, result.held_until) == ("feasible", None, None)
    assert result.total_travel == 50
    assert any("objective" in note for note in result.notes)


def test_a_makespan_held_up_is_no_disagreement():
    model = rk.CpSatModel(on_a_line(2), horizon=100)
    model.model.add(model.makespan >= 70)
    result = model.solve()
    assert (result.status, result.makespan) == ("optimal", 70)


def test_ticks_are_exact_for_decimals():
    model = rk.CpSatModel(rk.Instance.from_matrix([[0, 0.29], [0.58, 0]], salesmen=1))
    assert (model.scale, model.ticks(0.29), model.ticks(0.299)) == (100, 29, 29)


def test_a_wait_on_a_coarse_grid_is_still_proved():
    far = 2**40
    matrix = [[0, far, far + 1], [far + 3, 0, far], [far + 2, far, 0]]
    model = rk.CpSatModel(rk.Instance.from_matrix(matrix, salesmen=1), horizon=16 * far)
    model.model.add(model.done["1"] >= model.ticks(8 * far))
    result = model.solve(workers=1)
    assert (result.status, result.makespan) == ("optimal", 9 * far + 3)


@pytest.mark.parametrize("seed", range(60))
def test_it_equals_brute_force_under_an_added_order(seed):
    instance = mixed_instance(seed, least=3, most=6)
    model = rk.CpSatModel(instance)
    a, b = random.Random(seed).sample(sorted(model.done), 2)
    model.model.add(model.before(a, b) == 1)
    times = [
        time_plan(instance, plan)
        for plan in valid_plans(instance)
        if any(a in route and b in route[route.index(a) :] for route in plan)
    ]
    result = model.solve(workers=1)
    assert result.status == ("optimal" if times else "infeasible")
    if times:
        assert result.makespan == pytest.approx(min(times), rel=1e-6, abs=0)
        assert result.held_until is None


def test_from_nothing_it_agrees_with_the_exact_searches_beyond_brute_force():
    instance = random_instance(14, 3, seed=2)
    result = rk.CpSatModel(instance).solve(60, workers=1)
    assert (result.status, result.makespan) == ("optimal", rk.solve(instance).makespan)
