from pathlib import Path

import pytest

from routekit.errors import InputError
from routekit.io.plans import format_sol, format_tour, parse_sol, parse_tour
from routekit.schema.instance import parse_instance

PATH = Path("plan")


def make(ids="1234", depot="1", salesmen=1):
    cities = [{"id": name, "x": 0, "y": 0} for name in ids]
    return parse_instance({"salesmen": salesmen, "depot": depot, "cities": cities})


@pytest.mark.parametrize(
    ("instance", "nodes", "routes"),
    [
        (make(), "1 3 2 4 -1\nEOF", ["324"]),
        (make(), "2 4\n1 3", ["324"]),
        (make(), "3 2 4 1 3 -1 -1", ["324"]),
        (make(), "1 3 2 4 5 -1", ["324"]),
        (make(), "1 3 3 -1", ["33"]),
        (make(salesmen=3), "4 1 3 6 5 2 -1", ["3", "", "24"]),
        (make(salesmen=2), "1 3 1 2 4 1 -1", ["3", "24"]),
        (make(depot="3"), "1 2 3 4 -1", ["412"]),
        (make("4321"), "1 2 3 4 -1", ["234"]),
        (make("abcd", "b"), "1 2 3 4 -1", ["cda"]),
        (make("0123", "0"), "1 2 3 4 -1", ["123"]),
    ],
)
def test_a_tour_is_cut_at_the_depot(instance, nodes, routes):
    assert parse_tour(f"TOUR_SECTION\n{nodes}", instance, PATH) == [list(ids) for ids in routes]


def test_sol_numbers_are_nodes_minus_one():
    text = "Route #1: 3 1\n\nroute 2 : 0 2 0\nRoutes 2\nCost 12\n"
    assert parse_sol(text, make(), PATH) == [["4", "2"], ["3"]]
    assert format_sol([["4", "2"], [], ["3"]], make()) == "Route #1: 3 1\nRoute #2:\nRoute #3: 2\n"


def test_further_salesmen_start_at_copies_of_the_depot():
    text = format_tour([["4", "2"], ["3"]], make(salesmen=2))
    assert text.endswith("DIMENSION: 5\nTOUR_SECTION\n1\n4\n2\n5\n3\n-1\nEOF\n")


@pytest.mark.parametrize(("write", "read"), [(format_tour, parse_tour), (format_sol, parse_sol)])
@pytest.mark.parametrize(("ids", "depot"), [("1234", "1"), ("3142", "4"), ("abcd", "c")])
@pytest.mark.parametrize("cuts", [(0, 0), (0, 2), (1, 2), (1, 1), (3, 3)])
def test_a_round_trip_keeps_the_routes(write, read, ids, depot, cuts):
    instance = make(ids, depot, salesmen=3)
    cities = list(ids.replace(depot, ""))
    routes = [cities[: cuts[0]], cities[cuts[0] : cuts[1]], cities[cuts[1] :]]
    assert read(write(routes, instance), instance, PATH) == routes


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (parse_tour, "NAME: a", "line 1: the file ends without TOUR_SECTION"),
        (parse_tour, "EDGE_WEIGHT_TYPE: GEO", "line 1: .*belongs to an instance"),
        (parse_tour, "TOUR_SECTION\n0 1 2 3", "line 2: '0' .*counted from 1"),
        (parse_tour, "TOUR_SECTION\n1\n2.5", "line 3: '2.5' is not a node"),
        (parse_tour, "TOUR_SECTION\n1 2\n33 4", "line 3: node 33 is neither"),
        (parse_tour, "TOUR_SECTION\n2 3 4", "line 1: .*lacks the depot, node 1"),
        (parse_tour, "TOUR_SECTION\n1 2 -1\n1 3 -1", "line 3: a second tour"),
        (parse_sol, "Cost 5", "line 1: the file has no route"),
        (parse_sol, "Route #1: 1\nRoute #2: 4", "line 2: '4' .*from 0 to 3"),
        (parse_sol, "Route #1: 1\nRoute #2 2 3", "line 2: .*is no route"),
        (parse_sol, "Route #1: 1\n2 3", "line 2: '2 3' is no route"),
    ],
)
def test_a_fault_names_the_file_and_the_line(read, text, message):
    with pytest.raises(InputError, match=f"^plan: {message}"):
        read(text, make(), PATH)


@pytest.mark.parametrize("write", [format_tour, format_sol])
@pytest.mark.parametrize("city", ["1", "x"])
def test_only_cities_to_visit_can_be_written(write, city):
    with pytest.raises(InputError, match=f"'{city}' is not a city to visit"):
        write([[city]], make())
