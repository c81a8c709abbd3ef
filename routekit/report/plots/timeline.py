"""The timeline: a lane per busy salesman. No line leaves its lane, so none crosses a name."""

from itertools import groupby
from math import ceil, sqrt
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from routekit.report.day import Day
from routekit.report.drawing import INK, MUTED, WAITING, stroke
from routekit.report.labels import spread
from routekit.report.plots import style
from routekit.report.plots.style import LITERAL, NORMAL, SMALL, Key
from routekit.report.spans import (
    Kind,
    Span,
    Window,
    handovers,
    kind_names,
    spans,
    time_off,
    windows,
)
from routekit.report.units import clock_ticks
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Tour

MAX_NAMED_LANES = 10
MAX_LANES_NUMBERED = 20
MAX_STOPS_TICKED = 60
_MAX_LETTERS, _MAX_LETTERS_LEVEL = 20, 3
# In points: a name's size, the line from it to its stop, and a bar with the room below it.
_NAME_SIZE, _LEADER, _BAR, _BELOW = SMALL - 0.5, 6, 14, 12
_WINDOW_ROW = 5
_LETTER = 0.65 * _NAME_SIZE
_SLANT = sqrt(0.5)
_HANDOVER: dict[str, Any] = {"color": INK, "linestyle": "", "marker": "o", "markersize": 4.5}
_WINDOW: dict[str, Any] = {"color": MUTED, "linewidth": 0.8}
_SERVED: dict[str, Any] = {"marker": "o", "markersize": 2.5, "mfc": INK, "mec": INK}
_NOW: dict[str, Any] = {"color": "#a63f00", "linewidth": 1.3}
_OFF: dict[str, Any] = {"facecolor": "#e3e6eb", "linewidth": 0}
_WAITS = {"wait": (WAITING, "/////"), "early": ("#b07800", "xxxx"), "held": (WAITING, "....")}


def timeline_height(instance: Instance, check: PlanCheck) -> float:
    """In inches."""
    busy = _busy(check)
    if len(busy) > MAX_NAMED_LANES:
        return 1 + min(5.4, 0.28 * len(busy))
    below = _room_below(_windows(Day(instance), busy, check.makespan or 0)[0])
    legend = 0 if instance.format == 1 else 0.2
    return 1 + legend + max(len(busy), 1) * (_names_height(busy) + _BAR + below) / 72


