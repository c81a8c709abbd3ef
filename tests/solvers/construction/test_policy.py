import csv
import json
import pickle
from math import inf, nan
from types import SimpleNamespace

import pytest

from routekit.core import travel
from routekit.core.problem import Problem
from routekit.core.timing import schedule
from routekit.errors import InputError
from routekit.generate.layouts import random_instance
from routekit.schema.instance import parse_instance
from routekit.solvers.construction import PAPER_POLICIES, Policy, Process, process
from tests.solvers.construction import plain_reading
from tests.solvers.construction.examples import from_matrix, mixed_instance, on_a_line


def farthest_first(goal):
    return goal.a_min - goal.unvisited_branches


def named_routes(policy, problem):
    routes = policy.construct(problem)
    return None if routes is None else problem.named(routes)


def test_every_reference_value(data_root):
    bench = data_root / "bench"
    rows = list(csv.DictReader((bench / "reference.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        instance = parse_instance(json.loads((bench / row["file"]).read_text()))
        problem = Problem.from_instance(instance)
        for name, policy in PAPER_POLICIES.items():
            makespan = schedule(problem, policy.construct(problem)).makespan
            assert makespan == float(row[name]), (row["file"], name)


@pytest.mark.parametrize("goals", ["free", "salesmen", "all", 1, 3])
def test_agrees_with_a_plain_reading(goals):
    stranded = 0
    for seed in range(500):
        instance = mixed_instance(seed)
        problem = Problem.from_instance(instance)
        routes = Policy(goals=goals).construct(problem)
        expected = plain_reading.construct(instance, goals)
        if expected is None:
            assert routes is None, seed
            stranded += 1
        else:
            assert problem.named(routes) == expected, seed
            schedule(problem, routes)
    assert 20 < stranded < 250


@pytest.mark.parametrize("goals", ["free", 2])
def test_own_priority_agrees_with_a_plain_reading(goals):
    for seed in range(200):
        instance = mixed_instance(seed)
        expected = plain_reading.construct(instance, goals, lambda count, a_min: a_min - count)
        policy = Policy(farthest_first, goals)
        assert named_routes(policy, Problem.from_instance(instance)) == expected, seed


def test_what_a_priority_function_sees():
    problem, seen = on_a_line(salesmen=1), []
    Policy(lambda goal: seen.append(goal) or goal.unvisited_branches).construct(problem)
    a, a1, a2 = (problem.index[name] for name in ("A", "A1", "A2"))
    assert [
        (g.time, g.is_head_office, g.open_cities, g.unvisited_branches, g.a_min, g.free_at)
        for g in seen
        if g.head_office == a
    ] == [
        (0, True, (a,), 2, 2, (0,)),
        (3, False, (a1, a2), 2, 3, (a,)),
        (6, False, (a2,), 1, 1, (a1,)),
    ]
    assert seen[0].problem is problem
    with pytest.raises(AttributeError):
        seen[0].a_min = 0
    with pytest.raises(ValueError, match="read-only"):
        seen[0].state.open[a] = False


@pytest.mark.parametrize("value", [nan, None, "3"])
def test_a_priority_must_be_a_number(value):
    with pytest.raises(InputError, match=r"for the goal of 'A'; it must return a number"):
        Policy(lambda goal: value).construct(on_a_line())


@pytest.mark.parametrize("goals", [0, -1, 1.5, True, None, "salesman", ["free"]])
def test_bad_goal_counts_are_refused(goals):
    with pytest.raises(InputError, match=r"^goals: "):
        Policy(goals=goals)


def test_a_priority_must_be_a_function():
    with pytest.raises(InputError, match="not a function"):
        Policy("nearest")


def test_policies_can_be_pickled():
    for policy in (*PAPER_POLICIES.values(), Policy(farthest_first, 2)):
        assert pickle.loads(pickle.dumps(policy)) == policy


def test_a_policy_is_a_method_that_stops_when_told():
    problem, policy = on_a_line(), Policy()
    assert policy(problem, SimpleNamespace(should_stop=lambda: False)) == policy.construct(problem)
    answers = iter([False, False, True])
    assert policy(problem, SimpleNamespace(should_stop=answers.__next__)) is None


def test_a_salesman_who_waits_at_the_depot_stays_free():
    companies = [{"head_office": 1, "branches": [2, 3]}]
    problem = from_matrix([[1] * 4] * 4, salesmen=2, companies=companies)
    assert Policy().construct(problem) == [[1, 2], [3]]


def test_minus_zero_is_zero():
    matrix = [[0, 1, -0.0, 1], [1] * 4, [1] * 4, [1] * 4]
    problem = from_matrix(matrix, companies=[{"head_office": 2, "branches": [3]}])
    assert Policy().construct(problem) == [[2, 3, 1]]


def test_a_closed_road_home_strands():
    assert Policy().construct(from_matrix([[0, 1], [inf, 0]])) is None
    assert Policy().construct(from_matrix([[0, 1], [inf, 0]], open_routes=True)) == [[1]]


def test_a_trajectory_can_be_resumed_from_any_state():
    rules, policy = Process(on_a_line()), Policy()
    steps = list(policy.steps(rules, rules.initial_state()))
    decisions = [step.decision.tolist() for step in steps]
    for start, step in enumerate(steps):
        assert [s.decision.tolist() for s in policy.steps(rules, step.state)] == decisions[start:]


def test_coordinates_give_the_same_routes_without_a_matrix(monkeypatch):
    instance = random_instance(150, 7, seed=1)
    tabulated = Problem.from_instance(instance)
    expected = [policy.construct(tabulated) for policy in PAPER_POLICIES.values()]
    monkeypatch.setattr(travel, "MAX_CITIES_TABULATED", 0)
    monkeypatch.setattr(process, "MAX_ROADS_AT_ONCE", 1)
    monkeypatch.delattr(Problem, "matrix")
    computed = Problem.from_instance(instance)
    assert [policy.construct(computed) for policy in PAPER_POLICIES.values()] == expected
