"""Labelling under the rules of format 2."""

import random
from itertools import count, islice

import pytest

import routekit as rk
from routekit.core.problem import Problem
from routekit.core.rules import WORKING_DAY, Unsupported
from routekit.portfolio.method import Method
from routekit.schema.instance import parse_instance
from routekit.solvers import enumeration, labelling
from routekit.solvers.bounds.heads_and_tails import heads_and_tails
from routekit.solvers.labelling import widening
from routekit.solvers.labelling.widening import Widening
from tests.oracle import engines
from tests.oracle.brute_force import optimum
from tests.oracle.working_days import KEYS, working_day
from tests.solvers.labelling.runs import check_against_brute_force, run


def lone_days(keys=None, first_seed=0):
    days = (working_day(seed, 3, 8, keys) for seed in count(first_seed))
    return (day for day in days if day.salesmen == 1)


def alike_day(seed):
    day = working_day(seed, keys={"delay", "windows", "now", "shifts", "bases"})
    return day.replace(team=day.team[:1] * day.salesmen)


def appointments(seed, size, salesmen, delays, rule="depart"):
    """Far from metric, with windows and delays of a few legs each."""
    rng = random.Random(seed)
    day = 25 * size // salesmen
    cities = [{"id": 0}]
    for city in range(1, size):
        opens = rng.choice([0, rng.randint(0, day)])
        window = {"earliest": opens, "latest": opens + rng.randint(day // 4, 2 * day)}
        cities.append({"id": city, "service": rng.randint(0, 5), **window})
    pairs = [(a, b) for b in range(1, size) for a in range(1, b) if rng.random() < 1.5 / size]
    links = [(a, b, rng.choice([0, rng.randint(1, 60)]) * delays) for a, b in pairs]
    matrix = [[rng.randint(1, 40) for _ in range(size)] for _ in range(size)]
    fields = {"salesmen": salesmen, "depot": 0, "rule": rule, "precedences": links}
    return parse_instance({**fields, "cities": cities, "matrix": matrix})


@pytest.mark.parametrize("keys", [{"windows"}, {"delay"}, {"windows", "delay", "now"}], ids=len)
def test_windows_and_delays_equal_brute_force(keys):
    for seed in range(60):
        check_against_brute_force(working_day(seed, keys=keys))


def test_a_team_with_one_shift_and_one_home_equals_brute_force():
    for seed in range(50):
        check_against_brute_force(alike_day(seed))


def test_a_lone_salesman_keeps_every_rule():
    for day in islice(lone_days(), 70):
        check_against_brute_force(day)


@pytest.mark.parametrize("rule", ["depart", "arrive"])
def test_a_delay_outlasts_the_visit_that_it_follows(rule):
    for seed in range(30):
        check_against_brute_force(appointments(seed, 7, 1 + seed % 3, True, rule))


def test_a_long_service_does_not_widen_its_window():
    cities = [{"id": 0}, {"id": 1}, {"id": 2, "latest": 10, "service": 10**10}]
    matrix = [[0, 6, 10], [50, 0, 6], [1, 50, 0]]
    day = parse_instance({"salesmen": 1, "depot": 0, "cities": cities, "matrix": matrix})
    assert engines.agrees(run(day), 10**10 + 110)


def test_backward_sweeps_alone_equal_brute_force(monkeypatch):
    monkeypatch.setattr(Widening, "_sweep_forwards", lambda self, width: False)
    days = (day for day in lone_days(set(KEYS) - {"delay", "first"}) if _suits_bisection(day))
    for day in [*islice(days, 40), *(appointments(seed, 8, 1, False) for seed in range(20))]:
        best = optimum(day)
        assert engines.agrees(run(day), best and best[0]), day.name


def test_the_stops_that_open_last_give_a_true_bound(monkeypatch):
    for module in (labelling, widening):
        monkeypatch.setattr(module, "MAX_CITIES", 5)
    method = Method(
        "bound", lambda problem, limits, _: labelling.bound_by_last_stops(problem, limits)
    )
    days = [*islice(lone_days(KEYS), 15), *(appointments(n, 8, 1, n % 2) for n in range(25))]
    gains = 0
    for day in days:
        if best := optimum(day):
            bound = engines.run(method, day).lower_bound or 0.0
            assert bound <= best[0] * (1 + 1e-9), day.name
            gains += bound > heads_and_tails(Problem.from_instance(day)).bound
    assert gains > 10


def test_auto_proves_public_instances(data_root):
    for name, best in (("rc_203.3", 921.4397), ("rc_204.2", 690.0555), ("n60w200.001", 526)):
        with pytest.warns(rk.InputWarning):
            day = rk.load_instance(data_root / "data" / "tsptw" / f"{name}.txt")
        assert engines.agrees(rk.solve(day, time_limit=60), best), name


def _suits_bisection(day):
    problem = Problem.from_instance(day)
    return "time windows" in problem.rules and problem.longest_makespan < 1e9


@pytest.mark.parametrize(("size", "salesmen", "delays"), [(16, 1, 0), (14, 1, 1), (11, 2, 1)])
def test_it_equals_branch_and_bound(size, salesmen, delays):
    for seed in range(6):
        day = appointments(seed, size, salesmen, delays)
        theirs = engines.run(engines.BRANCH_AND_BOUND, day)
        assert theirs.status in ("optimal", "infeasible")
        assert engines.agrees(run(day), theirs.makespan), seed


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("capacity", {"team": [{"capacity": 2}] * 2}),
        ("min_stops and max_stops", {"team": [{"max_stops": 2}] * 2}),
        ("first", {"team": [{"first": [1]}, {}]}),
        ("together", {"together": [[1, 2]]}),
    ],
)
def test_several_salesmen_are_skipped_by_the_name_of_the_rule(rule, change):
    cities = [{"id": n, "x": n, "y": 0, "demand": min(n, 1)} for n in range(4)]
    result = run(parse_instance({"salesmen": 2, "depot": 0, "cities": cities, **change}))
    assert result.status == "skipped"
    assert f"the rule '{rule}'" in result.reason


def test_enumeration_refuses_each_rule_by_name():
    met = set()
    for seed in range(60):
        problem = Problem.from_instance(working_day(seed))
        for rule in (rule for rule in WORKING_DAY if rule.is_used(problem)):
            with pytest.raises(Unsupported, match=f"'{rule.name}'"):
                enumeration.optimum(problem)
            met.add(rule)
    assert met == set(WORKING_DAY)
