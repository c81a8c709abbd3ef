"""A working day from sheets, against the same day written as a document."""

import datetime
import json
import warnings

import openpyxl
import pytest

from routekit import InputError, load_instance, load_plan, save_instance, save_plan
from routekit.schema.instance import parse_instance
from routekit.schema.plan import Plan
from tests.oracle.working_days import working_day

STOPS = """id,x,y,role,company,after,earliest,latest,demand,skills,together,delay
D,0,0,depot,,,,,,,,
H,9,0,,,,,,,,,
A,3,4,head office,Acme,,09:00,10:00,4,,g,
B,6,8,branch,Acme,,,,,gas|roof,,30
C,1,1,,,A,,11:30,2.5,,g,5"""
TEAM = """id,start,end,earliest,latest,capacity,min_stops,max_stops,skills,first
van,,,,16:00,10,1,,,A|C
fitter,H,D,08:30,,,,2,gas|roof,"""
DAY = {
    "name": "day",
    "depot": "D",
    "clock": "08:00",
    "cities": [
        {"id": "D", "x": 0, "y": 0},
        {"id": "H", "x": 9, "y": 0},
        {"id": "A", "x": 3, "y": 4, "earliest": 60, "latest": 120, "demand": 4},
        {"id": "B", "x": 6, "y": 8, "skills": ["gas", "roof"]},
        {"id": "C", "x": 1, "y": 1, "latest": 210, "demand": 2.5},
    ],
    "companies": [{"head_office": "A", "branches": ["B"], "name": "Acme", "delay": 30}],
    "precedences": [["A", "C", 5]],
    "together": [["A", "C"]],
    "team": [
        {"id": "van", "latest": 480, "capacity": 10, "min_stops": 1, "first": ["A", "C"]},
        {
            "id": "fitter",
            "start": "H",
            "end": "D",
            "earliest": 30,
            "max_stops": 2,
            "skills": ["gas", "roof"],
        },
    ],
}


