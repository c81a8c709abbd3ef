import json

import pytest

from routekit.errors import InputError
from routekit.io.instances import load_instance, save_instance

DOCUMENT = {
    "salesmen": 2,
    "depot": "D",
    "cities": [
        {"id": "Łódź", "x": 3, "y": 4.5, "service": 2},
        {"id": "D", "x": 0, "y": 0},
        {"id": 7, "x": 1, "y": 1},
    ],
    "companies": [{"head_office": "Łódź", "branches": [7], "name": "Acme"}],
    "rule": "arrive",
    "matrix": [[0, 1.5, None], [1, 0, 2], [3, 4, 0]],
}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "stops.json").write_text(json.dumps(DOCUMENT))
    return tmp_path / "stops.json"


def test_a_round_trip_keeps_everything(file):
    instance = load_instance(file)
    assert instance.name == "stops"
    save_instance(instance, file.with_name("copy.JSON"))
    assert load_instance(file.with_name("copy.JSON")) == instance


def test_arguments_override_the_file(file):
    instance = load_instance(file, salesmen=5, rule="depart", open_routes=True, metric="manhattan")
    assert (instance.salesmen, instance.rule, instance.open_routes) == (5, "depart", True)
    assert (instance.metric, instance.matrix) == ("manhattan", None)


def test_a_fault_names_the_file(file):
    with pytest.raises(InputError, match=r"stops\.json: depot: unknown id 'X'"):
        load_instance(file, depot="X")


def test_json_is_recognised_without_its_suffix(file):
    assert load_instance(file.rename(file.with_suffix(""))).salesmen == 2


def test_other_kinds_of_file_are_refused(file):
    other = file.with_suffix(".doc")
    with pytest.raises(InputError, match="unknown kind of file"):
        save_instance(load_instance(file), other)
    other.write_text("stops")
    with pytest.raises(InputError, match="unknown kind of file"):
        load_instance(other)