def draw_timeline(ax: Axes, instance: Instance, check: PlanCheck) -> None:
    day = Day(instance)
    busy, found = _busy(check), spans(day, check)
    lanes = {tour.salesman: lane for lane, tour in enumerate(busy)}
    named, makespan = _has_room_for_names(ax, busy), check.makespan or 0
    above = _names_height(busy) if named else 0
    strips, all_windows = _windows(day, busy, makespan)
    below = _room_below(strips)
    # A lane is one unit high, and shared out as these points are.
    unit = 1 / (above + _BAR + below)
    half, passes = unit * _BAR / 2, handovers(check, found)
    ax.set_xlim(0, makespan or 1)
    ax.set_ylim(max(len(busy), 1) - 1 + half + unit * below, -half - unit * (above + 2))
    scale = style.size_in_points(ax)[0] / (makespan or 1)
    for salesman, group in groupby(found, key=lambda span: span.salesman):
        own, lane = list(group), lanes[salesman]
        _draw_lane(ax, own, lane, half, stroke(salesman - 1).colour, named)
        if times := passes[salesman]:
            ax.plot(times, [lane + 1.25 * half] * len(times), clip_on=False, **_HANDOVER)
        if len(busy) <= MAX_LANES_NUMBERED:
            _name_waits(ax, own, lane, scale)
    if named:
        for lane, tour in enumerate(busy):
            _name_stops(ax, tour, lane - half, unit * _LEADER, scale)
    keys = _keys(day, found, any(passes.values()))
    keys += _draw_windows(ax, strips, half + unit * (_BELOW - _WINDOW_ROW), unit * _WINDOW_ROW)
    keys += _draw_shifts_and_now(ax, day, busy, half, makespan)
    _label_axes(ax, day, check, all_windows)
    columns = 5 if len(keys) <= 5 else max(1, int(style.size_in_points(ax)[0] // 135))
    style.add_legend(ax, keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=columns)


def _label_axes(ax: Axes, day: Day, check: PlanCheck, all_windows: bool) -> None:
    busy, makespan = _busy(check), check.makespan or 0
    lines = [f"Time (makespan {day.units.makespan(makespan)})"]
    if origin := day.chain_origin(check):
        lines.append(style.label(f"The critical chain is underlined. {origin}", 140))
    if not all_windows:
        lines.append("Not every window has room here; the page and check list them all.")
    style.tidy(ax, "")
    ax.set_xlabel("\n".join(lines), fontsize=NORMAL, **LITERAL)
    if clock := day.units.clock:
        ticks = clock_ticks(clock, makespan, max(2, int(style.size_in_points(ax)[0] // 55)))
        ax.set_xticks([time for time, _ in ticks], [text for _, text in ticks])
    every = ceil(len(busy) / MAX_LANES_NUMBERED) or 1
    names = [style.label(day.names[tour.salesman - 1]) for tour in busy[::every]]
    if len(busy) <= MAX_NAMED_LANES:
        names = ["\n".join([name, *day.limits(t)]) for name, t in zip(names, busy, strict=True)]
    ax.set_yticks(range(0, len(busy), every), names, **LITERAL)
    ax.set_ylabel("Salesman", fontsize=NORMAL)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)


def _windows(day: Day, busy: list[Tour], end: float) -> tuple[list[list[Window]], bool]:
    """Per lane, and whether that is all of them."""
    if len(busy) > MAX_NAMED_LANES:
        return [], not day.has_windows
    found = [windows(day, tour, end) for tour in busy]
    return [strip for strip, _ in found], all(complete for _, complete in found)


def _room_below(strips: list[list[Window]]) -> float:
    rows = max((window.row + 1 for strip in strips for window in strip), default=0)
    return _BELOW + _WINDOW_ROW * rows


def _draw_windows(ax: Axes, strips: list[list[Window]], first: float, pitch: float) -> list[Key]:
    for lane, strip in enumerate(strips):
        for window in strip:
            y = lane + first + pitch * window.row
            ax.hlines(y, window.start, window.end, **_WINDOW)
            ax.vlines(window.limits, y - 0.4 * pitch, y + 0.4 * pitch, **_WINDOW)
            ax.plot(window.served, y, clip_on=False, **_SERVED)
    key = Line2D([], [], **_WINDOW, **_SERVED), "Window, and when served"
    return [key] if any(strips) else []


def _draw_shifts_and_now(
    ax: Axes, day: Day, busy: list[Tour], half: float, end: float
) -> list[Key]:
    keys: list[Key] = []
    for lane, tour in enumerate(busy):
        if off := [(start, stop - start) for start, stop in time_off(day, tour.salesman, end)]:
            ax.broken_barh(off, (lane - half, 2 * half), **_OFF)
            keys = [(Patch(**_OFF), "Off shift")]
    if (now := day.instance.now) and now <= end:
        lanes = range(len(busy))
        ax.vlines(
            [now] * len(busy),
            [y - 1.4 * half for y in lanes],
            [y + 1.8 * half for y in lanes],
            **_NOW,
        )
        keys.append(
            (
                Line2D([], [], ls="", marker="|", ms=9, mew=1.3, **_NOW),
                f"Now, {day.units.moment(now)}",
            )
        )
    return keys


def _busy(check: PlanCheck) -> list[Tour]:
    return [tour for tour in check.timetable if tour.stops]


def _has_room_for_names(ax: Axes, busy: list[Tour]) -> bool:
    """The caller's axes may be lower than `timeline_height` asks. Bars can give way a little."""
    if len(busy) > MAX_NAMED_LANES:
        return False
    return style.size_in_points(ax)[1] >= 0.75 * len(busy) * (_names_height(busy) + _BAR + _BELOW)


def _names(tour: Tour) -> list[str]:
    return [style.label(stop.city, _MAX_LETTERS) for stop in tour.stops]


def _slanted(names: list[str]) -> bool:
    return any(len(name) > _MAX_LETTERS_LEVEL for name in names)


def _longest(names: list[str]) -> float:
    """In points. Measuring is slow, so only those of the most letters are."""
    return max(style.text_width(name, _NAME_SIZE) for name in sorted(names, key=len)[-8:])


def _names_height(busy: list[Tour]) -> float:
    names = [name for tour in busy for name in _names(tour)]
    return _LEADER + _NAME_SIZE + (_SLANT * _longest(names) if _slanted(names) else 0)


def _look(kind: Kind, colour: str) -> dict[str, Any]:
    if kind in _WAITS:
        edge, hatch = _WAITS[kind]
        return {"facecolor": "white", "edgecolor": edge, "hatch": hatch, "linewidth": 0}
    fill = to_rgba(colour, 0.45 if kind == "travel" else 1)
    return {"facecolor": fill, "edgecolor": "white", "linewidth": 0}


def _draw_lane(ax: Axes, own: list[Span], lane: int, half: float, colour: str, few: bool) -> None:
    kinds: tuple[Kind, ...] = ("wait", "early", "held", "travel", "service")
    for kind in kinds:
        if bars := [(span.start, span.end - span.start) for span in own if span.kind == kind]:
            ax.broken_barh(bars, (lane - half, 2 * half), **_look(kind, colour))
    ends = [span.end for span in own if span.kind == "travel"]
    if few and len(ends) <= MAX_STOPS_TICKED:
        ax.vlines(ends, lane - half, lane + half, color=colour, linewidth=1)
    if critical := [(span.start, span.end - span.start) for span in own if span.critical]:
        ax.broken_barh(critical, (lane + half, 0.35 * half), color=INK, linewidth=0)


def _name_waits(ax: Axes, own: list[Span], lane: int, scale: float) -> None:
    for wait in (span.wait for span in own if span.wait):
        text, room = (
            f"{wait.word} {style.label(wait.reason, 36 if wait.delay else 24)}",
            (wait.end - wait.start) * scale,
        )
        if room > 2 * SMALL and style.text_width(text) + 4 < room:
            middle = (wait.start + wait.end) / 2
            look = {"fontsize": SMALL, "bbox": style.BACKING, **LITERAL}
            ax.text(middle, lane, text, ha="center", va="center", **look)


def _name_stops(ax: Axes, tour: Tour, top: float, leader: float, scale: float) -> None:
    """Names in a crowd move aside, so a short line joins each to its stop."""
    names, starts = _names(tour), [stop.start for stop in tour.stops]
    slanted = _slanted(names)
    pitch = (_NAME_SIZE + 1.5) / _SLANT if slanted else _longest(names) + 4
    # A name must end within the axes. Measuring thousands would be slow, so letters are counted.
    letter = _LETTER * (_SLANT if slanted else 0.5) / scale
    places = spread(starts, pitch / scale, [ax.get_xlim()[1] - letter * len(n) for n in names])
    for index, place in places.items():
        ax.plot([starts[index], place], [top, top - leader], color=MUTED, linewidth=0.5)
        ax.annotate(
            names[index],
            (place, top - leader),
            xytext=(1, 2) if slanted else (0, 2),
            textcoords="offset points",
            rotation=45 if slanted else 0,
            ha="left" if slanted else "center",
            rotation_mode="anchor",
            fontsize=_NAME_SIZE,
            color=INK,
            **LITERAL,
        )


def _keys(day: Day, found: list[Span], passes: bool) -> list[Key]:
    names, kinds = kind_names(day), {span.kind for span in found}
    keys: list[Key] = [
        (Patch(**_look(kind, MUTED)), name) for kind, name in names.items() if kind in kinds
    ]
    if found:
        keys.append((Line2D([], [], color=INK, linewidth=2.5), "Sets the makespan"))
    if passes:
        keys.append((Line2D([], [], **_HANDOVER), "Passes to another salesman"))
    return keys