def heard(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = load_instance(path, **options)
    return instance, "\n".join(str(warning.message) for warning in caught)


@pytest.fixture
def read(tmp_path):
    def read(stops=STOPS, team=TEAM, name="day.csv", **options):
        (tmp_path / name).write_text(stops, "utf-8")
        if team:
            options["team"] = tmp_path / "team.csv"
            options["team"].write_text(team, "utf-8")
        return heard(tmp_path / name, **options)

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            cells = line.split(",")
            sheet.append([datetime.time.fromisoformat(c) if ":" in c else c for c in cells])
    book.save(path)
    return path


def test_two_sheets_state_the_day(read):
    instance, said = read(clock="8am")
    assert instance == parse_instance(DAY)
    assert "'earliest', 'latest', 'demand', 'skills', 'together', 'delay' as rules" in said


def test_a_workbook_has_its_team_and_time_cells(tmp_path):
    path = workbook(tmp_path / "day.xlsx", Team=TEAM, stops=STOPS)
    assert heard(path, clock="08:00")[0] == parse_instance(DAY)
    instance, said = heard(path)
    assert (instance.clock, instance.cities[2].earliest) == ("08:30", 30)
    assert "the day starts at 08:30" in said
    assert not heard(path, team="none", salesmen=3, columns={"skills": ""})[0].team


def test_a_list_of_stops_has_its_team_beside_it(read):
    headings, *rows = (line.split(",") for line in STOPS.splitlines())
    stops = [dict(zip(headings, row, strict=True)) for row in rows]
    text = json.dumps({"stops": stops, "team": DAY["team"], "clock": "08:00"})
    assert read(text, None, "day.json")[0] == parse_instance(DAY)


def test_a_team_completes_an_instance_file(read):
    alone = {key: value for key, value in DAY.items() if key != "team"}
    instance, said = read(json.dumps({**alone, "salesmen": 5}), name="day.json")
    assert instance == parse_instance(DAY)
    assert "this team in place of" in said


def test_salesmen_do_not_change_a_team(read):
    assert read(salesmen=2)[0].salesmen == 2
    with pytest.raises(InputError, match="--salesmen: 3, but the team has 2"):
        read(salesmen=3)


def windows(read, headings, *cells, **options):
    rows = [f"S{at};50.{at + 1};19;{cell}" for at, cell in enumerate(cells)]
    text = "\n".join([f"id;lat;lon;{headings}", "depot;50;19", *rows])
    instance, said = read(text, None, salesmen=1, clock="08:00", **options)
    return [(city.earliest, city.latest) for city in instance.cities[1:]], said


@pytest.mark.parametrize(
    ("headings", "cell"),
    [
        *(
            ("earliest;latest", cell)
            for cell in (
                "9:30;14:00",
                "09:30:00;14:00:00",
                "9:30 AM;2 p.m.",
                "9.30;14.00",
                "9,3;14",
                "9h30;14h",
                "9.30 Uhr;14 Uhr",
                "0930;2pm",
                "0.395833333;0.583333333",
                "0,3958;0,5833",
                "90;360",
                "90;14:00",
                "2030-01-05 09:30;2030-01-05T14:00:00",
                "9:30-14:00;",
            )
        ),
        *(
            ("Time window", cell)
            for cell in ("09:30-14:00", "9.30 \u2013 14.00", "9:30-2pm", "from 9:30 to 14")
        ),
        ("Earliest (h);Latest (h)", "9.5;14"),
        ("earliest (h:mm);latest (h:mm)", "930;1400"),
        ("earliest (s);latest (s)", "5400;21600"),
        ("Ready time;Not after", "9:30;14:00"),
        ("Zeitfenster", "9:30 bis 14 Uhr"),
    ],
)
def test_a_window_as_people_write_it(read, headings, cell):
    assert windows(read, headings, cell)[0] == [(90, 360)]


def test_one_cell_may_hold_half_a_window(read):
    found, _ = windows(read, "window", "by noon", "after 9am", "2-4 pm", "11-1pm", "any time")
    assert found == [(None, 240), (60, None), (360, 480), (180, 300), (None, None)]


@pytest.mark.parametrize(
    ("headings", "cell", "fault"),
    [
        ("earliest;latest", "9.5;14", "may be a time of day or minutes"),
        ("earliest;latest", "9.50;14.25", "may be a time of day or minutes"),
        ("earliest;latest", "9:00;17", "may be a time of day or minutes"),
        ("earliest;latest", "9:00;1700", "may be a time of day or minutes"),
        ("earliest;latest", "soon;", "a time is needed"),
        ("earliest;latest", "9:75;", "a time is needed"),
        ("earliest;latest", "10:00;9:00", "closes at 09:00, before it opens"),
        ("earliest;latest", "2030-01-05 09:30;2030-01-06 10:00", "found the dates"),
        ("earliest;window", "9:00;9:30-10:00", "has its earliest already"),
        ("latest", "9:00-10:00, 14:00-15:00", "a time is needed"),
    ],
)
def test_a_time_in_doubt_is_refused_by_its_cell(read, headings, cell, fault):
    with pytest.raises(InputError, match=f"row 3, column [DE].*{fault}"):
        windows(read, headings, cell)


def test_whole_numbers_are_minutes_and_are_named_if_they_look_like_hours(read):
    found, said = windows(read, "earliest;latest", "9;17")
    assert found == [(9, 17)]
    assert "as minutes since the start, not as times of day" in said


def test_vague_headings_count_only_beside_a_team(read):
    stops = "id,x,y,Weight (kg),Opens\ndepot,0,0,,\nA,1,1,4,09:00"
    instance, said = read(stops, None, salesmen=1)
    assert instance.format == 1
    assert "unused columns: 'Weight (kg)', 'Opens'" in said
    instance, said = read(stops, "Driver,Payload (t),Start,End\nvan,9,8:00,4 pm")
    assert (instance.cities[1].demand, instance.cities[1].earliest) == (4, 60)
    assert (instance.team[0].earliest, instance.team[0].latest) == (0, 480)
    assert "capacity in 't' and demand in 'kg'" in said


def test_empty_columns_leave_format_1(read):
    instance, said = read(f"{STOPS.splitlines()[0]}\nD,0,0,depot\nA,1,1", None, salesmen=1)
    assert (instance.format, said) == (1, "")


def test_branches_may_differ_in_delay(read):
    stops = "id,x,y,role,company,delay\nD,0,0,depot,,\nA,1,1,head office,F,7\nB,2,2,,F,5\nC,3,3,,F,"
    instance, said = read(stops, None, salesmen=1)
    assert (instance.precedences, instance.companies[0].delay) == ([("A", "B", 5)], 0)
    assert "'A' has no predecessor" in said


def test_homes_need_no_depot(read):
    for role in ("", "home"):
        stops = f"id,x,y,role\nA,0,0,\nP,1,1,{role}\nQ,2,2,{role}"
        assert read(stops, "id,start\none,p\ntwo,Q")[0].bases == ["P", "Q"]


def test_skills_may_differ_in_case(read):
    assert read(STOPS.replace("gas|roof", '"Gas, roof"'), clock="8")[0] == parse_instance(DAY)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("fitter,H", "fitter,Hx", r"row 3, column B \(start\): unknown id 'Hx'"),
        (",10,", ",ten,", r"row 2, column F \(capacity\): found 'ten'"),
        ("fitter", "van", r"row 3, column A \(id\): duplicate"),
        ("fitter", "Total", "row 3: 'Total' is no salesman"),
        ("fitter", "", r"row 3, column A \(id\): is empty"),
        ("min_stops", "Capacity", "row 1, column .: .* says what column"),
    ],
)
def test_a_fault_in_the_team_names_its_file_and_cell(read, old, new, fault):
    with pytest.raises(InputError, match=rf"^[^:]*team\.csv: {fault}"):
        read(team=TEAM.replace(old, new))


