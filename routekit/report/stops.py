"""One salesman's stops in words, for the terminal and the page."""

from collections.abc import Mapping, Sequence

from routekit.report.day import Day, Wait
from routekit.report.formats import Table
from routekit.schema.plan import Stop, Tour


def stop_table(day: Day, tour: Tour, waits: Mapping[str, Sequence[Wait]]) -> Table:
    """A row per stop, then the way home unless routes are open."""
    windows = ("Window", "Starts") if day.has_windows else ()
    numeric = ("Sets out", "Arrives", *windows, "Done", "Wait")
    headings = ("Stop", *numeric, "Waits for")
    rows = [_cells(day, stop, waits[stop.city]) for stop in tour.stops]
    if not day.instance.open_routes:
        leaves, home = map(day.units.cell, (tour.stops[-1].done, tour.home))
        rows.append({"Stop": day.bases(tour.salesman)[1], "Sets out": leaves, "Arrives": home})
    return Table(headings, [[row.get(key, "") for key in headings] for row in rows], numeric)


def _cells(day: Day, stop: Stop, waits: Sequence[Wait]) -> dict[str, str]:
    moment = day.units.cell
    return {
        "Stop": stop.city,
        "Sets out": moment(stop.departure),
        "Arrives": moment(stop.arrival),
        "Window": day.window(stop.city),
        "Starts": moment(stop.start),
        "Done": moment(stop.done),
        "Wait": day.units.rough(stop.wait) if stop.wait else "",
        "Waits for": ", then ".join(wait.reason for wait in waits),
    }
