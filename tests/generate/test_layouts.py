from routekit.generate.draws import Draws
from routekit.generate.family import Family
from routekit.generate.layouts import generate, lay_companies, random_instance
from tests.oracle.cases import load_case


def members(instance):
    return [[company.head_office, *company.branches] for company in instance.companies]


def test_a_seed_fixes_the_instance():
    assert random_instance(20, 2, seed=1) == random_instance(20, 2, seed=1)
    assert random_instance(20, 2, seed=1).cities != random_instance(20, 2, seed=2).cities


def test_the_draws_never_change():
    """Published figures name their instances by seed alone."""
    instance = random_instance(6, 2, seed=1)
    assert (instance.cities[0].x, instance.cities[0].y) == (828, 370)
    assert members(instance) == [["5", "4"], ["3", "2", "6"]]


def test_every_city_but_the_depot_joins_one_company_of_up_to_six_branches():
    instance = random_instance(500, 3, seed=0, rule="arrive")
    companies = members(instance)
    assert sorted(int(name) for company in companies for name in company) == list(range(2, 501))
    assert {len(company) - 1 for company in companies} == set(range(7))
    assert (instance.depot, instance.salesmen, instance.rule) == ("1", 3, "arrive")
    assert all(0 <= city.x <= 1000 and 0 <= city.y <= 1000 for city in instance.cities)


def test_a_layout_replaces_the_order_and_keeps_the_rest():
    before = load_case("service-chain")
    after = lay_companies(before, seed=4)
    assert (after.cities, after.open_routes, after.precedences) == (before.cities, True, [])


def test_a_depot_alone_has_no_companies():
    assert random_instance(1, 1, seed=0).companies == []


def test_integers_reach_both_ends():
    draws = Draws(0, "test")
    assert {draws.integer(2, 4) for _ in range(100)} == {2, 3, 4}


def test_no_field_is_lost_under_new_companies():
    before = load_case("service-chain").replace(salesmen=7, rule="arrive", speed_kmh=30)
    replaced = {"name", "companies", "precedences"}
    for after in (lay_companies(before, seed=4), generate(Family(), before)):
        assert after.model_dump(exclude=replaced) == before.model_dump(exclude=replaced)
