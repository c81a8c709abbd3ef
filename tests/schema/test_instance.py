"""Each fault in an instance is named by its place, with a remedy."""

import re
from math import inf, nan

import pytest

from routekit.errors import InputError
from routekit.schema.instance import Instance, parse_instance

CITIES = [{"id": name, "x": 0, "y": 0} for name in ("depot", "Leeds", "York")]


def make(**fields):
    return parse_instance({"salesmen": 2, "depot": "depot", "cities": CITIES} | fields)


def city(**fields):
    return {"cities": [*CITIES, {"id": "Hull", "x": 1, "y": 1} | fields]}


def cell(value):
    return {"matrix": [[0, 1, 1], [1, 0, value], [1, 1, 0]]}


COMPANY = {"head_office": "Leeds", "branches": ["York"]}
FAULTS = [
    ({"precedences": [["York", "York"]]}, "precedences: cycle 'York' -> 'York'"),
    ({"companies": [COMPANY], "precedences": [["York", "Leeds"]]}, "precedences: cycle '"),
    ({"precedences": [["Leds", "York"]]}, "[0][0]: unknown id 'Leds' (did you mean 'Leeds'?)"),
    ({"precedences": [["depot", "York"]]}, "precedences[0][0]: the depot 'depot' cannot"),
    ({"precedences": [["York"]]}, "precedences[0][1]: missing"),
    ({"precedences": [["a", "b", 1, 2]]}, "precedences[0]: too many entries; the limit is 3"),
    ({"companies": [COMPANY, {"head_office": "York"}]}, "'York' is already in the company of"),
    ({"companies": [{"head": "York"}]}, "companies[0].head: unknown key (did you mean 'head_o"),
    ({"depot": "Hull"}, "depot: unknown id 'Hull'"),
    ({"salesman": 2}, "salesman: unknown key (did you mean 'salesmen'?)"),
    ({"salesmen": 0}, "salesmen: found 0, but the least allowed is 1"),
    ({"salesmen": 1001}, "salesmen: found 1001, but the limit is 1,000"),
    ({"salesmen": True}, "salesmen: found True, but a number is needed"),
    ({"salesmen": 1.5}, "a whole number is needed"),
    ({"rule": "wait"}, "the choices are 'depart' or 'arrive'"),
    ({"format": 3}, "a newer file needs a newer routekit"),
    ({"metric": "haversine"}, "cities: no city has lat and lon"),
    ({"cities": []}, "cities: too few entries"),
    ({"cities": CITIES * 7000}, "cities: too many entries; the limit is 20,000"),
    ({"matrix": [[]] * 5001}, "matrix: too many entries; the limit is 5,000"),
    (city(id="York"), "cities[3].id: duplicate id 'York'"),
    (city(id=" "), "an id cannot be empty"),
    (city(servce=1), "cities[3].servce: unknown key (did you mean 'service'?)"),
    (city(service=-1), "cities[3].service: found -1, but the least allowed is 0"),
    (city(service=1) | {"depot": "Hull"}, "the depot 'Hull' cannot have a service time"),
    (city(x=nan), "cities[3].x: found nan, but a finite number"),
    (city(x="1,500"), "cities[3].x: found '1,500', but a number is needed"),
    (city(y=None), "cities[3].y: 'Hull' has x but no y"),
    (city(x=None, y=None), "'Hull' lacks x and y"),
    (city(lat=91, lon=0), "cities[3].lat: found 91, but the limit is 90"),
    (cell(-1), "matrix[1][2]: the travel time from 'Leeds' to 'York' is -1"),
    (cell(nan), "matrix[1][2]: the travel time from 'Leeds' to 'York' is nan"),
    (cell(inf), "or null for a closed road"),
    (cell(True), "matrix[1][2]: a travel time or null is needed"),
    (cell("far"), "matrix[1][2]: found 'far', but a number is needed"),
    (cell(10**400), "matrix[1][2]: found 1000"),
    ({"matrix": [[0]]}, "matrix: 1 row for 3 cities"),
    ({"matrix": [[0, 1, 1], [1], [1, 1, 0]]}, "matrix[1]: 1 cell for 3 cities"),
]


@pytest.mark.parametrize(("fields", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_fault_is_named(fields, message):
    with pytest.raises(InputError, match=re.escape(message)):
        make(**fields)


def test_the_limit_on_precedences_is_named():
    with pytest.raises(InputError, match="the limit is 1,000,000"):
        make(precedences=[("Leeds", "York")] * 1_000_001)


def test_many_faults_are_cut_short():
    with pytest.raises(InputError) as caught:
        make(precedences=[["York", f"x{number}"] for number in range(20)])
    assert caught.value.lines()[12:] == ["and 8 more"]


def test_a_matrix_of_text_gives_one_fault_per_row():
    with pytest.raises(InputError) as caught:
        make(matrix=[["5 min"] * 3] * 3)
    assert len(caught.value.problems) == 3


def test_harmless_spellings_are_accepted():
    instance = make(**city(id=7), rule=" Arrive", metric="EUC_2D")
    assert (instance.cities[3].id, instance.rule, instance.metric) == ("7", "arrive", "euc_2d")


def test_the_diagonal_is_ignored():
    instance = make(matrix=[[-1, 1, 1], [1, None, 1], [1, 1, nan]])
    assert instance.model_dump(mode="json")["matrix"] == [[0, 1, 1], [1, 0, 1], [1, 1, 0]]


def test_infinity_in_an_array_is_a_closed_road():
    assert Instance.from_matrix([[0, inf], [1, 0]], salesmen=1).matrix == [[0, None], [1, 0]]


def test_a_changed_copy_is_validated():
    assert make().replace(salesmen=3).salesmen == 3
    with pytest.raises(InputError, match="unknown id"):
        make().replace(depot="Hull")
