"""A plan's spans as lanes, one per salesman: the stops' names, and a bar under them.

No line leaves its bar, so none can cross a name. Windows lie in rows below the bar.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from math import ceil, cos, radians, sin

from routekit.report.day import Day
from routekit.report.html.charts import Axis, text_width
from routekit.report.labels import shortened, spread
from routekit.report.spans import Span, Window, handovers, kind_names, spans, time_off, windows
from routekit.schema.plan import PlanCheck, Tour
from routekit.wording import printable

MAX_LANES = 30
_MAX_WAITS_LISTED = 6
_MAX_STOPS_TICKED = 60
_MAX_LETTERS, _MAX_LETTERS_LEVEL = 20, 3
# In pixels, as in plan.css: the names' size, and the least width of each kind of screen's lanes.
_FONT_SIZE = 11
_SCREENS = (("wide", 760, 45), ("narrow", 290, 90))
# In pixels from the middle of a bar: its top, the first row of windows, and from row to row.
_TOP, _FIRST_ROW, _ROW = -9, 21, 7
_MARKS = {
    "window": "Window, and when served",
    "off": "Off shift",
    "now": "Now",
    "critical": "Sets the makespan",
    "handover": "Passes to another salesman",
}


@dataclass(frozen=True)
class NameRow:
    """A lane's names, as they fit one kind of screen."""

    screen: str
    angle: int
    height: int
    names: list[tuple[float, str]]
    leaders: str
    """From each name to its stop, since names in a crowd move aside."""
    complete: bool


@dataclass(frozen=True)
class Lane:
    salesman: int
    paths: dict[str, str]
    """By kind of span, with `stops`, `served` and the keys of _MARKS."""
    height: int
    limits: list[str]
    """His shift and load, in words."""
    all_windows: bool
    rows: list[NameRow]
    waits: list[tuple[float, float, str]]
    """Left edge, width and what it is for."""


@dataclass(frozen=True)
class Timeline:
    axis: Axis
    lanes: list[Lane]
    hidden_lanes: int
    longest_waits: list[Span]
    waits: int
    keys: dict[str, str]
    """What the legend calls each kind of path."""

    def draws(self, kind: str) -> bool:
        return any(lane.paths[kind] for lane in self.lanes)

    def names_all(self, screen: str) -> bool:
        return all(row.complete for lane in self.lanes for row in lane.rows if row.screen == screen)


def timeline(day: Day, check: PlanCheck) -> Timeline:
    every, axis = spans(day, check), Axis(0, check.makespan or 0, clock=day.units.clock)
    owned = {key: list(own) for key, own in groupby(every, lambda span: span.salesman)}
    critical = {span.salesman for span in every if span.critical}
    ranked = sorted(owned, key=lambda key: (key not in critical, -owned[key][-1].end))
    shown, passes = sorted(ranked[:MAX_LANES]), handovers(check, every)
    waits = [span for span in every if span.wait]
    return Timeline(
        axis=axis,
        lanes=[
            _lane(day, check.timetable[key - 1], owned[key], passes[key], axis) for key in shown
        ],
        hidden_lanes=len(owned) - len(shown),
        longest_waits=sorted(waits, key=lambda span: span.start - span.end)[:_MAX_WAITS_LISTED],
        waits=len(waits),
        keys={str(kind): name for kind, name in kind_names(day).items()} | _MARKS,
    )


def _lane(day: Day, tour: Tour, own: list[Span], passes: list[float], axis: Axis) -> Lane:
    off, now = time_off(day, tour.salesman, axis.high), day.instance.now
    below, all_windows = windows(day, tour, axis.high)
    height = _FIRST_ROW - _TOP + _ROW * max((window.row + 1 for window in below), default=0)
    paths = {"off": "".join(f"M{axis.at(start):g} 0H{axis.at(end):g}" for start, end in off)}
    for kind in ("travel", "wait", "early", "held", "service"):
        paths[kind] = _stretches((span for span in own if span.kind == kind), axis)
    paths |= _window_paths(below, axis)
    paths["now"] = f"M{axis.at(now):g} {_TOP}v{height}" if now and now <= axis.high else ""
    paths["critical"] = _stretches((span for span in own if span.critical), axis)
    paths["handover"] = "".join(f"M{axis.at(time):g} 0h0" for time in passes)
    starts = [axis.at(stop.start) for stop in tour.stops]
    ticked = starts if len(starts) <= _MAX_STOPS_TICKED else []
    paths["stops"] = "".join(f"M{place:g} -9v16" for place in ticked)
    texts = [shortened(printable(stop.city), _MAX_LETTERS) for stop in tour.stops]
    waits = [
        (axis.at(span.start), width, f"{span.wait.word} {span.wait.reason}")
        for span in own
        if span.wait and (width := round(axis.at(span.end) - axis.at(span.start), 1)) >= 5
    ]
    rows = [_name_row(texts, starts, *each) for each in _SCREENS]
    return Lane(tour.salesman, paths, height, day.limits(tour), all_windows, rows, waits)


def _window_paths(below: list[Window], axis: Axis) -> dict[str, str]:
    lines = dots = ""
    for window in below:
        y = _FIRST_ROW + _ROW * window.row
        lines += f"M{axis.at(window.start):g} {y}H{axis.at(window.end):g}"
        lines += "".join(f"M{axis.at(limit):g} {y - 3}v6" for limit in window.limits)
        dots += f"M{axis.at(window.served):g} {y}h0"
    return {"window": lines, "served": dots}


def _name_row(texts: list[str], at: list[float], screen: str, width: int, angle: int) -> NameRow:
    lengths = [_FONT_SIZE * text_width(text) for text in texts]
    longest = max(lengths)
    level = max(map(len, texts)) <= _MAX_LETTERS_LEVEL
    if level and (screen == "wide" or len(texts) * (longest + 4) <= width):
        angle, run, pitch, height = 0, 0.0, longest + 4, float(_FONT_SIZE)
    else:
        rise, run = sin(radians(angle)), cos(radians(angle))
        pitch, height = (_FONT_SIZE + 1) / rise, longest * rise + _FONT_SIZE * run
    # A slanted name must end within the lane.
    places = spread(at, 100 * pitch / width, [100 - 100 * run * each / width for each in lengths])
    return NameRow(
        screen=screen,
        angle=angle,
        height=ceil(height) + 4,
        names=[(round(place, 1), texts[index]) for index, place in places.items()],
        leaders="".join(f"M{place:.1f} 0L{at[index]:g} 8" for index, place in places.items()),
        complete=len(places) == len(texts),
    )


def _stretches(ordered: Iterable[Span], axis: Axis) -> str:
    """Spans that touch are joined, which bounds the size of a lane."""
    joined: list[list[float]] = []
    for span in ordered:
        start, end = axis.at(span.start), axis.at(span.end)
        if joined and joined[-1][1] >= start:
            joined[-1][1] = end
        elif end > start:
            joined.append([start, end])
    return "".join(f"M{start:g} 0H{end:g}" for start, end in joined)
