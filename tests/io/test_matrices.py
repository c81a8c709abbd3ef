import json

import pytest

from routekit import InputError, InputWarning, load_instance

MINUTES = [[0, 1.5, None], [1, 0, 2], [3, 4, 0]]
SECONDS = [[0, 90, None], [60, 0, 120], [180, 240, 0]]
STOPS = {
    "a.csv": "id\n1\n2\n3\n",
    "a.json": '{"cities": [{"id": 1}, {"id": 2}, {"id": 3}]}',
    "a.tsp": "DIMENSION: 3\n",
}


def load(folder, text, name="a.csv"):
    (folder / name).write_text(STOPS[name])
    (folder / "times").write_text(text if isinstance(text, str) else json.dumps(text))
    return load_instance(folder / name, salesmen=1, depot=1, matrix=folder / "times").matrix


@pytest.mark.filterwarnings("ignore:.*unused labels")
@pytest.mark.parametrize("name", STOPS)
@pytest.mark.parametrize(
    "text",
    [
        "0,1.5,\n1,0,2\n3,4,0",
        "Minutes\n\n;-;1,5;\n;1;-;2\n;3;4;-",
        ",3,1,2\n2,2,1,0\n1,,0,1.5\n3,0,3,4",
        "from,1,2,3\n1,0,1.5,\n2,1,0,2\n3,3,4,0",
        ",1,2,3,note\n1,0,1.5,,checked\n2,1,0,2,\n3,3,4,0,",
        "1,2,3\n0,1.5,\n1,0,2\n3,4,0",
        {"code": "Ok", "durations": SECONDS},
        {"durations": SECONDS, "sources": [None] * 3},
        {"sources_to_targets": {"durations": SECONDS}},
        {"sources_to_targets": [[{"time": time} for time in row] for row in SECONDS]},
    ],
)
def test_every_form_gives_one_matrix(tmp_path, text, name):
    assert load(tmp_path, text, name) == MINUTES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,1\n1,0,-2\n1,1,0", "row 2, column C: found '-2'"),
        ("0,1,1\n1,0,1", "2 rows for 3 cities"),
        ({"code": "NoTable"}, "NoTable"),
        ({"durations": [[0, 1]] * 3}, "2 cells for 3 cities"),
        ({"durations": [[0, -1, 1]] * 3}, r"durations\[0\]\[1\]"),
        ({"durations": [[0] * 5001]}, "limit of 5,000"),
    ],
)
def test_faults_are_placed(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_zeros_are_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="swapped"):
        load(tmp_path, "0,0,0\n" * 3)
