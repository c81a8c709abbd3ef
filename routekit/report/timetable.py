"""A plan as a table with a row per stop, and as a sheet for each salesman to take along."""

from collections.abc import Iterator

from routekit.report import formats
from routekit.report.day import Day
from routekit.report.formats import Cell, Table
from routekit.report.units import is_in_minutes
from routekit.report.workbook import Handout, to_xlsx
from routekit.schema.clock import TimeOfDay, time_of_day
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Tour
from routekit.wording import counted

Line = dict[str, Cell]
_MOMENTS = ("Sets out", "Arrives", "Starts", "Done")
_RELEASED = ("Salesman", "Stop", "City", *_MOMENTS, "Wait", "Waits for")
_WINDOW = ("Earliest", "Latest")
_LOADS = ("Demand", "Load")
_TEXTS = ("City", "Waits for")
_ON_PAPER = ("Stop", "City", *_MOMENTS, "Waits for", *_WINDOW, "Demand")


def format_timetable(instance: Instance, check: PlanCheck, suffix: str) -> bytes:
    """The content of a .csv or .xlsx file."""
    sheets = _Sheets(instance)
    tours = [tour for tour in check.timetable if tour.stops]
    if suffix != ".xlsx":
        return formats.to_csv(sheets.overview(tours))
    has_handouts = instance.format > 1 or sheets.own
    handouts = [sheets.handout(tour) for tour in tours] if has_handouts else []
    return to_xlsx(sheets.overview(tours), "Timetable", handouts)


class _Sheets:
    """Lays out the tours of one instance."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._day = Day(instance)
        self._zero = time_of_day(instance.clock)
        self._units = _units(instance)
        # The user's City must not pass for the timetable's when that is read again.
        taken = {heading.casefold() for heading in (*_RELEASED, *_WINDOW, *_LOADS)}
        self.own = [
            (f"{heading} (yours)" if heading.casefold() in taken else heading, texts)
            for heading, texts in instance._own_columns.columns
        ]

    def overview(self, tours: list[Tour]) -> Table:
        lines = [line for tour in tours for line in self._lines(tour)]
        if self._instance.format == 1:
            rows = [[line.get(key) for key in _RELEASED] for line in lines]
            return Table(_RELEASED, rows, [key for key in _RELEASED if key not in _TEXTS])
        return self._table(lines, [*_RELEASED, *_filled(lines, (*_WINDOW, *_LOADS))])

    def handout(self, tour: Tour) -> Handout:
        lines = list(self._lines(tour))
        name = tour.id or f"Salesman {tour.salesman}"
        return Handout(name, self._summary(tour), self._table(lines, _filled(lines, _ON_PAPER)))

    def _table(self, lines: list[Line], keys: list[str]) -> Table:
        headings = [f"{key} ({unit})" if (unit := self._units.get(key)) else key for key in keys]
        rows = [
            [*map(line.get, keys), *(texts.get(str(line["City"])) for _, texts in self.own)]
            for line in lines
        ]
        texts = (*_TEXTS, "Salesman") if self._instance.team else _TEXTS
        numeric = [heading for key, heading in zip(keys, headings, strict=True) if key not in texts]
        return Table([*headings, *(heading for heading, _ in self.own)], rows, numeric)

    def _lines(self, tour: Tour) -> Iterator[Line]:
        team = self._instance.team
        name = self._day.names[tour.salesman - 1] if team else tour.salesman
        load = 0.0
        for place, stop in enumerate(tour.stops, 1):
            city = self._day.cities[stop.city]
            load += city.demand
            times = (
                stop.departure,
                stop.arrival,
                stop.start,
                stop.done,
                city.earliest,
                city.latest,
            )
            yield {
                "Salesman": name,
                "Stop": place,
                "City": stop.city,
                **dict(zip((*_MOMENTS, *_WINDOW), map(self._moment, times), strict=True)),
                "Wait": stop.wait if self._zero is None else round(stop.wait),
                "Waits for": stop.waited_for,
                "Demand": city.demand or None,
                "Load": load if self._day.has_loads else None,
            }
        if not self._instance.open_routes:
            yield {
                "Salesman": name,
                "City": tour.end or self._instance.depot,
                "Sets out": self._moment(tour.stops[-1].done),
                "Arrives": self._moment(tour.home),
                "Latest": self._moment(self._day.man(tour.salesman).latest),
            }

    def _summary(self, tour: Tour) -> str:
        unit = " min" if "Wait" in self._units else ""

        def at(time: float) -> str:
            return formats.shown(self._moment(time)) + (unit if self._zero is None else "")

        travel = tour.travel if self._zero is None else round(tour.travel)
        parts = [
            f"Leaves {tour.start or self._instance.depot} at {at(tour.stops[0].departure)}",
            counted(len(tour.stops), "stop"),
            f"travel {formats.shown(travel)}{unit}",
            f"finishes at {at(tour.home)}",
        ]
        if self._day.has_loads:
            capacity = self._day.man(tour.salesman).capacity
            limit = "" if capacity is None else f" of {formats.shown(capacity)}"
            parts.append(f"load {formats.shown(tour.load)}{limit} {self._units.get('Load', '')}")
        return ", ".join(parts).rstrip()

    def _moment(self, time: float | None) -> Cell:
        return time if time is None or self._zero is None else TimeOfDay(round(self._zero + time))


def _filled(lines: list[Line], keys: tuple[str, ...]) -> list[str]:
    return [key for key in keys if any(line.get(key) is not None for line in lines)]


def _units(instance: Instance) -> dict[str, str]:
    """By column, where the instance tells."""
    unit = instance._own_columns.demand_unit
    units = dict.fromkeys(_LOADS if unit else (), unit)
    if instance.clock:
        units["Wait"] = "min"
    elif is_in_minutes(instance):
        units |= dict.fromkeys((*_MOMENTS, "Wait", *_WINDOW), "min")
    return units
