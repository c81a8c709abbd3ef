"""Axes, and the chart of plans and bounds over time.

Places are percentages, so that a chart stretches and its text does not.
"""

from dataclasses import dataclass
from math import ceil, dist, floor, isfinite, log10
from unicodedata import east_asian_width

from routekit.report.units import clock_ticks
from routekit.report.verdict import curve_name
from routekit.schema.result import Comparison, Result

Steps = list[tuple[float, float]]
_EARLIEST = 1e-3


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    logarithmic: bool = False
    clock: str | None = None
    """With one, the axis starts at 0 and is labelled in times of day."""

    def at(self, value: float) -> float:
        if self.high <= self.low:
            return 0
        if self.logarithmic:
            share = log10(max(value, self.low) / self.low) / log10(self.high / self.low)
        else:
            share = (value - self.low) / (self.high - self.low)
        return round(100 * share, 1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Places and labels of a few round values."""
        if self.clock:
            return [(self.at(time), text) for time, text in clock_ticks(self.clock, self.high, 6)]
        if self.high <= self.low:
            return [(0, f"{self.low:g}")]
        if self.logarithmic:
            powers = range(floor(log10(self.low)), floor(log10(self.high)) + 1)
            factors = (1, 2, 5) if self.high < 100 * self.low else (1,)
            values = [factor * 10.0**power for power in powers for factor in factors]
            values = [value for value in values if self.low <= value <= self.high]
        else:
            min_step = (self.high - self.low) / 6
            unit = 10.0 ** floor(log10(min_step))
            step = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor >= min_step)
            counts = range(ceil(self.low / step), floor(self.high / step) + 1)
            values = [count * step for count in counts]
        return [(self.at(value), _label(value)) for value in values]


def text_width(text: str) -> float:
    """In ems. The reader's font is unknown, so this errs on the wide side."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "mwMW@%…" or east_asian_width(letter) in "WF":
        return 1
    return 0.38 if letter in "fijlłrtI .,:'-()" else 0.76 if letter.isupper() else 0.64


def _label(value: float) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if value >= size:
            return f"{value / size:.8g}{suffix}"
    return f"{value:.8g}"


@dataclass(frozen=True)
class Series:
    method: str
    plan: str
    bound: str
    end: str
    """Marks the last plan, which is all there is to see of a construction."""


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    series: list[Series]
    tags: list[tuple[float, float, str]]
    """The series' numbers, at their ends: a dot has no dashes to be known by."""
    clipped: bool


def convergence(comparison: Comparison) -> Chart | None:
    runs = [(row, *_steps(row)) for row in comparison.results if row.history]
    runs = [(row, plans, bounds) for row, plans, bounds in runs if plans or bounds]
    steps = [step for _, plans, bounds in runs for step in (*plans, *bounds)]
    if not steps:
        return None
    times = [max(seconds, _EARLIEST) for seconds, _ in steps]
    values = [value for _, value in steps]
    finals = [line[-1][1] for _, plans, bounds in runs for line in (plans, bounds) if line]
    if comparison.lower_bound:
        finals.append(comparison.lower_bound)
    # A wild first plan or bound would flatten everything that matters.
    low = min(*finals, max(min(values), 0.5 * min(finals)))
    high = max(*finals, min(max(values), 1.5 * max(finals)))
    margin = 0.06 * (high - low if high - low > 1e-6 * high else high or 1)
    x = Axis(min(min(times) / 1.5, max(times) / 10), max(times) * 1.3, logarithmic=True)
    y = Axis(max(0, low - margin), high + margin)
    series = [
        Series(
            curve_name(row), _line(plans, x, y), _line(bounds, x, y), _line(plans[-1:], x, y) + "h0"
        )
        for row, plans, bounds in runs
    ]
    tags = _tags([plans for _, plans, _ in runs], x, y)
    return Chart(x, y, series, tags, clipped=min(values) < y.low or max(values) > y.high)


def _tags(lines: list[Steps], x: Axis, y: Axis) -> list[tuple[float, float, str]]:
    """Ends that lie close together share a tag."""
    groups: dict[tuple[float, float], list[str]] = {}
    for count, steps in enumerate(lines, 1):
        if steps:
            end = x.at(steps[-1][0]), y.at(steps[-1][1])
            near = next((place for place in groups if dist(place, end) < 4), end)
            groups.setdefault(near, []).append(str(count))
    return [(*place, ", ".join(counts)) for place, counts in groups.items()]


def _steps(row: Result) -> tuple[Steps, Steps]:
    moments = [(point.seconds, point.makespan, point.lower_bound) for point in row.history]
    moments.append((max(row.seconds, moments[-1][0]), row.makespan, row.lower_bound))
    plans = [(seconds, plan) for seconds, plan, _ in moments if plan is not None]
    bounds = [(seconds, bound) for seconds, _, bound in moments if bound and isfinite(bound)]
    return plans, bounds


def _line(steps: Steps, x: Axis, y: Axis) -> str:
    # One step per place on the axis, however long the history.
    places = {x.at(seconds): min(max(100 - y.at(value), -5), 105) for seconds, value in steps}
    return "".join(
        f"H{across:g}V{down:g}" if index else f"M{across:g} {down:g}"
        for index, (across, down) in enumerate(places.items())
    )
