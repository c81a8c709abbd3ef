"""A plan as stretches of time, whatever draws them: work, waits, windows and time off."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf
from typing import Literal

from routekit.report.day import Cause, Day, Wait
from routekit.schema.plan import PlanCheck, Stop, Tour

MAX_WINDOW_ROWS = 8
Kind = Literal["travel", "service", "wait", "early", "held"]
_KIND_OF: dict[Cause, Kind] = {"predecessor": "wait", "window": "early", "now": "held"}


@dataclass(frozen=True)
class Span:
    salesman: int
    """Counted from 1."""
    kind: Kind
    start: float
    end: float
    city: str
    """The stop that it belongs to; his end for the way home."""
    critical: bool
    """The critical spans run from the chain's beginning to the makespan, but for its delays."""
    wait: Wait | None = None
    holds_up: bool = False
    """Of a wait: the critical chain passes here from its predecessor to `city`."""

    @property
    def waited_for(self) -> str | None:
        return self.wait.predecessor if self.wait else None


def kind_names(day: Day) -> dict[Kind, str]:
    """For a legend. In format 1 there is only one thing to wait for."""
    return {
        "travel": "Travel",
        "service": "Service",
        "wait": "Waiting" if day.instance.format == 1 else "Waiting for another stop",
        "early": "Waiting for a window",
        "held": "Waiting until now",
    }


def spans(day: Day, check: PlanCheck) -> list[Span]:
    """By salesman, then by time, without those of no length."""
    chain, waits, found = set(check.critical_chain), day.waits(check), []
    for tour in check.timetable:
        for stop in tour.stops:
            found += _visit(tour.salesman, stop, waits[stop.city], stop.city in chain)
        if tour.stops:
            last, end = tour.stops[-1], day.bases(tour.salesman)[1]
            critical = [last.city] == check.critical_chain[-1:]
            found.append(Span(tour.salesman, "travel", last.done, tour.home, end, critical))
    return [span for span in found if span.end > span.start]


def _visit(salesman: int, stop: Stop, waits: list[Wait], on_chain: bool) -> list[Span]:
    # Who waits at the door could have driven more slowly, so that drive is not critical.
    drive_counts = on_chain and stop.start <= stop.arrival
    found = [
        Span(salesman, "travel", stop.departure, stop.arrival, stop.city, drive_counts),
        Span(salesman, "service", stop.start, stop.done, stop.city, on_chain),
    ]
    for wait in waits:
        holds_up = on_chain and wait.cause == "predecessor" and stop.waited_for is not None
        kind = _KIND_OF[wait.cause]
        found.append(Span(salesman, kind, wait.start, wait.end, stop.city, False, wait, holds_up))
    return sorted(found, key=lambda span: span.start)


def handovers(check: PlanCheck, found: list[Span]) -> defaultdict[int, list[float]]:
    """By salesman, the times at which the critical chain passes to or from another."""
    visits = {stop.city: (tour.salesman, stop) for tour in check.timetable for stop in tour.stops}
    times = defaultdict(list)
    for span in found:
        if span.holds_up and span.waited_for is not None:
            server, before = visits[span.waited_for]
            if server != span.salesman:
                times[span.salesman].append(span.end)
                times[server].append(before.done)
    return times


def time_off(day: Day, salesman: int, end: float) -> list[tuple[float, float]]:
    """The stretches from 0 to `end` that lie outside his shift."""
    man = day.man(salesman)
    stretches = ((0.0, man.earliest or 0), (end if man.latest is None else man.latest, end))
    return [(start, stop) for start, stop in stretches if stop > start]


@dataclass(frozen=True)
class Window:
    """A stop's window, cut to the timeline."""

    start: float
    end: float
    limits: list[float]
    """Those of the two that are really its ends."""
    served: float
    row: int
    """Windows that overlap lie in different rows."""


def windows(day: Day, tour: Tour, end: float) -> tuple[list[Window], bool]:
    """Those that find a row, the narrowest first, and whether all did."""
    stated = [(day.cities[stop.city], stop.start) for stop in tour.stops if day.window(stop.city)]
    limits = [
        (city.earliest or 0, inf if city.latest is None else city.latest, served)
        for city, served in stated
    ]
    rows: list[list[Window]] = [[] for _ in range(MAX_WINDOW_ROWS)]
    found, gap = [], end / 100
    for opens, closes, served in sorted(limits, key=lambda each: min(each[1], end) - each[0]):
        for row, taken in enumerate(rows):
            if all(closes + gap < other.start or other.end + gap < opens for other in taken):
                ends = [time for time in (opens, closes) if 0 < time <= end]
                taken.append(Window(opens, min(closes, end), ends, served, row))
                found.append(taken[-1])
                break
    return found, len(found) == len(limits)
