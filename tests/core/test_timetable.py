import random
from itertools import pairwise

import pytest

from routekit.core.problem import Problem
from routekit.core.timetable import check_routes
from tests.oracle.brute_force import Rules
from tests.oracle.cases import load_case
from tests.oracle.plans import random_plan
from tests.oracle.random_instances import mixed_instance


def check(instance, routes):
    return check_routes(Problem.from_instance(instance), routes)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.fixture(scope="module")
def checked_plans():
    """(the oracle's rules, routes, the package's check) for random valid plans."""
    found = []
    for seed in range(300):
        instance = mixed_instance(seed, least=2, most=10)
        rules = Rules(instance)
        routes = random_plan(random.Random(seed), rules)
        if rules.makespan(routes) is not None:
            found.append((rules, routes, check(instance, routes)))
    assert len(found) > 200
    return found


def test_under_depart_the_wait_comes_before_the_drive():
    checked = check(load_case("wait-depart"), [["H"], ["B"]])
    (stop,) = checked.timetable[1].stops
    assert (stop.departure, stop.arrival, stop.start, stop.done) == (10, 20, 20, 20)
    assert (stop.wait, stop.waited_for) == (10, "H")
    assert (checked.makespan, checked.total_travel) == (30, 40)
    assert checked.critical_chain == ["H", "B"]


def test_under_arrive_the_wait_comes_at_the_door():
    instance = load_case("service-chain").replace(rule="arrive")
    stop = check(instance, [["H", "B2"], ["R", "B1"]]).timetable[1].stops[0]
    assert (stop.departure, stop.arrival, stop.start, stop.done) == (0, 5, 25, 30)
    assert (stop.wait, stop.waited_for) == (20, "H")


def test_a_predecessor_done_just_in_time_is_not_waited_for():
    (stop,) = check(load_case("wait-arrive"), [["H"], ["B"]]).timetable[1].stops
    assert (stop.wait, stop.waited_for) == (0, None)


def test_the_critical_chain_crosses_routes():
    checked = check(load_case("service-chain"), [["H", "B2"], ["R", "B1"]])
    assert checked.critical_chain == ["H", "R", "B1"]


def test_idle_salesmen_are_home_at_once():
    checked = check(load_case("depot-only"), [])
    assert [(tour.salesman, tour.home) for tour in checked.timetable] == [(1, 0), (2, 0)]
    assert (checked.valid, checked.makespan, checked.critical_chain) == (True, 0, [])


def test_an_invalid_plan_has_reasons_and_no_times():
    checked = check(load_case("wait-depart"), [["H"]])
    assert (checked.valid, checked.makespan, checked.timetable) == (False, None, [])
    assert checked.violations == ["not visited: 'B'"]


def test_stops_agree_with_the_oracle(checked_plans):
    for rules, routes, checked in checked_plans:
        done = rules.done_times(routes)
        for route, tour in zip(routes, checked.timetable, strict=True):
            legs = [rules.travel[a][b] for a, b in pairwise([rules.depot, *route, rules.depot])]
            assert [stop.city for stop in tour.stops] == route
            assert [stop.done for stop in tour.stops] == close([done[city] for city in route])
            assert tour.travel == close(sum(legs))
            busy = sum(stop.wait + rules.service[stop.city] for stop in tour.stops)
            assert tour.home == close(tour.travel + busy)
        assert checked.makespan == max(tour.home for tour in checked.timetable)
        assert checked.total_travel == close(sum(tour.travel for tour in checked.timetable))


def test_a_wait_ends_when_its_predecessor_is_done(checked_plans):
    for rules, _, checked in checked_plans:
        stops = {stop.city: stop for tour in checked.timetable for stop in tour.stops}
        for stop in stops.values():
            assert stop.departure <= stop.arrival <= stop.start <= stop.done
            assert (stop.waited_for is not None) == (stop.wait > 0)
            if stop.waited_for is not None:
                assert stop.waited_for in rules.before[stop.city]
                end_of_wait = stop.start if rules.drives_early else stop.departure
                assert end_of_wait == stops[stop.waited_for].done


def test_the_critical_chain_adds_up_to_the_makespan(checked_plans):
    for rules, routes, checked in checked_plans:
        origin = {b: a for route in routes for a, b in pairwise([rules.depot, *route])}
        length = rules.travel[checked.critical_chain[-1]][rules.depot]
        for before, city in pairwise([rules.depot, *checked.critical_chain]):
            assert before == origin[city] or before in rules.before[city]
            waited_at_door = rules.drives_early and before != origin[city]
            length += rules.service[city]
            length += 0 if waited_at_door else rules.travel[origin[city]][city]
        assert length == close(checked.makespan)
