"""The timeline: a lane per busy salesman."""

from itertools import groupby
from math import ceil, inf
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from routekit.report.drawing import INK, MUTED, WAITING, Kind, Span, spans, stroke
from routekit.report.plots import style
from routekit.report.plots.style import LITERAL, NORMAL, SMALL, Key
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Tour
from routekit.wording import number

MAX_NAMED = 60
MAX_NAMED_LANES = 6
MAX_LANES_NUMBERED = 20
_CAUSE: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": ":"}


def timeline_height(check: PlanCheck) -> float:
    """In inches."""
    busy = _busy(check)
    return 1 + min(5.4, max(len(busy), 1) * (0.9 if _has_names(busy) else 0.28))


def draw_timeline(ax: Axes, instance: Instance, check: PlanCheck) -> None:
    busy, found = _busy(check), spans(instance, check)
    lanes = {tour.salesman: lane for lane, tour in enumerate(busy)}
    named, makespan = _has_names(busy), check.makespan or 0
    half = 0.12 if named else 0.3
    for salesman, group in groupby(found, key=lambda span: span.salesman):
        _draw_lane(ax, list(group), lanes[salesman], half, stroke(salesman - 1).colour, named)
    ax.set_xlim(0, (makespan or 1) * (1.04 if named else 1.01))
    ax.set_ylim(max(len(busy), 1) - (0.72 if named else 0.4), -0.8 if named else -0.6)
    points_per_time = style.size_in_points(ax)[0] / ax.get_xlim()[1]
    waits = [span for span in found if span.kind == "wait"]
    _explain_waits(ax, waits, busy, half, points_per_time, named)
    if named:
        for lane, tour in enumerate(busy):
            _name_stops(ax, tour, lane - half, points_per_time)
    ax.axvline(makespan, color=MUTED, linewidth=0.8, zorder=0)
    style.tidy(ax, f"Time (makespan {number(makespan)})")
    every = ceil(len(busy) / MAX_LANES_NUMBERED) or 1
    ax.set_yticks(range(0, len(busy), every), [str(tour.salesman) for tour in busy[::every]])
    ax.set_ylabel("Salesman", fontsize=NORMAL)
    ax.tick_params(axis="y", length=0)
    style.add_legend(ax, _keys(found), loc="lower right", bbox_to_anchor=(1, 1), ncols=5)


def _busy(check: PlanCheck) -> list[Tour]:
    return [tour for tour in check.timetable if tour.stops]


def _has_names(busy: list[Tour]) -> bool:
    return len(busy) <= MAX_NAMED_LANES and sum(len(tour.stops) for tour in busy) <= MAX_NAMED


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
    if few:
        ends = [span.end for span in own if span.kind == "travel"]
        ax.vlines(ends, lane - half, lane + half, color=colour, linewidth=1)
    if critical := [(span.start, span.end - span.start) for span in own if span.critical]:
        ax.broken_barh(critical, (lane + half, 0.35 * half), color=INK, linewidth=0)


def _explain_waits(
    ax: Axes, waits: list[Span], busy: list[Tour], half: float, scale: float, few: bool
) -> None:
    """Join each wait to the visit that ends it; in a crowd, only on the critical chain."""
    lane_of = {stop.city: lane for lane, tour in enumerate(busy) for stop in tour.stops}
    roomy = style.size_in_points(ax)[1] / max(len(busy), 1) > 2 * SMALL
    for wait in waits:
        if wait.waited_for is None:
            continue
        lane, cause = lane_of[wait.city], lane_of[wait.waited_for]
        if few or wait.holds_up:
            edge = half if cause > lane else -half
            ax.plot([wait.end] * 2, [cause - edge, lane + edge], **_CAUSE)
        text, room = f"for {style.label(wait.waited_for)}", (wait.end - wait.start) * scale
        if roomy and room > 2 * SMALL and style.text_width(text) + 4 < room:
            ax.text(
                (wait.start + wait.end) / 2,
                lane,
                text,
                ha="center",
                va="center",
                fontsize=SMALL,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
                **LITERAL,
            )


def _name_stops(ax: Axes, tour: Tour, top: float, scale: float) -> None:
    last = -inf
    for stop in tour.stops:
        # Slanted names need this much between them.
        if (stop.start - last) * scale < 1.6 * SMALL:
            continue
        last = stop.start
        slanted = len(stop.city) > 2
        ax.annotate(
            style.label(stop.city, 14),
            (stop.start, top),
            xytext=(0, 3),
            textcoords="offset points",
            rotation=40 if slanted else 0,
            ha="left" if slanted else "center",
            rotation_mode="anchor",
            fontsize=SMALL - 0.5,
            color=INK,
            **LITERAL,
        )


def _keys(found: list[Span]) -> list[Key]:
    names: dict[Kind, str] = {"travel": "Travel", "service": "Service", "wait": "Waiting"}
    kinds = {span.kind for span in found}
    keys: list[Key] = [
        (Patch(**_look(kind, MUTED)), name) for kind, name in names.items() if kind in kinds
    ]
    if "wait" in kinds:
        keys.append((Line2D([], [], **_CAUSE), "What ends a wait"))
    if found:
        keys.append((Line2D([], [], color=INK, linewidth=2.5), "Critical chain"))
    return keys
