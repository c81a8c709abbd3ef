"""Times in words: as times of day where there is a clock, and in minutes where that is known."""

from dataclasses import dataclass
from math import ceil, floor

from routekit.schema.clock import MINUTES_PER_DAY, on_clock, time_of_day
from routekit.schema.consistency import metric_of
from routekit.schema.instance import Instance
from routekit.schema.result import Comparison
from routekit.wording import number

_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


@dataclass(frozen=True)
class Units:
    clock: str | None = None
    suffix: str = ""
    """Follows a length of time."""
    end: str = "done"
    """What a salesman is when his route ends."""

    def length(self, time: float) -> str:
        return number(time) + self.suffix

    def rough(self, time: float) -> str:
        """A length beside times of day is no finer than they are."""
        if not self.clock:
            return self.length(time)
        return "< 1 min" if 0 < time < 1 else self.length(round(time))

    def moment(self, time: float) -> str:
        return on_clock(self.clock, time) if self.clock else self.length(time)

    def cell(self, time: float) -> str:
        """A moment in a column of them, which has no room for a unit in each."""
        return self.moment(time).removesuffix(self.suffix)

    def makespan(self, time: float) -> str:
        return self.length(time) + (f", {self.end} by {self.moment(time)}" if self.clock else "")

    def period(self, earliest: float | None, latest: float | None) -> str:
        """A window or a shift; empty if it has neither end."""
        if latest is None:
            return f"from {self.cell(earliest)}" if earliest else ""
        if earliest is None:
            return f"by {self.cell(latest)}"
        return f"{self.cell(earliest)}\N{EN DASH}{self.cell(latest)}"

    def heading(self, text: str) -> str:
        return f"{text} ({self.suffix.strip()})" if self.suffix else text

    @property
    def end_heading(self) -> str:
        return f"{self.end.capitalize()} by"


def is_in_minutes(instance: Instance) -> bool:
    return bool(instance.clock) or (instance.matrix is None and metric_of(instance) == "haversine")


def units_of(instance: Instance) -> Units:
    """Reports of format 1 keep their bare numbers, which scripts may read."""
    minutes = instance.format > 1 and is_in_minutes(instance)
    end = "done" if instance.open_routes else "home"
    return Units(instance.clock, " min" if minutes else "", end)


def clock_units(clock: str | None) -> Units:
    """All that a result or a check tells without its instance."""
    return Units(clock, " min" if clock else "")


def stated_units(comparison: Comparison) -> Units:
    return clock_units(next((row.clock for row in comparison.results if row.clock), None))


def clock_ticks(clock: str, end: float, most: int) -> list[tuple[float, str]]:
    """Round times of day from time 0 to `end`, each with its label."""
    days = MINUTES_PER_DAY * ceil(end / most / MINUTES_PER_DAY)
    step = next((step for step in _TICK_MINUTES if step * most >= end), days)
    zero = time_of_day(clock) or 0
    counts = range(ceil(zero / step), floor((zero + end) / step) + 1)
    return [(time, on_clock(clock, time)) for time in (count * step - zero for count in counts)]
