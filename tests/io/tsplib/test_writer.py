import pytest

from routekit.errors import InputError, InputWarning
from routekit.io.instances import load_instance, save_instance
from routekit.schema.instance import parse_instance

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*rounds distances")

CITIES = [{"id": 1, "x": 0, "y": 0}, {"id": 2, "x": 3, "y": 4}, {"id": 3, "x": 0.1, "y": -1e-7}]
ONE_WAY = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
CLOSED = [[0, 1, 2], [3, 0, 4], [5, None, 0]]


def make(**fields):
    plain = {"name": "three", "salesmen": 1, "depot": 1, "cities": CITIES}
    return parse_instance(plain | ({} if "matrix" in fields else {"metric": "euc_2d"}) | fields)


def rewritten(instance, file):
    save_instance(instance, file)
    return load_instance(file)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        *[("a.tsp", {"metric": metric}) for metric in ("euc_2d", "ceil_2d", "att", "geo")],
        ("a.TSP", {"matrix": [[0, 1, 2], [1, 0, 10**15], [2, 10**15, 0]]}),
        ("a.atsp", {"matrix": ONE_WAY}),
        ("a.sop", {"matrix": CLOSED, "precedences": [[2, 3]]}),
        ("a.sop", {"matrix": [[0]], "cities": [{"id": 1}]}),
    ],
)
def test_a_round_trip_changes_nothing(tmp_path, name, fields):
    assert rewritten(make(**fields), tmp_path / name) == make(**fields)


def test_another_metric_is_written_as_a_matrix_if_its_times_are_whole(tmp_path):
    instance = make(metric="manhattan", cities=CITIES[:2])
    assert rewritten(instance, tmp_path / "a.tsp").matrix == [[0, 7], [7, 0]]


@pytest.mark.parametrize(
    ("name", "fields", "message"),
    [
        ("a.tsp", {"salesmen": 2}, "2 salesmen"),
        ("a.tsp", {"cities": [CITIES[0], CITIES[1] | {"service": 2}]}, "service times of '2'"),
        ("a.tsp", {"open_routes": True}, "open routes"),
        ("a.tsp", {"metric": "euclidean"}, "from '1' to '3' has a fraction"),
        ("a.tsp", {"matrix": ONE_WAY}, "symmetric"),
        ("a.atsp", {"precedences": [[2, 3]]}, "precedences"),
        ("a.atsp", {"matrix": CLOSED}, "closed road from '3' to '2'"),
        ("a.sop", {"matrix": CLOSED, "precedences": [[3, 2]]}, "closed road"),
        ("a.sop", {"precedences": [[2, 3]], "rule": "arrive"}, "rule 'arrive'"),
    ],
)
def test_what_would_change_the_problem_is_refused(tmp_path, name, fields, message):
    with pytest.raises(InputError, match=f"{message}.*write .json"):
        save_instance(make(**fields), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_another_depot_becomes_node_1_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="the ids"):
        copy = rewritten(make(matrix=ONE_WAY, depot=2), tmp_path / "a.atsp")
    assert copy.matrix == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
    assert copy.cities[0].x == 3


def test_companies_become_precedences_with_a_warning(tmp_path):
    instance = make(companies=[{"head_office": 3, "branches": [2]}])
    with pytest.warns(InputWarning, match="companies"):
        assert rewritten(instance, tmp_path / "a.sop").precedences == [("3", "2")]


def test_a_name_stays_on_its_line(tmp_path):
    with pytest.warns(InputWarning, match="name"):
        assert rewritten(make(name="a\nCAPACITY: 1"), tmp_path / "a.tsp").name == "a CAPACITY: 1"
