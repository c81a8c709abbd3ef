"""Keeping what is under way, against the oracle's times and a dispatcher's day."""

import datetime
import random

import pytest

import routekit as rk
from tests.oracle.brute_force import Rules, optimum
from tests.oracle.working_days import working_day

# At 0, 10, 20 and so on from 08:00: ann sets out for A, then at 08:20 for B; bob for C.
STOPS = {"A": (10, 10), "B": (20, 10), "C": (-5, 5), "NEW": (-10, 10)}
OLD = [["A", "B"], ["C"]]


def day(*names, **fields):
    stops = [{"id": name, "x": STOPS[name][0], "y": 0, "service": STOPS[name][1]} for name in names]
    fields = {"clock": "08:00", "team": [{"id": "ann"}, {"id": "bob"}], **fields}
    return rk.Instance(depot="D", cities=[{"id": "D", "x": 0, "y": 0}, *stops], **fields)


def starts(instance, plan):
    return {s.city: s.start for tour in rk.check(instance, plan).timetable for s in tour.stops}


def changes(result):
    return {change.stop: change.change for change in result.changes.stops}


def test_the_past_stays_as_it_was_and_the_best_plan_stays_the_best():
    tried = 0
    for seed in range(120):
        instance = working_day(seed, least=4, most=6)
        if not (best := optimum(instance)):
            continue
        at = (instance.now or 0) + best[0] * random.Random(seed).random()
        kept = rk.keep_under_way(instance, best[1], at)
        before, after = (Rules(each).start_times(best[1]) for each in (instance, kept))
        assert after == pytest.approx(before), seed
        assert optimum(kept)[0] == pytest.approx(best[0]), seed
        first = {stop for man in kept.team for stop in man.first}
        assert first >= {stop for stop, start in before.items() if start < at}, seed
        tried += 1
    assert tried > 50


@pytest.mark.parametrize(
    ("at", "team"),
    [
        (0, [([], None), ([], None)]),
        ("8.10am", [(["A"], None), (["C"], None)]),
        ("08:10", [(["A"], None), (["C"], None)]),
        (datetime.time(8, 20), [(["A"], None), (["C"], 1)]),
        (20.5, [(["A", "B"], None), (["C"], 1)]),
    ],
)
def test_what_was_set_out_for_strictly_before_is_kept(at, team):
    kept = rk.keep_under_way(day("A", "B", "C"), OLD, at)
    assert [(man.first, man.max_stops) for man in kept.team] == team


def test_on_an_open_route_nobody_sets_out_for_home():
    kept = rk.keep_under_way(day("A", "B", "C", open_routes=True), OLD, "09:00")
    assert [man.max_stops for man in kept.team] == [None, None]


def test_stops_are_gained_lost_and_moved():
    result = rk.solve(day("A", "C", "NEW"), keep=OLD, at="08:08")
    assert (result.status, result.routes) == ("optimal", [["A"], ["C", "NEW"]])
    assert changes(result) == {"NEW": "added", "B": "dropped"}
    late = rk.solve(day("A", "B", "C"), keep=[["A", "B", "C"], []], at="08:15")
    assert changes(late) == {"C": "moved"}
    assert (late.changes.old_makespan, late.makespan, late.seeded_by) == (75, 60, "plan")


def test_a_second_replanning_leaves_the_first_one_s_times_alone(tmp_path):
    instance, path = day("A", "B", "C", "NEW"), tmp_path / "new.json"
    plan = rk.solve(instance, keep=[["A", "B", "C"], []], at="08:15")
    times = starts(instance, plan)
    assert min(times["C"], times["NEW"]) >= 20
    for at in ("08:17", "08:30", "08:45"):
        rk.save_plan(plan, path, instance)
        assert starts(instance, path) == times
        plan = rk.solve(instance, keep=path, at=at)
        assert starts(instance, plan) == times and changes(plan) == {}