def test_speed_and_clock_say_when_they_do_less_or_more_than_asked(read):
    instance, said = read(json.dumps(DAY), None, "day.json", clock="7:00", speed=30)
    assert (instance.clock, instance.speed_kmh) == ("07:00", 30)
    assert "--speed is unused" in said
    assert "--clock replaces '08:00'" in said


def test_a_word_for_no_service_time_is_named(read):
    _, said = read("id,x,y,service\ndepot,0,0,\nA,1,1,n/a\nB,2,2,NaN", None, salesmen=1)
    assert "'n/a', 'NaN' under service as 0" in said


@pytest.mark.parametrize("seed", range(10))
def test_a_day_is_written_whole_or_not_at_all(tmp_path, seed):
    instance = parse_instance(dict(working_day(seed, 4, 6)))
    save_instance(instance, tmp_path / "day.json")
    assert heard(tmp_path / "day.json")[0].model_dump(mode="json") == instance.model_dump(
        mode="json"
    )


def test_tsplib_refuses_a_window_by_name(read, tmp_path):
    instance, _ = read("id,x,y,latest\ndepot,0,0,\nA,3,4,60", None, salesmen=1)
    with pytest.raises(InputError, match="time windows"):
        save_instance(instance, tmp_path / "day.tsp")


@pytest.mark.parametrize("suffix", [".json", ".tour", ".sol"])
@pytest.mark.parametrize("routes", [[[], ["A", "B", "C"]], [["A", "B", "C"], []], [["C"], ["A"]]])
def test_a_route_keeps_its_place_in_the_team(tmp_path, suffix, routes):
    instance, path = parse_instance(DAY), tmp_path / f"plan{suffix}"
    save_plan(Plan(routes=routes), path, instance)
    assert load_plan(path, instance).routes == routes


def test_a_solution_may_leave_out_the_idle(tmp_path):
    instance, path = parse_instance(DAY), tmp_path / "plan.sol"
    path.write_text("Route #2: 1 2 3 0\n")
    assert load_plan(path, instance).routes == [[], ["A", "B"]]
    path.write_text("Route #3: 2 3\n")
    with pytest.raises(InputError, match="place in the team, 1 to 2"):
        load_plan(path, instance)


SOLOMON = """CUST NO.,XCOORD.,YCOORD.,DEMAND,READY TIME,DUE DATE,SERVICE TIME
1,40,50,0,0,1236,0
2,45,68,10,912,967,90
3,45,70,30,825,870,90"""
HOURS = "id,x,y,earliest,latest\ndepot,0,0,08:00,17:00\nH,9,0,,\nA,3,4,09:00,"


def shifts(instance):
    return [(man.earliest or 0, man.latest) for man in instance.team]


def test_the_window_of_the_depot_is_everyones_shift(read):
    instance, said = read(SOLOMON, None, salesmen=2, depot=1)
    assert shifts(instance) == [(0, 1236)] * 2
    assert [city.latest for city in instance.cities] == [None, 967, 870]
    assert "the window of '1' as the shift of those who start and end there" in said


def test_the_hours_of_a_base_only_narrow_the_shifts_of_those_who_use_it(read):
    team = "id,start,end,earliest,latest\na,,,07:00,12:00\nb,H,depot,07:30,18:00\nc,H,,07:00,"
    instance, _ = read(HOURS, team)
    assert instance.clock == "07:00"
    assert shifts(instance) == [(60, 300), (30, 600), (0, None)]


def test_hours_that_cannot_be_set_against_a_shift_are_refused(read):
    with pytest.raises(InputError, match="cannot have a window"):
        read(HOURS, "id,latest (min)\na,300")
    with pytest.raises(InputError, match=r"row 2.*'depot' closes at 07:00, before it opens"):
        read(HOURS.replace("17:00", "07:00"), None, salesmen=2)


def test_saving_names_the_columns_that_it_drops(read, tmp_path):
    instance, said = read("id,x,y,Phone\ndepot,0,0,\nA,1,1,007", "id,Plate\nvan,W1")
    assert "did you mean" not in said
    with pytest.warns(UserWarning, match="your own columns 'Phone' are not saved"):
        save_instance(instance, tmp_path / "day.json")
