from itertools import count

import pytest

import routekit as rk
from routekit.core.timing import schedule_named
from routekit.solvers.bounds.heads_and_tails import heads_and_tails, usable_arcs
from routekit.solvers.bounds.quick import cheapest_legs_bound
from tests.oracle.brute_force import valid_plans
from tests.oracle.cases import load_case
from tests.oracle.random_instances import mixed_instance
from tests.oracle.working_days import working_day
from tests.solvers.bounds.checks import legs_of

SLACK = 1 + 1e-9


def stopping_after(steps):
    calls = count()
    return lambda: next(calls) >= steps


@pytest.mark.parametrize("steps", [2, 7, 100])
@pytest.mark.parametrize("draw", [mixed_instance, working_day])
def test_every_valid_plan_lies_within_heads_and_tails_even_if_cut_short(draw, steps):
    for seed in range(150):
        instance = draw(seed, most=5)
        problem = rk.Problem.from_instance(instance)
        times = heads_and_tails(problem, stopping_after(steps))
        for routes in valid_plans(instance):
            plan = schedule_named(problem, routes)
            horizon = plan.makespan * SLACK
            assert (times.head <= [done * SLACK for done in plan.done]).all(), seed
            assert (plan.done + times.tail <= horizon).all(), seed
            assert cheapest_legs_bound(problem, times) <= horizon, seed
            usable = usable_arcs(problem, times, horizon)
            assert all(usable[leg] for leg in legs_of(problem, plan)), seed


@pytest.mark.parametrize(("name", "bound"), [("wait-depart", 30), ("wait-arrive", 20)])
def test_the_rule_decides_what_must_follow_a_head_office(name, bound):
    assert heads_and_tails(rk.Problem.from_instance(load_case(name))).bound == bound


def test_a_city_without_a_way_back_is_named():
    matrix = [[0, 1, 1], [1, 0, 1], [None, None, 0]]
    instance = rk.Instance.from_matrix(matrix, salesmen=1, ids=["D", "A", "Trap"])
    result = rk.solve(instance)
    assert result.status == "infeasible"
    assert "from 'Trap' back to the depot" in result.reason
