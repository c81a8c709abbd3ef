"""A plan's spans as lanes, one per salesman."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from routekit.report.drawing import Span, spans
from routekit.report.html.charts import Axis
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck

MAX_LANES = 30
_MAX_WAITS_LISTED = 6
_MAX_STOPS_TICKED = 60
_NARROWEST_LABEL = 5


@dataclass(frozen=True)
class Lane:
    salesman: int
    paths: dict[str, str]
    """By kind of span, with `critical` and `stops`."""
    labels: list[tuple[float, float, str]]
    """Left edge, width and text."""


@dataclass(frozen=True)
class Timeline:
    axis: Axis
    lanes: list[Lane]
    hidden_lanes: int
    handovers: list[tuple[float, int, int]]
    """Where the critical chain changes lanes: the place, and both lanes' positions."""
    longest_waits: list[Span]
    waits: int


def timeline(instance: Instance, check: PlanCheck, axis: Axis) -> Timeline:
    every = spans(instance, check)
    owned = {key: list(own) for key, own in groupby(every, lambda span: span.salesman)}
    critical = {span.salesman for span in every if span.critical}
    ranked = sorted(owned, key=lambda key: (key not in critical, -owned[key][-1].end))
    shown = sorted(ranked[:MAX_LANES])
    lane_of = {
        stop.city: lane
        for lane, salesman in enumerate(shown)
        for stop in check.timetable[salesman - 1].stops
    }
    waits = [span for span in every if span.kind == "wait"]
    handovers = {
        (axis.at(span.end), lane_of[span.waited_for], lane_of[span.city])
        for span in waits
        if span.holds_up and span.waited_for in lane_of and span.city in lane_of
    }
    return Timeline(
        axis=axis,
        lanes=[_lane(salesman, owned[salesman], axis) for salesman in shown],
        hidden_lanes=len(owned) - len(shown),
        handovers=sorted(handovers),
        longest_waits=sorted(waits, key=lambda span: span.start - span.end)[:_MAX_WAITS_LISTED],
        waits=len(waits),
    )


def _lane(salesman: int, own: list[Span], axis: Axis) -> Lane:
    paths = {
        kind: _stretches((span for span in own if span.kind == kind), axis)
        for kind in ("travel", "wait", "service")
    }
    paths["critical"] = _stretches((span for span in own if span.critical), axis)
    arrivals = [axis.at(span.end) for span in own if span.kind == "travel"]
    ticked = arrivals if len(arrivals) <= _MAX_STOPS_TICKED else []
    paths["stops"] = "".join(f"M{place:g} -7v14" for place in ticked)
    labels = []
    for (city, waited_for), group in groupby(own, lambda span: (span.city, span.waited_for)):
        parts = list(group)
        left = axis.at(parts[0].start)
        width = round(axis.at(parts[-1].end) - left, 1)
        if width >= _NARROWEST_LABEL:
            labels.append((left, width, f"for {waited_for}" if waited_for else city))
    return Lane(salesman, paths, labels)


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
