"""Every report of a working day. The times are worked out by hand from samples.day."""

import json
import random
from html import unescape
from itertools import pairwise

import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import routekit as rk
from routekit.cli import app
from routekit.report.day import Day
from routekit.report.spans import MAX_WINDOW_ROWS, handovers, spans, time_off, windows
from routekit.report.units import clock_ticks, units_of
from routekit.report.verdict import comparison_of
from routekit.schema.result import ConflictingRule
from tests.oracle.brute_force import Rules
from tests.oracle.plans import random_plan
from tests.oracle.working_days import working_day
from tests.report.samples import DAY_ROUTES, day, instance

SHEET = "id,x,y,colour<i>\nyard,0,0,red\nmill,3,4,blue\n"


def without_window(**changes):
    cities = [city.model_copy(update={"earliest": None}) for city in day().cities]
    return day(cities=cities, **changes)


def checked(tmp_path, routes):
    rk.save_instance(day(), tmp_path / "day.json")
    (tmp_path / "plan.json").write_text(json.dumps({"routes": routes}))
    run = CliRunner().invoke(app, ["check", f"{tmp_path}/day.json", f"{tmp_path}/plan.json"])
    return " ".join(run.stdout.split())


def page(tmp_path, subject, source):
    rk.save_html(subject, tmp_path / "page.html", source)
    return (tmp_path / "page.html").read_text("utf-8")


def test_check_tells_the_day(tmp_path):
    text = checked(tmp_path, DAY_ROUTES)
    assert "van: shift from 08:30, load 7 of 10" in text
    assert "shop 10:00 10:10 11:00\N{EN DASH}11:30 11:00 11:10 125 min" in text
    assert "$fitter^$ 09:40 0 barn → <b>inn → dock" in text
    assert "spare stays at barn, and does not go to yard." in text
    assert "makespan 200 min, home by 11:20, total travel 50 min" in text


def test_check_tells_each_excess(tmp_path):
    text = checked(tmp_path, [["mill"], ["<b>inn", "shop"], []])
    assert "ends at 11:20, 80 min after the latest, 10:00" in text


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (
            "depart",
            [(45, 60, "now (09:00)"), (60, 120, "<b>inn + 30 min"), (130, 180, "the window")],
        ),
        ("arrive", [(45, 60, "now (09:00)"), (70, 180, "the window")]),
    ],
)
def test_each_wait_has_its_reason(rule, expected):
    stated = day(rule=rule)
    waits = Day(stated).waits(rk.check(stated, DAY_ROUTES))
    assert [(wait.start, wait.end, wait.reason) for wait in waits["shop"]] == expected
    assert waits["mill"] == []


@pytest.mark.parametrize(
    ("stated", "chain", "origin"),
    [
        (day(), ["shop"], "the window of shop opens, at 11:00"),
        (without_window(), ["<b>inn", "shop (after a delay of 30 min)"], "now, at 09:00"),
        (without_window(now=0, precedences=[]), ["mill", "shop"], "shift of van does, at 08:30"),
    ],
)
def test_the_critical_chain_explains_itself(stated, chain, origin):
    check = rk.check(stated, DAY_ROUTES)
    assert Day(stated).chain(check) == chain
    assert origin in Day(stated).chain_origin(check)


def test_a_delay_parts_the_two_ends_of_a_handover():
    check = rk.check(stated := without_window(), DAY_ROUTES)
    assert handovers(check, spans(Day(stated), check)) == {2: [90], 1: [120]}


def test_spans_fill_each_route_from_shift_to_home():
    seen = set()
    for seed in range(150):
        stated = working_day(seed)
        check = rk.check(stated, random_plan(random.Random(seed), Rules(stated)))
        found = spans(told := Day(stated), check)
        seen.update(span.kind for span in found)
        for tour in (tour for tour in check.timetable if tour.stops):
            own = [(s.start, s.end) for s in found if s.salesman == tour.salesman]
            edges = [(0, told.man(tour.salesman).earliest or 0), *own, (tour.home, 0)]
            assert all(a[1] == pytest.approx(b[0]) for a, b in pairwise(edges)), seed
    assert seen == {"travel", "service", "wait", "early", "held"}


def test_windows_that_overlap_take_rows_until_there_are_none():
    count = MAX_WINDOW_ROWS + 1
    stops = [rk.City(id=f"s{k}", x=1, y=0, earliest=1, latest=10 + k) for k in range(count)]
    stated = rk.Instance(salesmen=1, depot="d", cities=[rk.City(id="d", x=0, y=0), *stops])
    (tour,) = rk.check(stated, [[stop.id for stop in stops]]).timetable
    found, complete = windows(Day(stated), tour, 100)
    assert [(each.row, each.end) for each in found] == [(k, 10 + k) for k in range(count - 1)]
    assert not complete
    assert [time_off(Day(day()), man, 200) for man in (1, 2, 3)] == [[(0, 30)], [(120, 200)], []]


