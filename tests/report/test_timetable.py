"""A working day's timetable: what it shows, and that it is a plan again after editing."""

import datetime
import pickle

import openpyxl
import pytest

import routekit as rk
from tests.report.reading import read_csv

pytestmark = pytest.mark.filterwarnings("ignore::routekit.InputWarning")
STOPS = """id,x,y,service,earliest,latest,Demand (kg),Phone,City,Notes
depot,0,0,,,,,,,
home,0,10,,,,,,,
A,30,0,15,09:00,10:00,4,+44 1632 960001,Nowhere,=1+1
B,30,40,,,,2,007,,"two
lines"
C,0,20,,,,,,,"""
TEAM = "id,start,latest,capacity\nidle,,,\n=van/1,,16:00,10\n007,home,,"
ROUTES = [[], ["A", "B"], ["C"]]


@pytest.fixture
def day(tmp_path):
    (tmp_path / "day.csv").write_text(STOPS)
    (tmp_path / "team.csv").write_text(TEAM)
    return rk.load_instance(tmp_path / "day.csv", team=tmp_path / "team.csv", clock="08:00")


@pytest.fixture
def path(day, tmp_path):
    rk.save_timetable(ROUTES, tmp_path / "out.xlsx", day)
    return tmp_path / "out.xlsx"


def test_it_has_names_times_of_day_windows_loads_and_the_users_columns(day, tmp_path):
    rk.save_timetable(ROUTES, tmp_path / "out.csv", day)
    assert [";".join(row) for row in read_csv((tmp_path / "out.csv").read_bytes())] == [
        "Salesman;Stop;City;Sets out;Arrives;Starts;Done;Wait (min);Waits for;Earliest;Latest;"
        "Demand (kg);Load (kg);Phone;City (yours);Notes",
        "'=van/1;1;A;08:00;08:30;09:00;09:15;30;;09:00;10:00;4;4;'+44 1632 960001;Nowhere;'=1+1",
        "'=van/1;2;B;09:15;09:55;09:55;09:55;0;;;;2;6;007;;two, lines",
        "'=van/1;;depot;09:55;10:45;;;;;;16:00;;;;;",
        "007;1;C;08:00;08:10;08:10;08:10;0;;;;;0;;;",
        "007;;home;08:10;08:20;;;;;;;;;;;",
    ]
    assert rk.load_plan(tmp_path / "out.csv", day).routes == ROUTES


def test_each_salesman_has_a_sheet_to_print_whose_text_stays_text(path):
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Timetable", "=van 1", "007"]
    sheet = book["=van 1"]
    assert sheet["A2"].value.endswith("finishes at 10:45, load 6 of 10 kg")
    assert sheet["E5"].value == datetime.timedelta(hours=9)
    assert [cell.value for cell in sheet[5][-3:]] == ["+44 1632 960001", "Nowhere", "=1+1"]
    assert sheet[6][-3].value == "007"
    assert not [cell for each in book for row in each for cell in row if cell.data_type == "f"]
    assert (sheet.page_setup.orientation, sheet.print_title_rows) == ("landscape", "$1:$4")


def test_the_users_columns_follow_an_instance_but_are_not_stored(day, tmp_path):
    rk.save_instance(day, tmp_path / "day.json")
    assert "960001" not in (tmp_path / "day.json").read_text()
    assert rk.load_instance(tmp_path / "day.json") == day
    rk.save_timetable(ROUTES, tmp_path / "out.csv", pickle.loads(pickle.dumps(day.replace(now=1))))
    assert "960001" in (tmp_path / "out.csv").read_text("utf-8")


def test_format_1_keeps_its_columns(tmp_path):
    (tmp_path / "day.csv").write_text("id,x,y,Phone\ndepot,0,0,\nA,3,4,007")
    instance = rk.load_instance(tmp_path / "day.csv", salesmen=1)
    rk.save_timetable([["A"]], tmp_path / "out.xlsx", instance)
    overview, own = (list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx"))
    assert overview[1] == (1, 1, "A", 0, 5, 5, 5, 0, None)
    assert own[4][-1] == "007"


def edited(path, sheet="Timetable", **cells):
    book = openpyxl.load_workbook(path)
    for name, value in cells.items():
        book[sheet][name] = value
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("cells", "routes"),
    [
        ({}, ROUTES),
        ({"B3": 0.5}, [[], ["B", "A"], ["C"]]),
        ({"A3": "IDLE"}, [["B"], ["A"], ["C"]]),
        ({"A3": 7, "B3": None}, [[], ["A"], ["B", "C"]]),
    ],
)
def test_an_edited_timetable_is_a_plan(day, path, cells, routes):
    assert rk.load_plan(edited(path, **cells), day).routes == routes


def test_a_stranger_is_refused(day, path):
    with pytest.raises(rk.InputError, match=r"row 3: 'idel' is not in the team \(did you mean"):
        rk.load_plan(edited(path, A3="idel"), day)


def test_an_edit_on_a_salesmans_own_sheet_is_not_lost_in_silence(day, path):
    with pytest.warns(rk.InputWarning, match="the sheets '007' differ"):
        assert rk.load_plan(edited(path, "007", B5="B"), day).routes == ROUTES
