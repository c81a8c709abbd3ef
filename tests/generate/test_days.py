"""Generated working days: each has its rules, and a plan."""

import pytest

import routekit as rk
from routekit.generate.days import plant, with_homes
from routekit.generate.family import DAY_RULES, Family
from tests.oracle.brute_force import optimum, time_plan

USES = {
    "homes": {"start and end"},
    "windows": {"time windows"},
    "shifts": {"shifts"},
    "loads": {"capacity"},
    "stops": {"min_stops and max_stops"},
    "skills": {"skills"},
    "together": {"together"},
    "delays": {"delay"},
    "replan": {"first", "now"},
}


@pytest.mark.parametrize("rule", DAY_RULES)
def test_a_rule_brings_itself_and_no_other(rule):
    day = rk.generate_instance(cities=40, salesmen=3, rules=rule)
    assert set(rk.Problem.from_instance(day).rules) == {"precedence", *USES[rule]}


def test_the_planted_plan_keeps_every_rule():
    for seed in range(30):
        options = {"salesmen": 1 + seed % 5, "rule": ("depart", "arrive")[seed % 2], "seed": seed}
        homes = with_homes(rk.generate_instance(cities=8 + 2 * seed, asymmetry=0.3, **options))
        plain = rk.generate_instance(homes, max_service=50, seed=seed)
        day, routes = plant(plain, Family(seed=seed, rules="all"))
        assert time_plan(day, routes) is not None, seed


def test_brute_force_finds_a_plan_for_each_small_day():
    for seed in range(20):
        assert optimum(rk.generate_instance(cities=4 + seed % 5, rules="all", seed=seed)), seed


def test_the_list_may_come_in_any_order_and_leaves_the_map_and_companies_alone():
    plain, day = rk.generate_instance(), rk.generate_instance(rules="Loads, windows")
    assert day == rk.generate_instance(rules=["windows", "loads"])
    assert day.name == "rand20-m2-depart-windows-loads-0"
    assert day.companies == plain.companies
    assert [(c.x, c.y) for c in day.cities] == [(c.x, c.y) for c in plain.cities]


def test_new_companies_over_a_day_keep_its_rules_and_pass_by_its_homes():
    day = rk.generate_instance(rules="homes,loads,together")
    laid = rk.generate_instance(day, seed=1, max_service=9)
    assert (laid.team, laid.together) == (day.team, day.together)
    assert [city.demand for city in laid.cities] == [city.demand for city in day.cities]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rules": "window"}, "--rules.*no rule 'window'.*'windows'"),
        ({"rules": "homes", "cities": 3}, "use more cities"),
        ({"rules": "delays", "companies": 0}, "needs companies"),
        ({"rules": "loads", "base": rk.generate_instance(rules="homes")}, "would overwrite"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(rk.InputError, match=message):
        rk.generate_instance(**options)
