"""A checked plan as the stretches of a timeline."""

from dataclasses import dataclass
from typing import Literal

from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Stop

Kind = Literal["travel", "service", "wait"]


@dataclass(frozen=True)
class Span:
    salesman: int
    """Counted from 1."""
    kind: Kind
    start: float
    end: float
    city: str
    """The stop that it belongs to; the depot for the way home."""
    waited_for: str | None
    """Of a wait: the predecessor that ended it."""
    critical: bool
    """The critical spans cover the time from 0 to the makespan once. No wait is among them."""
    holds_up: bool = False
    """Of a wait: the critical chain passes here from `waited_for` to `city`."""


def spans(instance: Instance, check: PlanCheck) -> list[Span]:
    """By salesman, then by time, without those of no length."""
    chain, found = set(check.critical_chain), []
    for tour in check.timetable:
        free = 0.0
        for stop in tour.stops:
            found += _visit(tour.salesman, stop, free, instance.rule, stop.city in chain)
            free = stop.done
        if tour.stops:
            last = [tour.stops[-1].city] == check.critical_chain[-1:]
            found.append(Span(tour.salesman, "travel", free, tour.home, instance.depot, None, last))
    return [span for span in found if span.end > span.start]


def _visit(salesman: int, stop: Stop, free: float, rule: str, on_chain: bool) -> list[Span]:
    # Who waits at the door could have driven more slowly, so that drive is not critical.
    drive_counts = on_chain and (rule == "depart" or not stop.wait)
    travel = Span(salesman, "travel", stop.departure, stop.arrival, stop.city, None, drive_counts)
    service = Span(salesman, "service", stop.start, stop.done, stop.city, None, on_chain)
    if not stop.wait:
        return [travel, service]
    start, end = (free, stop.departure) if rule == "depart" else (stop.arrival, stop.start)
    wait = Span(salesman, "wait", start, end, stop.city, stop.waited_for, False, on_chain)
    return [wait, travel, service] if rule == "depart" else [travel, wait, service]
