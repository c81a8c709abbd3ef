import pickle
from pathlib import Path

import pytest

import routekit as rk
from routekit.core.timing import schedule
from routekit.generate.layouts import random_instance
from routekit.solvers.construction import NAMED_POLICIES, trace_policy
from tests.solvers.construction import plain_reading
from tests.solvers.construction.examples import mixed_instance, on_a_line

INSTANCE = random_instance(12, 2, seed=1)
EXAMPLE = f"{Path(__file__).parents[3] / 'models' / 'my_rule.py'}:near_and_large"


@rk.Policy
def farthest(g):
    return g.a_min


def by_name(goal):
    return goal.a_min


def by_type(g: rk.Goal):
    return g.a_min


def by_text(g: "rk.Goal", weight=2):
    return weight * g.a_min


@pytest.mark.parametrize("rule", [farthest, by_name, by_type, by_text])
def test_a_rule_is_a_method_with_its_name_and_a_trace(rule):
    result = rk.solve(INSTANCE, rule)
    assert result.method == rule.__name__
    assert result.routes == rk.trace(INSTANCE, rule).routes == rk.solve(INSTANCE, farthest).routes


def test_a_decorated_rule_can_be_pickled():
    assert pickle.loads(pickle.dumps(farthest)) is farthest


@pytest.mark.parametrize("method", [*NAMED_POLICIES, EXAMPLE])
def test_named_policies_and_files_have_a_trace(method):
    assert rk.trace(INSTANCE, method).routes == rk.solve(INSTANCE, method).routes


@pytest.mark.parametrize("source", ["rule = 1 / 0", "def rule(goal):\n    print('x')\n    1 / 0"])
def test_a_faulty_rule_is_explained(source, tmp_path, capsys):
    (file := tmp_path / "mine.py").write_text(source)
    assert rk.solve(INSTANCE, f"{file}:rule").status == "failed"
    with pytest.raises(rk.InputError, match=r"ZeroDivisionError.*mine.py, line"):
        rk.trace(INSTANCE, f"{file}:rule")
    assert not capsys.readouterr().out


@pytest.mark.parametrize("method", ["beam", lambda problem: None, 3])
def test_other_methods_have_no_trace(method):
    with pytest.raises(rk.InputError, match="has no trace"):
        rk.trace(INSTANCE, method)


def test_every_rule_copes_with_zeros_and_closed_roads():
    for seed in range(40):
        problem = rk.Problem.from_instance(mixed_instance(seed))
        for policy in NAMED_POLICIES.values():
            if (routes := policy.construct(problem)) is not None:
                schedule(problem, routes)


@pytest.mark.parametrize("goals", ["free", "salesmen"])
def test_the_literal_reading_agrees_with_a_plain_one(goals):
    for seed in range(200):
        instance = mixed_instance(seed)
        problem = rk.Problem.from_instance(instance)
        routes = rk.Policy(goals=goals, literal=True).construct(problem)
        expected = plain_reading.construct(instance, goals, literal=True)
        assert (routes and problem.named(routes)) == expected, seed


def test_read_literally_a_taken_goal_idles_a_salesman():
    event = trace_policy(on_a_line(), NAMED_POLICIES["algorithm-1-literal"]).events[1]
    best = event.goals[0]
    assert (best.head_office, best.open_cities, best.status) == ("A", [], "selected")
    assert [decision.action for decision in event.decisions] == ["wait", "continue"]
