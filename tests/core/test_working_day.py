"""The timing and the checks of format 2, against the oracle and known answers."""

import json
import random
from collections import Counter

import pytest

import routekit as rk
from routekit.core.rules import WORKING_DAY
from tests.oracle.brute_force import Rules, optimum, time_plan, valid_plans
from tests.oracle.cases import EXPECTED_DAYS, load_case
from tests.oracle.plans import random_plan
from tests.oracle.working_days import working_day


@pytest.mark.parametrize("name", [name for name in EXPECTED_DAYS if name != "tidy"])
def test_the_known_answers(name):
    instance, expected = load_case(f"rules/{name}"), EXPECTED_DAYS[name]
    makespan, routes = optimum(instance) or (None, None)
    assert makespan == expected["makespan"]
    if routes:
        assert rk.check(instance, expected["routes"]).makespan == makespan


def test_the_cuts_of_the_oracle_lose_no_optimum():
    for seed in range(150):
        instance = working_day(seed, most=5)
        makespans = [time_plan(instance, plan) for plan in valid_plans(instance)]
        assert (optimum(instance) or [None])[0] == min(makespans, default=None), seed


def test_random_plans_are_judged_as_the_oracle_judges_them():
    seen = Counter()
    for seed in range(300):
        instance, rng = working_day(seed), random.Random(seed)
        rules = Rules(instance)
        seen.update(rk.Problem.from_instance(instance).rules)
        for _ in range(6):
            plan = random_plan(rng, rules)
            found, expected = rk.check(instance, plan), rules.makespan(plan)
            assert found.makespan == (expected and pytest.approx(expected, rel=1e-9)), seed
            seen.update([found.valid, *(broken.rule for broken in found.broken)])
    breakable = ("latest", "capacity", "min_stops", "max_stops", "first", True)
    assert min(seen[key] for key in (*breakable, *(rule.name for rule in WORKING_DAY))) >= 10


@pytest.mark.filterwarnings("ignore::routekit.InputWarning")
def test_days_survive_their_file(tmp_path):
    for seed in range(40):
        instance = working_day(seed)
        rk.save_instance(instance, tmp_path / "day.json")
        assert json.loads((tmp_path / "day.json").read_text())["format"] == instance.format
        again = rk.load_instance(tmp_path / "day.json")
        assert again.replace(matrix=instance.matrix) == instance


def test_check_says_what_is_broken_and_by_how_much():
    instance = rk.Instance(
        clock="08:00",
        depot="D",
        team=[rk.Salesman(id="van", capacity=3, latest="08:20"), rk.Salesman(min_stops=1)],
        cities=[
            rk.City(id="D", x=0, y=0),
            rk.City(id="A", x=9, y=12, demand=4, latest="08:10", skills=["gas"]),
        ],
    )
    broken = rk.check(instance, [["A"], []]).broken
    assert [(rule.rule, rule.ids, rule.excess) for rule in broken] == [
        ("capacity", ["van"], 1),
        ("skills", ["A", "van"], 1),
        ("min_stops", ["2"], 1),
        ("latest", ["A"], 5),
        ("latest", ["van"], 10),
    ]
    assert broken[3].text == "'A' starts at 08:15, 5 min after the latest, 08:10"


@pytest.mark.parametrize(
    ("stop", "fields", "says"),
    [
        ({"earliest": "10:00", "latest": "09:00"}, {}, "'A' closes at 09:00, before it opens"),
        ({"latest": "07:00"}, {"clock": "08:00"}, "before the clock starts at 08:00"),
        ({"latest": "9:5"}, {}, "a time of day such as"),
        ({"demand": 1}, {"team": [{"start": "A"}]}, "cannot have a demand"),
        ({}, {"team": [{"end": "a"}]}, "unknown id 'a'"),
        ({}, {"team": [{}, {}]}, "the team has 2"),
        ({}, {"team": [{"capcity": 1}]}, "capacity"),
        ({}, {"team": [{"first": ["A", "A"]}]}, "list it once"),
        ({}, {"together": [["A", "D"]]}, "is no stop"),
    ],
)
def test_validation_names_the_culprit(tmp_path, stop, fields, says):
    cities = [{"id": "D", "x": 0, "y": 0}, {"id": "A", "x": 1, "y": 0, **stop}]
    path = tmp_path / "day.json"
    path.write_text(json.dumps({"salesmen": 1, "depot": "D", "cities": cities, **fields}))
    with pytest.raises(rk.InputError, match=says):
        rk.load_instance(path)