def test_an_appointment_that_is_now_out_of_reach_is_a_conflict():
    instance = day("A", "B", "C", "NEW")
    urgent = instance.cities[-1].model_copy(update={"latest": 25})
    result = rk.solve(instance.replace(cities=[*instance.cities[:-1], urgent]), keep=OLD, at=15)
    assert result.status == "infeasible" and result.changes is None
    assert {"latest", "max_stops"} <= {rule.rule for rule in result.conflict}


@pytest.mark.parametrize(
    ("instance", "plan", "at", "says"),
    [
        (day("A", "C"), OLD, "08:21", "'ann' was free to set out for 'B' at 08:20, but"),
        (day(*STOPS, precedences=[("NEW", "A")]), OLD, 5, "cannot wait for the new stop 'NEW'"),
        (day(*STOPS), OLD, None, "go together"),
        (day(*STOPS), OLD, "lunch", "at: found 'lunch'"),
        (day(*STOPS), OLD, -1, "at: found -1"),
        (day(*STOPS), OLD, "07:00", "before the clock starts at 08:00"),
        (day(*STOPS, clock=None), OLD, "09:00", "has no clock"),
        (day(*STOPS, now=30), OLD, 10, "08:10 is before 08:30"),
        (day(*STOPS), [["A"], ["B"], ["C"]], 5, "3 routes for 2 salesmen"),
        (day(*STOPS), [["A"], ["A"]], 5, "visited 2 times"),
        (day(*STOPS, team=[{"first": ["B"]}, {}]), OLD, 5, "but his first is 'B'"),
    ],
)
def test_what_cannot_be_kept_is_refused(instance, plan, at, says):
    with pytest.raises(rk.InputError, match=says):
        rk.solve(instance, keep=plan, at=at)


@pytest.fixture(scope="module")
def replanned():
    """By 08:45 bob is home and ann has set out for home, so the new stop is cy's."""
    later = day("A", "B", "C", "NEW", team=[{"id": "ann"}, {"id": "bob"}, {"id": "cy"}])
    return later, rk.solve(later, "nearest-neighbour", keep=OLD, at="08:45")


def test_every_row_keeps_what_a_compared_plan_kept(replanned, tmp_path):
    later, result = replanned
    comparison = rk.compare(later, ["algorithm-1"], plans=[result], time_limit=1)
    rival, own = comparison.results
    assert own.makespan == result.makespan == comparison.lower_bound == 45 + 10 + 10 + 10
    assert rival.routes[:2] == OLD and rival.kept == result.kept
    rk.save_html(comparison, tmp_path / "page.html", later)
    other = rk.solve(later, "nearest-neighbour", keep=OLD, at="08:10")
    with pytest.raises(rk.InputError, match="kept different"):
        rk.compare(later, plans=[result, other])


def test_the_page_and_the_notebook_tell_what_was_kept_and_changed(replanned, tmp_path):
    later, result = replanned
    rk.save_html(result, tmp_path / "page.html", later)
    for html in ((tmp_path / "page.html").read_text("utf-8"), result._repr_html_()):
        assert "Kept at 08:45: 3 stops" in html and "1 added. The day ends: 09:00 → 09:15" in html


def test_a_timeline_is_drawn_with_what_was_kept(replanned):
    from matplotlib.figure import Figure

    def texts(instance, plan):
        return [t.get_text() for t in rk.plot_timeline(instance, plan, Figure().subplots()).texts]

    later, result = replanned
    assert texts(later, result) == texts(rk.keep_under_way(later, OLD, "08:45"), result.routes)


def test_a_replanned_hint_is_said_to_keep_nothing(replanned):
    later, result = replanned
    with pytest.warns(rk.InputWarning, match="--keep with --at 08:45"):
        rk.solve(later, lambda problem, limits, start: start, hint=result)


def test_a_typed_number_beside_a_clock_is_said_to_be_minutes():
    with pytest.warns(rk.InputWarning, match="minutes from 08:00, which is 08:09"):
        assert rk.keep_under_way(day("A", "B", "C"), OLD, "9.30").now == 9.3
