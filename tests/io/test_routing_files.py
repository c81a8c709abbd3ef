"""Reading VRPLIB and TSPTW. The optima are worked out by hand."""

import warnings
from pathlib import Path

import pytest

from routekit import InputError, InputWarning, load_instance
from tests.oracle.brute_force import optimum

FOLDER = Path(__file__).parents[1] / "cases" / "routing"
WINDOWS, LOADS, DEPOTS = (
    (FOLDER / name).read_text() for name in ("windows.txt", "loads.vrp", "depots.vrp")
)


@pytest.fixture
def load(tmp_path):
    def load(text, name="day", **options):
        (tmp_path / name).write_text(text)
        with warnings.catch_warnings(action="ignore"):
            return load_instance(tmp_path / name, **options)

    return load


@pytest.mark.parametrize(
    ("name", "best"), [("windows.txt", 88), ("loads.vrp", 120), ("depots.vrp", 187.5)]
)
def test_the_rules_are_read_and_the_objective_is_named_once(name, best):
    with pytest.warns(InputWarning, match="minimises the makespan") as said:
        instance = load_instance(FOLDER / name)
    assert len(said) == 1
    assert optimum(instance)[0] == best


def test_a_depots_window_is_the_shift_of_those_who_start_there(load):
    shifts = [(man.start, man.earliest, man.latest, man.capacity) for man in load(DEPOTS).team]
    assert shifts == [("1", 0, 500, 6), ("2", 20, 400, 3)]
    assert [city.service for city in load(DEPOTS).cities] == [0, 0, 2.5, 2.5]
    assert [(man.earliest, man.latest) for man in load(WINDOWS).team] == [(5, 200)]


def test_salesmen_copies_the_vehicle(load):
    unstated = LOADS.replace("VEHICLES : 2\n", "")
    for text in (LOADS, unstated):
        assert [man.capacity for man in load(text, salesmen=3).team] == [10] * 3
    assert [man.latest for man in load(WINDOWS, salesmen=2).team] == [200] * 2
    with pytest.raises(InputError, match="team"):
        load(DEPOTS, salesmen=3)


def test_a_limit_on_length_and_open_routes(load):
    assert optimum(load(LOADS.replace("CAPACITY", "DISTANCE: 119\nCAPACITY"))) is None
    assert optimum(load(LOADS.replace("CVRP", "OVRP")))[0] == 80


def test_rows_of_a_tsptw_matrix_may_be_wrapped(load):
    assert load("# made by hand\n" + WINDOWS.replace("10 20", "10\n20")) == load(WINDOWS)


def test_a_count_above_points_is_not_tsptw(load):
    for text in ("2\n0 0\n3 4\n", "3\n1 0 0\n2 3 4\n3 5 5\n"):
        assert load(text, "points.txt", salesmen=1).matrix is None


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (WINDOWS, "70 90\n", "", "line 8: 22 numbers follow the count, but 4 nodes need"),
        (WINDOWS, "21 8 1 7", "21 8 1", "line 4: 3 numbers; give the 4 travel times of node 2"),
        (WINDOWS, "0 30\n", "2 0 30\n", "line 8: 3 numbers; give the 2 ends"),
        (WINDOWS, "9.5", "x", "line 3: 'x' in a TSPTW file is not a finite number"),
        (WINDOWS, "9.5", "-9", "from node 1 to node 2"),
        (WINDOWS, "40 60", "60 40", "the window of node 1"),
        (LOADS, "VEHICLES : 2\n", "", "without VEHICLES; add it, or give --salesmen"),
        (LOADS, "CAPACITY : 10\n", "", "without CAPACITY"),
        (LOADS, "CVRP", "CVRPTW", "without TIME_WINDOW_SECTION"),
        (LOADS, "CVRP", "VRPB", "line 2: TYPE 'VRPB' is not supported"),
        (LOADS, "3 7\n", "", "line 12: DEMAND_SECTION has 3 of 4 nodes and lacks node 3"),
        (LOADS, "3 7", "3 7 1", "line 15: 3 numbers; give the node and its demand"),
        (LOADS, "3 7", "3 -7", "node 3, demand"),
        (LOADS, "1 0\n", "1 5\n", "node 1"),
        (LOADS, "EOF", "PRIZE_SECTION\n1 0", "line 20: PRIZE_SECTION makes stops optional"),
        (LOADS, "EOF", "BREAKS: 2", "line 20: unknown keyword 'BREAKS'"),
        (LOADS, "1\n-1", "1\n2\n-1", "without VEHICLES_DEPOT_SECTION"),
        (DEPOTS, "1 1\n2 2", "1 1\n2 1", "the depot 2 has no vehicle"),
        (DEPOTS, "1 1\n2 2", "1 1\n2 3", "vehicle 2 starts at node 3"),
        (DEPOTS, "EOF", "CAPACITY: 4", "CAPACITY on line 32 states the same"),
        (DEPOTS, "EOF", "VEHICLES_MAX_DURATION: 99", "beside time windows"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(load, text, old, new, message):
    with pytest.raises(InputError, match=message):
        load(text.replace(old, new))
