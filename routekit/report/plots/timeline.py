"""The timeline: a lane per busy salesman. No line leaves its lane, so none crosses a name."""

from itertools import groupby
from math import ceil, sqrt
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from routekit.report.drawing import INK, MUTED, WAITING, Kind, Span, handovers, spans, stroke
from routekit.report.labels import spread
from routekit.report.plots import style
from routekit.report.plots.style import LITERAL, NORMAL, SMALL, Key
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Tour
from routekit.wording import number

MAX_NAMED_LANES = 10
MAX_LANES_NUMBERED = 20
MAX_STOPS_TICKED = 60
_MAX_LETTERS, _MAX_LETTERS_LEVEL = 20, 3
# In points: a name's size, the line from it to its stop, and a bar with the room below it.
_NAME_SIZE, _LEADER, _BAR, _BELOW = SMALL - 0.5, 6, 14, 12
_LETTER = 0.65 * _NAME_SIZE
_SLANT = sqrt(0.5)
_HANDOVER: dict[str, Any] = {"color": INK, "linestyle": "", "marker": "o", "markersize": 4.5}


def timeline_height(check: PlanCheck) -> float:
    """In inches."""
    busy = _busy(check)
    if len(busy) > MAX_NAMED_LANES:
        return 1 + min(5.4, 0.28 * len(busy))
    return 1 + max(len(busy), 1) * (_names_height(busy) + _BAR + _BELOW) / 72


def draw_timeline(ax: Axes, instance: Instance, check: PlanCheck) -> None:
    busy, found = _busy(check), spans(instance, check)
    lanes = {tour.salesman: lane for lane, tour in enumerate(busy)}
    named, makespan = _has_room_for_names(ax, busy), check.makespan or 0
    above = _names_height(busy) if named else 0
    # A lane is one unit high, and shared out as these points are.
    unit = 1 / (above + _BAR + _BELOW)
    half, passes = unit * _BAR / 2, handovers(check, found)
    ax.set_xlim(0, makespan or 1)
    ax.set_ylim(max(len(busy), 1) - 1 + half + unit * _BELOW, -half - unit * (above + 2))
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
    style.tidy(ax, f"Time (makespan {number(makespan)})")
    every = ceil(len(busy) / MAX_LANES_NUMBERED) or 1
    ax.set_yticks(range(0, len(busy), every), [str(tour.salesman) for tour in busy[::every]])
    ax.set_ylabel("Salesman", fontsize=NORMAL)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    style.add_legend(ax, _keys(found), loc="lower right", bbox_to_anchor=(1, 1), ncols=5)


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
    if kind == "wait":
        return {"facecolor": "white", "edgecolor": WAITING, "hatch": "/////", "linewidth": 0}
    fill = to_rgba(colour, 0.45 if kind == "travel" else 1)
    return {"facecolor": fill, "edgecolor": "white", "linewidth": 0}


def _draw_lane(ax: Axes, own: list[Span], lane: int, half: float, colour: str, few: bool) -> None:
    kinds: tuple[Kind, ...] = ("wait", "travel", "service")
    for kind in kinds:
        if bars := [(span.start, span.end - span.start) for span in own if span.kind == kind]:
            ax.broken_barh(bars, (lane - half, 2 * half), **_look(kind, colour))
    ends = [span.end for span in own if span.kind == "travel"]
    if few and len(ends) <= MAX_STOPS_TICKED:
        ax.vlines(ends, lane - half, lane + half, color=colour, linewidth=1)
    if critical := [(span.start, span.end - span.start) for span in own if span.critical]:
        ax.broken_barh(critical, (lane + half, 0.35 * half), color=INK, linewidth=0)


def _name_waits(ax: Axes, own: list[Span], lane: int, scale: float) -> None:
    for wait in own:
        if wait.waited_for is None:
            continue
        text, room = f"for {style.label(wait.waited_for)}", (wait.end - wait.start) * scale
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


def _keys(found: list[Span]) -> list[Key]:
    names: dict[Kind, str] = {"travel": "Travel", "service": "Service", "wait": "Waiting"}
    kinds = {span.kind for span in found}
    keys: list[Key] = [
        (Patch(**_look(kind, MUTED)), name) for kind, name in names.items() if kind in kinds
    ]
    if found:
        keys.append((Line2D([], [], color=INK, linewidth=2.5), "Sets the makespan"))
    if any(span.holds_up for span in found):
        keys.append((Line2D([], [], **_HANDOVER), "Passes to another salesman"))
    return keys