def test_ticks_fall_on_round_times_of_day():
    assert clock_ticks("07:40", 200, 6) == [
        (20, "08:00"),
        (80, "09:00"),
        (140, "10:00"),
        (200, "11:00"),
    ]
    assert len(clock_ticks("07:40", 1e14, 6)) <= 7


def test_minutes_are_claimed_only_where_they_are_known():
    assert units_of(instance(matrix=None, now=1)).length(5) == "5 min"
    assert units_of(instance(now=1)).length(5) == "5"
    assert units_of(instance(matrix=None)).length(5) == "5"
    assert units_of(day(open_routes=True)).makespan(5) == "5 min, done by 08:05"


def test_the_page_shows_the_day(tmp_path):
    text = page(tmp_path, DAY_ROUTES, day())
    assert "<b>inn" not in text
    for kind in ("wait", "early", "held", "window", "off", "now"):
        # In a lane, and in the legend.
        assert text.count(f'<path class="{kind}"') >= 2
    for words in ("home by 11:20", "$fitter^$, from barn to dock", ">09:00</span>", "load 7 of 10"):
        assert words in text


def test_the_page_says_why_there_is_no_plan(tmp_path):
    rule = ConflictingRule(rule="latest", ids=["<b>inn"], text="<b>inn must start by 08:01")
    result = rk.Result(method="auto", status="infeasible", reason="no plan", conflict=[rule])
    assert "<li>&lt;b&gt;inn must start by 08:01" in page(tmp_path, result, day())


def test_the_page_repeats_warnings_from_python(tmp_path):
    document = json.loads(instance(matrix=None).model_dump_json())
    document["cities"][1].update(lat=0, lon=0)
    (file := tmp_path / "lost.json").write_text(json.dumps(document))
    with pytest.warns(rk.InputWarning, match="lat and lon are 0") as caught:
        text = page(tmp_path, [["=1+1", "Łódź $x^$"]], file)
    assert str(caught[0].message) in unescape(text)
    assert "Check how your input" not in page(tmp_path, DAY_ROUTES, day())


def test_the_page_repeats_a_commands_warnings(tmp_path):
    (sheet := tmp_path / "stops.csv").write_text(SHEET)
    (plan := tmp_path / "plan.json").write_text('{"routes": [["mill"]]}')
    flags = ["--salesmen", "1", "--depot", "yard", "--html", str(tmp_path / "page.html")]
    run = CliRunner().invoke(app, ["check", str(sheet), str(plan), *flags])
    said = [line.removeprefix("warning: ") for line in run.stderr.splitlines()]
    text = (tmp_path / "page.html").read_text("utf-8")
    assert said and all(line in unescape(text) for line in said)
    assert "colour<i>" not in text


def test_plots_show_the_day():
    figure = Figure(figsize=(9, 9))
    on_map, timeline = figure.subplots(2)
    rk.plot_map(day(), DAY_ROUTES, on_map)
    rk.plot_timeline(day(), DAY_ROUTES, timeline)
    figure.draw_without_rendering()
    keys = {text.get_text() for ax in (on_map, timeline) for text in ax.get_legend().get_texts()}
    assert keys >= {"spare, idle at barn", "End", "Off shift", "Now, 09:00", "Waiting for a window"}
    assert timeline.get_xticklabels()[0].get_text() == "08:00"
    assert timeline.get_yticklabels()[0].get_text() == "van\nshift from 08:30\nload 7 of 10"


def test_geojson_has_each_salesmans_own_bases(tmp_path):
    rk.save_geojson(DAY_ROUTES, path := tmp_path / "day.geojson", day())
    features = json.loads(path.read_text("utf-8"))["features"]
    assert features[1]["geometry"]["coordinates"] == [[21, 51], [25, 51], [22, 50]]
    points = {each["properties"].get("city"): each["properties"] for each in features}
    assert (points["barn"]["start_of"], points["barn"]["idle"]) == (["$fitter^$"], ["spare"])
    assert [points["shop"][key] for key in ("start", "start_at", "latest")] == [180, "11:00", 210]


def test_results_and_checks_keep_their_clock_and_names(tmp_path):
    result = rk.solve(day(), lambda problem: DAY_ROUTES, hint="none")
    comparison, html = comparison_of(result), result._repr_html_()
    assert "done by 11:20" in html and ">van<" in html
    assert all(text in rk.check(day(), DAY_ROUTES)._repr_html_() for text in ("7 of 10", ">11:10<"))
    for suffix in (".csv", ".md", ".tex"):
        rk.save_table(comparison, path := tmp_path / f"table{suffix}")
        assert "11:20" in path.read_text("utf-8")
