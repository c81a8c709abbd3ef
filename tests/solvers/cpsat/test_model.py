import random
from itertools import combinations, pairwise

import pytest
from ortools.sat.python import cp_model

import routekit as rk
from tests.oracle.brute_force import time_plan, valid_plans
from tests.oracle.cases import load_case
from tests.oracle.random_instances import mixed_instance


def solved(model, **parameters):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    return solver.solve(model.model), solver


@pytest.mark.parametrize("tight", [False, True])
def test_every_hint_is_complete_and_feasible(tight):
    hinted = 0
    for seed in range(150):
        instance = mixed_instance(seed, most=6)
        plans = list(valid_plans(instance))
        if not plans:
            continue
        plan = random.Random(seed).choice(plans)
        horizon = rk.check(instance, plan).makespan if tight else None
        model = rk.CpSatModel(instance, horizon=horizon)
        model.hint(plan)
        model.hint(plan)
        proto = model.model.proto
        assert sorted(proto.solution_hint.vars) == list(range(len(proto.variables))), seed
        status, solver = solved(model, fix_variables_to_their_hinted_value=True)
        assert status == cp_model.OPTIMAL, seed
        assert sorted(model.plan(solver).routes) == sorted(plan), seed
        assert model.lower_bound(solver.objective_value) <= time_plan(instance, plan) * (1 + 1e-9)
        hinted += 1
    assert hinted > 100


def test_a_constraint_of_the_user_changes_the_plan():
    instance = load_case("wait-arrive")
    model = rk.CpSatModel(instance)
    model.model.add(model.arcs["H", "B"] == 1)
    _, solver = solved(model)
    assert model.plan(solver).routes == [["H", "B"], []]


def test_the_model_can_be_exported(tmp_path):
    rk.CpSatModel(load_case("wait-depart")).model.export_to_file(str(tmp_path / "model.txt"))
    assert "done[H]" in (tmp_path / "model.txt").read_text()


def test_an_unfit_hint_is_refused():
    instance = load_case("wait-depart")
    with pytest.raises(rk.InputError, match="deadlock"):
        rk.CpSatModel(instance).hint([["B", "H"]])
    with pytest.raises(rk.InputError, match="horizon"):
        rk.CpSatModel(instance, horizon=29).hint([["H"], ["B"]])


def test_there_is_no_plan_without_a_solution():
    model = rk.CpSatModel(load_case("unreachable"))
    status, solver = solved(model)
    assert status == cp_model.INFEASIBLE
    with pytest.raises(ValueError, match="no solution"):
        model.plan(solver)


@pytest.mark.parametrize("seed", range(40))
def test_serves_and_before_mean_what_they_say(seed):
    """Under any numbering of the salesmen, and where times of zero say nothing of the order."""
    instance, rng = mixed_instance(seed, least=3, most=5), random.Random(seed)
    plans = list(valid_plans(instance))
    for plan in rng.sample(plans, min(2, len(plans))):
        routes, model = rng.sample(plan, len(plan)), rk.CpSatModel(instance)
        claims = []
        for man, route in enumerate(routes):
            stops = [instance.depot, *route, instance.depot] if route else []
            model.model.add_bool_and(model.arcs[road] for road in pairwise(stops))
            model.model.add_bool_and(model.serves[man, city] for city in route[:1])
            claims += [model.serves[man, city] for city in route]
            claims += [model.before(*pair) for pair in combinations(route, 2)]
        status, solver = solved(model)
        assert (status, model.plan(solver).routes) == (cp_model.OPTIMAL, routes)
        model.model.add_bool_or(~claim for claim in claims)
        assert solved(model)[0] == cp_model.INFEASIBLE


def test_a_hint_stays_complete_and_keeps_its_numbering_once_serves_is_used():
    model = rk.CpSatModel(load_case("wait-depart"))
    model.hint([[], ["H", "B"]])
    model.model.add(model.serves[1, "H"] == 1)
    _, solver = solved(model, fix_variables_to_their_hinted_value=True)
    assert model.plan(solver).routes == [[], ["H", "B"]]


def test_before_names_a_city_that_it_does_not_know():
    model = rk.CpSatModel(load_case("wait-depart"))
    with pytest.raises(rk.InputError, match="'Z' is no city to visit"):
        model.before("H", "Z")
    with pytest.raises(rk.InputError, match="twice"):
        model.before("H", "H")
