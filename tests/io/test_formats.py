import gzip

import pytest

from routekit import InputError, Instance, load_instance, load_plan
from routekit.io.text import read_bytes

pytestmark = pytest.mark.filterwarnings("ignore::routekit.InputWarning")
TSP = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4.5\n3 6 8\n"
FOUR = Instance.from_matrix([[1] * 4] * 4, salesmen=2, ids=["D", "007", "-x", "é"], depot="D")


@pytest.mark.parametrize("name", ["a.txt", "a.json", "a.xlsx", "a.tsp.gz", "a"])
@pytest.mark.parametrize(
    "text",
    [
        TSP,
        "0 0\n3 4,5\n6 8\n",
        "3\n# points\n1 0 0\n2 3 4.5\n3 6 8\n",
        "id x y\n1 0 0\n2 3 4.5\n3 6 8\n",
        "id,x,y\n1,0,0\n2,3,4.5\n3,6,8\n",
        "[[0, 0], [3, 4.5], [6, 8]]",
    ],
)
def test_the_content_tells_the_format(tmp_path, name, text):
    (tmp_path / name).write_bytes(gzip.compress(text.encode()) if "gz" in name else text.encode())
    cities = load_instance(tmp_path / name, salesmen=2, depot=1).cities
    assert [(c.id, c.x, c.y) for c in cities] == [("1", 0, 0), ("2", 3, 4.5), ("3", 6, 8)]


def test_a_limit_holds_for_what_a_file_unpacks_to(tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(b" " * 1_000_001))
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_bytes(tmp_path / "a", 1_000_000)


def test_two_depots_are_refused(tmp_path):
    (tmp_path / "a.tsp").write_text(TSP + "DEPOT_SECTION\n1 2 -1\n")
    with pytest.raises(InputError, match="there is one depot"):
        load_instance(tmp_path / "a.tsp")


def test_an_edited_timetable_follows_its_numbers(tmp_path):
    file = tmp_path / "a.csv"
    text = "City;Salesman;Stop\nD;2;\n7;2;2\n'-x;2.0;1,5\ne\u0301;1;1\n"
    file.write_text(text, "utf-8")
    assert load_plan(file, FOUR).routes == [["é"], ["-x", "007"]]
    file.write_text(text.replace("1,5", "2"), "utf-8")
    with pytest.raises(InputError, match="row 4: row 3 has the same Salesman and Stop"):
        load_plan(file, FOUR)
