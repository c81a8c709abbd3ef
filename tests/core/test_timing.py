import random

import pytest

from routekit.core.problem import Problem
from routekit.core.timing import InvalidPlan, schedule, schedule_named
from routekit.schema.instance import Instance
from tests.oracle.brute_force import Rules
from tests.oracle.cases import EXPECTED, load_case
from tests.oracle.plans import random_plan
from tests.oracle.random_instances import mixed_instance


def violations(instance, routes):
    with pytest.raises(InvalidPlan) as caught:
        schedule_named(Problem.from_instance(instance), routes)
    return caught.value.violations


def damaged(rng, rules, routes):
    """The plan after one slip, which may or may not leave it valid."""
    routes = [list(route) for route in routes]
    route = rng.choice(routes)
    slip = rng.choice(["shuffle", "shuffle", "drop", "add", "split"])
    if slip == "shuffle":
        rng.shuffle(route)
    elif slip == "drop":
        del route[-1:]
    elif slip == "add":
        route.insert(rng.randint(0, len(route)), rng.choice([*rules.stops, rules.depot, "?"]))
    else:
        routes.append(route[1:])
        del route[1:]
    return routes


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name]["routes"]])
def test_known_plans_have_their_makespans(name):
    times = schedule_named(Problem.from_instance(load_case(name)), EXPECTED[name]["routes"])
    assert times.makespan == pytest.approx(EXPECTED[name]["optimum"])


@pytest.mark.parametrize(("most", "instances"), [(7, 400), (60, 30)])
def test_it_agrees_with_the_oracle(most, instances):
    verdicts = []
    for seed in range(instances):
        rng, instance = random.Random(seed), mixed_instance(seed, most=most)
        problem, rules = Problem.from_instance(instance), Rules(instance)
        plans = [random_plan(rng, rules) for _ in range(4)]
        for routes in plans + [damaged(rng, rules, plan) for plan in plans]:
            expected = rules.makespan(routes)
            verdicts.append(expected is not None)
            if expected is None:
                with pytest.raises(InvalidPlan):
                    schedule_named(problem, routes)
            else:
                makespan = schedule_named(problem, routes).makespan
                assert makespan == pytest.approx(expected, rel=1e-9, abs=0), (seed, routes)
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def test_there_is_one_route_per_salesman():
    problem = Problem.from_instance(load_case("wait-depart"))
    assert schedule(problem, [[1, 2]]).routes == ((1, 2), ())
    assert schedule(problem, [[], [1, 2]]).routes == ((), (1, 2))
    assert schedule(problem, [[], [1], [], [2]]).routes == ((1,), (2,))


def test_a_deadlock_is_invalid_even_where_it_takes_no_time():
    (reason,) = violations(load_case("zero-time"), [["B", "H"]])
    assert "'B' -> 'H' -> 'B'" in reason or "'H' -> 'B' -> 'H'" in reason


def test_a_deadlock_across_routes_names_its_cycle_in_order():
    instance = Instance.from_matrix(
        [[0] * 6] * 6, salesmen=2, ids="DabcdX", precedences=[("b", "c"), ("d", "a")]
    )
    (reason,) = violations(instance, [["a", "b", "X"], ["c", "d"]])
    cycle = "".join(reason.split("'")[1::2])
    assert cycle in {"abcda", "bcdab", "cdabc", "dabcd"}


def test_every_reason_is_given():
    assert violations(load_case("one-way"), [["A", "C"], ["A", "D"]]) == [
        "the depot 'D' is in a route; routes leave it out",
        "'A' is visited 2 times",
        "not visited: 'B'",
        "2 routes for 1 salesman",
        "route 1 uses the closed road from 'A' to 'C'",
    ]


def test_an_unknown_city_gets_a_suggestion():
    reasons = violations(load_case("wait-depart"), [["h", "B"]])
    assert reasons == ["unknown city 'h' (did you mean 'H'?)", "not visited: 'H'"]


def test_open_routes_open_the_way_home():
    closed = Instance.from_matrix([[0, 4], [None, 0]], salesmen=1)
    assert violations(closed, [["1"]]) == ["route 1 uses the closed road from '1' to '0'"]
    assert schedule(Problem.from_instance(closed.replace(open_routes=True)), [[1]]).makespan == 4
