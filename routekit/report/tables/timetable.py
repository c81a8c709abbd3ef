"""A plan's timetable as one table, with a row per stop."""

from collections.abc import Iterator

from routekit.report.tables.delimited import to_csv
from routekit.report.tables.table import Cell, Table
from routekit.report.tables.workbook import to_xlsx
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Tour

_TIMES = ("Sets out", "Arrives", "Starts", "Done", "Wait")


def format_timetable(instance: Instance, check: PlanCheck, suffix: str) -> bytes:
    """The content of a .csv or .xlsx file."""
    table = timetable(check, None if instance.open_routes else instance.depot)
    return to_xlsx(table, "Timetable") if suffix == ".xlsx" else to_csv(table)


def timetable(check: PlanCheck, home: str | None) -> Table:
    """With a name for `home`, each route ends with a row for the way there."""
    return Table(
        headings=("Salesman", "Stop", "City", *_TIMES, "Waits for"),
        rows=[row for tour in check.timetable for row in _rows(tour, home)],
        numeric=("Salesman", "Stop", *_TIMES),
    )


def _rows(tour: Tour, home: str | None) -> Iterator[list[Cell]]:
    for place, stop in enumerate(tour.stops, 1):
        times = (stop.departure, stop.arrival, stop.start, stop.done, stop.wait)
        yield [tour.salesman, place, stop.city, *times, stop.waited_for]
    if tour.stops and home is not None:
        yield [tour.salesman, None, home, tour.stops[-1].done, tour.home, None, None, None, None]
