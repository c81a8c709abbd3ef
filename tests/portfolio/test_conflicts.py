"""Why there is no plan, against brute force and in the words that a planner reads."""

from collections import Counter

import numpy as np
import pytest

import routekit as rk
from routekit.portfolio.conflicts import explaining
from routekit.portfolio.conflicts.glance import glance
from tests.oracle.brute_force import optimum
from tests.oracle.cases import EXPECTED_DAYS, load_case
from tests.oracle.conflicts import conflict_fault, only
from tests.oracle.working_days import working_day


def day(stops, **fields):
    cities = [{"id": name, "x": 5, "y": 0, **stop} for name, stop in stops.items()]
    team = {} if "team" in fields else {"salesmen": 2}
    return rk.Instance(depot="D", cities=[{"id": "D", "x": 0, "y": 0}, *cities], **team, **fields)


def rules(result):
    return sorted((rule.rule, *rule.ids) for rule in result.conflict)


@pytest.mark.parametrize("method", ["auto", "state-space", "cp-sat"])
@pytest.mark.parametrize("name", EXPECTED_DAYS)
def test_the_known_answers(name, method):
    instance, expected = load_case(f"rules/{name}"), EXPECTED_DAYS[name]
    result = rk.solve(instance, method, time_limit=30, workers=1)
    if result.status == "skipped" and method == "cp-sat":
        pytest.skip(result.reason)
    if expected["makespan"] is None:
        assert result.status == "infeasible" and conflict_fault(instance, result) is None
    else:
        assert (result.status, result.makespan) == ("optimal", expected["makespan"])
        assert result.total_travel == expected.get("total_travel", result.total_travel)


def test_conflicts_are_true_and_minimal_and_no_glance_refuses_a_possible_day():
    seen = Counter()
    for seed in range(250):
        instance = working_day(seed, most=6)
        if optimum(instance):
            assert glance(rk.Problem.from_instance(instance)) is None, seed
            continue
        result = rk.solve(instance, "state-space@none", time_limit=60, workers=1)
        assert conflict_fault(instance, result) is None, seed
        seen.update(rule.rule for rule in result.conflict)
    assert len(seen) == 13, seen


def test_the_judge_of_conflicts_sees_a_rule_too_many_or_too_few():
    instance = day({"A": {"latest": 1}, "B": {"latest": 9}})
    result = rk.solve(instance)
    (needed,) = result.conflict
    spare = needed.model_copy(update={"ids": ["B"]})
    for conflict, fault in (([spare], "can all hold"), ([needed, spare], "can spare")):
        assert fault in conflict_fault(instance, result.model_copy(update={"conflict": conflict}))


def test_a_window_behind_a_head_office_is_told_in_times_of_day():
    stops = {"A": {"earliest": "08:50", "service": 15}, "B": {"latest": "09:00"}, "C": {}}
    result = rk.solve(
        day(stops, clock="08:00", companies=[{"head_office": "A", "branches": ["B"]}])
    )
    assert result.reason.startswith(
        "'B' must start by 09:00, but its head office 'A' opens at 08:50 and takes 15 minutes"
    )
    assert rules(result) == [("earliest", "A"), ("latest", "B"), ("precedence", "A", "B")]


@pytest.mark.parametrize(
    ("stop", "man", "fields", "says"),
    [
        ({"skills": ["gas"]}, {}, {}, "'7' needs the skill 'gas', which nobody has"),
        ({"demand": 5000}, {"capacity": 4000}, {}, "is 5000, and the largest capacity is 4000"),
        ({}, {"capacity": 1000}, {}, "add up to 3000, but the capacities to 2000"),
        ({}, {"max_stops": 1000}, {}, "3,000 stops, but the team may make at most 2,000"),
        ({}, {"min_stops": 2000}, {}, "must make at least 4,000"),
        ({"latest": 4}, {}, {}, "'7' must start by 4, but it cannot start before 5"),
        ({"x": 60}, {"latest": 100}, {}, "cannot end before 120, but the last shift ends at 100"),
        ({"demand": 3000}, {"capacity": 3000}, {"together": [[7, 8]]}, "serve all of '7', '8'"),
    ],
)
def test_what_is_plain_is_named_before_any_search(stop, man, fields, says):
    def never(problem, limits, start):
        raise AssertionError

    stops = {name: {"demand": 1} for name in range(3000)} | {7: stop or {"demand": 1}}
    result = rk.solve(day(stops, team=[man, man], **fields), never)
    assert result.status == "infeasible" and says in result.reason
    assert 1 <= len(result.conflict) <= 4


def test_a_few_windows_are_found_among_hundreds():
    stops = {name: {"x": name % 20, "y": name // 20, "latest": 9000} for name in range(1, 300)}
    stops |= {"E": {"x": 90, "latest": 95}, "W": {"x": -90, "latest": 95}}
    result = rk.solve(day(stops, team=[{}]), "state-space@none", time_limit=60)
    assert rules(result) == [("latest", "E"), ("latest", "W")]


def test_closed_roads_keep_their_reason_and_gain_a_conflict():
    matrix = [[0, 1, None], [1, 0, None], [1, 1, 0]]
    instance = rk.Instance.from_matrix(matrix, salesmen=1)
    result = rk.solve(instance)
    assert result.reason == "no open roads lead from the depot to '2'"
    assert rules(result) == [("road", "0", "2"), ("road", "1", "2")]
    compared = rk.compare(instance, ["nearest-neighbour", "state-space"])
    assert compared.conflict == compared.results[1].conflict == result.conflict
    assert rk.compare(instance, ["nearest-neighbour"]).conflict == result.conflict


@pytest.mark.parametrize("outward", [True, False])
def test_in_a_large_sparse_network_only_the_cut_is_named(outward):
    matrix = np.where(np.random.default_rng(0).random((150, 150)) < 0.8, np.inf, 1.0)
    matrix[:, 7] = np.inf
    result = rk.solve(rk.Instance.from_matrix(matrix if outward else matrix.T, salesmen=2))
    roads = {(rule.ids[0], target) for rule in result.conflict for target in rule.ids[1:]}
    assert roads == {(str(city), "7")[:: 1 if outward else -1] for city in range(150) if city != 7}


def test_a_stop_that_leaves_its_first_does_not_fall_under_now():
    """Dropping the `first` outright would blame A's window, which is kept."""
    stops = {"A": {"latest": 5}, "B": {"x": 50, "latest": 120}}
    result = rk.solve(day(stops, team=[{"first": ["A"]}], now=100))
    assert rules(result) == [("latest", "B"), ("now",)]


def test_without_time_the_conflict_is_still_true():
    instance = load_case("rules/window-against-order")
    instance = instance.replace(precedences=[*instance.precedences, ("A", "E")])
    result = rk.solve(instance, time_limit=1e-9)
    assert optimum(only(instance, result.conflict)) is None
    assert "may be to spare" in result.notes[-1]


def test_ctrl_c_keeps_the_conflict_so_far(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(explaining, "shrink", interrupted)
    with pytest.raises(rk.Interrupted) as caught:
        rk.solve(load_case("rules/window-against-order"))
    assert caught.value.partial.status == "infeasible" and caught.value.partial.conflict
