import bz2
import gzip
import json
import zipfile
from pathlib import Path

import pytest

from routekit import InputError, InputWarning, Instance, load_instance, load_plan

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
        "(0, 0),\n(3, 4.5),\n(6, 8)\n",
        "```csv\nid,x,y\n1,0,0\n2,3,4.5\n3,6,8\n```\n",
        "[[0, 0], [3, 4.5], [6, 8]]",
    ],
)
def test_the_content_tells_the_format(tmp_path, name, text):
    (tmp_path / name).write_bytes(gzip.compress(text.encode()) if "gz" in name else text.encode())
    cities = load_instance(tmp_path / name, salesmen=2, depot=1).cities
    assert [(c.id, c.x, c.y) for c in cities] == [("1", 0, 0), ("2", 3, 4.5), ("3", 6, 8)]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ('"name;x;y"\n"1;0;0"\n"""B; east"";300;4"\n', ["1", "B; east"]),
        ("id,x,y\n1.0,0,0\n2.0,300,4\n", ["1.0", "2.0"]),
        ("destino_id,X destino,Y destino\n1,0,0\nB,300,4\n", ["1", "B"]),
    ],
)
def test_kinds_of_sheet_that_public_projects_keep(tmp_path, text, ids):
    (tmp_path / "a.csv").write_text(text)
    instance = stops(tmp_path / "a.csv")
    assert instance.depot == ids[0]
    assert [(c.id, c.x, c.y) for c in instance.cities] == [(ids[0], 0, 0), (ids[1], 300, 4)]


def stops(file):
    return load_instance(file, salesmen=2, depot=1)


def times(file):
    (sheet := file.with_name("stops.csv")).write_text("id\n1\n2\n")
    return load_instance(sheet, salesmen=2, depot=1, matrix=file)


def plan(file):
    return load_plan(file, FOUR)


@pytest.mark.parametrize(
    ("start", "read", "megabytes"),
    [
        (TSP, stops, 250),
        ("id,x,y\n1,0,0\n", stops, 50),
        ("0 0\n1 1\n2 3\n", stops, 50),
        ('[{"id": 1, "x": 0, "y": 0}]', stops, 50),
        ("PK\x03\x04", stops, 50),
        ("\xd0\xcf\x11\xe0", stops, 50),
        ('{"type": "FeatureCollection", "features": []}', stops, 50),
        ("0,1\n1,0\n", times, 250),
        ('{"routes": []}', plan, 20),
        ("Salesman,Stop,City\n", plan, 20),
    ],
)
def test_a_limit_holds_for_what_a_file_unpacks_to(tmp_path, start, read, megabytes):
    padding = gzip.compress(b" " * 1_000_000) * megabytes
    (tmp_path / "a.gz").write_bytes(gzip.compress(start.encode("latin-1")) + padding)
    with pytest.raises(InputError, match=f"limit of {megabytes} MB"):
        read(tmp_path / "a.gz")


@pytest.mark.parametrize(
    ("rows", "columns", "spaces"), [(10**6, 16_000, 1), (10**9, 1, 1), (1, 1, 10**7)]
)
def test_a_limit_holds_for_what_an_ods_file_repeats(tmp_path, rows, columns, spaces):
    more = (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}">'
        f'<text:p>a<text:s text:c="{spaces}"/>b</text:p></table:table-cell></table:table-row>'
    ).encode()
    end, sample = b"</table:table>", Path(__file__).parents[1] / "cases/files/stops.ods"
    with zipfile.ZipFile(sample) as old, zipfile.ZipFile(tmp_path / "a.ods", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(end, more + end))
    with pytest.raises(InputError, match="past the limit"):
        stops(tmp_path / "a.ods")


@pytest.mark.parametrize(
    ("name", "content", "read", "cause"),
    [
        ("a.tsp.bz2", bz2.compress(TSP.encode()), stops, "not with gzip"),
        ("a.tsp.gz", gzip.compress(TSP.encode(), mtime=0)[:40], stops, "cut-off gzip"),
        ("a.csv", b"Nazwa,Latitud,Longitud\n", stops, "no stops below"),
        ("a.json", b"", stops, "empty"),
        ("a.json", b'// Monday\n{"routes": []}', plan, "remove the comment"),
        ("a.txt", b"1 2 3 1\n1 4 1\n", plan, "holds no plan"),
        ("a.csv", b"Salesman,Stop,City\n", plan, "has no stops"),
        ("a.txt", b"2 3 4 2 (#2)\n", plan, "the depot is node 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(tmp_path, name, content, read, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("4\n0 0\n3 4\n6 8\n", "announces 4 points but holds 3"),
        ('{"stops": [{"id": 1, "x": 0, "y": 0}], "trucks": 2}', "beside stops: 'trucks'"),
    ],
)
def test_what_is_missing_or_unused_is_named(tmp_path, text, named):
    (tmp_path / "a.txt").write_text(text)
    with pytest.warns(InputWarning) as caught:
        stops(tmp_path / "a.txt")
    assert any(named in str(warning.message) for warning in caught)


def test_geojson_gives_longitude_first_and_its_points_overrule_its_properties(tmp_path):
    features = [
        {"id": 1, "geometry": {"type": "Point", "coordinates": [20, 50, 210]}},
        {"id": 2, "geometry": {"type": "LineString", "coordinates": [[20, 50], [21, 51]]}},
        {"id": 3, "geometry": {"type": "Point", "coordinates": [21, 51]}, "properties": {"lat": 0}},
    ]
    (tmp_path / "a").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    cities = stops(tmp_path / "a").cities
    assert [(c.id, c.lat, c.lon) for c in cities] == [("1", 50, 20), ("3", 51, 21)]


def test_a_plan_may_spell_whole_ids_as_pandas_does(tmp_path):
    (tmp_path / "a.tsp").write_text(TSP)
    (tmp_path / "a.json").write_text('{"routes": [[2.0], ["3.0"]]}')
    assert load_plan(tmp_path / "a.json", stops(tmp_path / "a.tsp")).routes == [["2"], ["3"]]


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
