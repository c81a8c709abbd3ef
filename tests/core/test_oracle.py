"""The oracles judge everything else, so they are checked first."""

import pytest

from tests.oracle.brute_force import arrangements, optimum, time_plan, valid_plans
from tests.oracle.cases import EXPECTED, load_case
from tests.oracle.random_instances import mixed_instance


@pytest.mark.parametrize("name", EXPECTED)
def test_it_gives_the_known_answers(name):
    instance, expected = load_case(name), EXPECTED[name]
    found = optimum(instance)
    if expected["optimum"] is None:
        assert found is None
    else:
        assert found[0] == pytest.approx(expected["optimum"])
        assert time_plan(instance, expected["routes"]) == pytest.approx(found[0])


def test_arrangements_are_counted_by_the_lah_numbers():
    counts = [len(list(arrangements("abcd", most))) for most in (1, 2, 3, 4)]
    assert counts == [24, 24 + 36, 24 + 36 + 12, 24 + 36 + 12 + 1]


def test_the_cuts_of_the_search_lose_no_optimum():
    for seed in range(200):
        instance = mixed_instance(seed, most=6)
        makespans = [time_plan(instance, plan) for plan in valid_plans(instance)]
        makespan, routes = optimum(instance) or (None, None)
        assert makespan == min(makespans, default=None), seed
        if routes is not None:
            assert len(routes) == instance.salesmen
            assert time_plan(instance, routes) == makespan


def test_mixed_instances_cover_the_features():
    instances = [mixed_instance(seed) for seed in range(300)]
    assert {len(each.cities) for each in instances} == set(range(1, 8))
    assert {each.salesmen for each in instances} == set(range(1, 6))
    assert len({each.metric for each in instances}) == 8
    assert len({(each.rule, each.open_routes, bool(each.precedences)) for each in instances}) == 8
    answers = [optimum(each) for each in instances if len(each.cities) > 2]
    assert 3 <= answers.count(None) <= 45
    assert any(answer and answer[0] == 0 for answer in answers)


def test_mixed_instances_repeat_at_any_size():
    assert mixed_instance(3, 60, 60) == mixed_instance(3, 60, 60)
    assert all(len(mixed_instance(seed, 60, 60).cities) == 60 for seed in range(10))
