"""Format 2 in both models, and on grids so coarse that they allow plans which are invalid."""

import random

import pytest
from ortools.sat.python import cp_model

import routekit as rk
from routekit.portfolio.method import Method
from routekit.solvers.cpsat.search import search
from tests.oracle.brute_force import optimum, time_plan, valid_plans
from tests.oracle.cases import EXPECTED_DAYS, load_case
from tests.oracle.engines import agrees, run
from tests.oracle.working_days import working_day
from tests.solvers.cpsat.test_model import solved

# No seed and no bound may do the model's work for it.
ALONE = Method("cp-sat alone", lambda problem, limits, start: search(problem, limits))
HAIR = 1e-7


@pytest.fixture(params=["order model", "arc model"])
def either_model(request, monkeypatch):
    if request.param == "arc model":
        monkeypatch.setattr("routekit.solvers.cpsat.model.MAX_CITIES_ORDERED", 0)


@pytest.fixture
def coarse_grid(monkeypatch):
    for module in ("grid", "frame"):
        monkeypatch.setattr(f"routekit.solvers.cpsat.{module}.MAX_TICKS", 16)


def least(instance):
    return (optimum(instance) or [None])[0]


def on_a_line(team, **stops):
    cities = [{"id": name, "y": 0, **keys} for name, keys in {"D": {"x": 0}, **stops}.items()]
    return rk.Instance(depot="D", team=team, cities=cities, metric="euclidean")


@pytest.mark.parametrize("name", EXPECTED_DAYS)
def test_each_rules_trap_gets_its_answer(name, either_model):
    instance, expected = load_case(f"rules/{name}"), EXPECTED_DAYS[name]["makespan"]
    assert agrees(rk.solve(instance, "cp-sat", hint="none"), expected)
    assert agrees(rk.CpSatModel(instance).solve(workers=1), expected)


def test_it_equals_brute_force(either_model):
    for seed in range(50):
        instance = working_day(seed, most=6)
        hint = next(valid_plans(instance), None) if seed % 3 == 0 else None
        result = rk.solve(instance, "cp-sat", hint=hint or "none", workers=1 + seed % 2)
        assert agrees(result, least(instance)), seed


def test_a_coarse_grid_proves_the_same(either_model, coarse_grid):
    for seed in range(100, 125):
        instance = working_day(seed, least=4, most=5)
        assert agrees(run(ALONE, instance), least(instance)), seed


def test_every_hint_is_complete_and_feasible(either_model):
    hinted = 0
    for seed in range(80):
        instance = working_day(seed, most=6)
        if not (plans := list(valid_plans(instance))):
            continue
        plan = random.Random(seed).choice(plans)
        model = rk.CpSatModel(instance, horizon=rk.check(instance, plan).makespan)
        model.hint(plan)
        if seed % 2:
            assert len(model.serves) == instance.salesmen * len(model.done)
        proto = model.model.proto
        unhinted = set(range(len(proto.variables))) - set(proto.solution_hint.vars)
        assert all(len(set(proto.variables[index].domain)) == 1 for index in unhinted), seed
        status, solver = solved(model, fix_variables_to_their_hinted_value=True)
        assert status == cp_model.OPTIMAL, seed
        assert time_plan(instance, model.plan(solver).routes) == time_plan(instance, plan), seed
        hinted += 1
    assert hinted > 40


@pytest.mark.parametrize(("shortfall", "makespan"), [(0, 2), (1e-10, 2), (HAIR, None)])
@pytest.mark.parametrize("limit", ["window", "shift", "capacity"])
def test_a_limit_holds_to_its_slack_and_no_further(limit, shortfall, makespan, coarse_grid):
    near = 1 - shortfall
    man = {"shift": {"latest": 2 * near}, "capacity": {"capacity": 2 / 3 * near}}.get(limit, {})
    stop = {"demand": 1 / 3, **({"latest": near} if limit == "window" else {})}
    instance = on_a_line([man], A={"x": 1 / 3, "demand": 1 / 3}, B={"x": 1, **stop})
    assert agrees(run(ALONE, instance), makespan)


@pytest.mark.parametrize("late", [0, 1])
def test_salesmen_whom_only_the_grid_makes_alike_stay_apart(late, either_model, coarse_grid):
    team = [{"earliest": 1 / 3 + 0.001 * (k == late)} for k in range(2)]
    result = run(ALONE, on_a_line(team, A={"x": 10}, B={"x": -1}))
    assert agrees(result, 20 + 1 / 3)
    assert result.routes[late] == ["B"]


def test_a_users_constraints_join_the_rules(either_model):
    instance = on_a_line([{}, {"earliest": 100}], A={"x": 10, "earliest": 50}, B={"x": 20})
    model = rk.CpSatModel(instance)
    result = model.solve()
    assert (result.makespan, result.routes, result.held_until) == (60, [["B", "A"], []], None)
    model.model.add(model.before("A", "B") == 1)
    assert model.solve().makespan == 80
    model.model.add(model.serves[1, "A"] == 1)
    rows = rk.compare(instance, [model, "cp-sat"]).results
    assert [(row.status, row.makespan) for row in rows] == [("optimal", 140), ("optimal", 60)]


def test_a_forced_wait_may_not_make_a_later_stop_late():
    stops = {"A": {"x": 1}, "B": {"x": 1 + 1 / 3, "latest": 4 + 1 / 3 - HAIR}}
    model = rk.CpSatModel(on_a_line([{}], **stops), horizon=1000)
    model.model.add(model.done["A"] >= model.ticks(4))
    model.model.add(model.before("A", "B") == 1)
    assert model.solve(workers=1).status == "infeasible"


def test_a_plan_that_only_the_grid_allows_is_not_handed_out(coarse_grid):
    stops = {"A": {"x": 1, "demand": 1 / 3}, "B": {"x": 2, "demand": 1 / 3}}
    model = rk.CpSatModel(on_a_line([{"capacity": 2 / 3 - HAIR}], **stops))
    with pytest.raises(ValueError, match="capacity"):
        model.plan(solved(model)[1])
