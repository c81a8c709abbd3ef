"""Scales of charts. Places are percentages, so that a chart stretches and its text does not."""

from dataclasses import dataclass
from math import ceil, floor, log10


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    logarithmic: bool = False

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
        if self.high <= self.low:
            return [(0, f"{self.low:g}")]
        if self.logarithmic:
            powers = range(floor(log10(self.low)), floor(log10(self.high)) + 1)
            factors = (1, 2, 5) if self.high < 100 * self.low else (1,)
            values = [factor * 10.0**power for power in powers for factor in factors]
            values = [value for value in values if self.low <= value <= self.high]
        else:
            least = (self.high - self.low) / 6
            unit = 10.0 ** floor(log10(least))
            step = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor >= least)
            counts = range(ceil(self.low / step), floor(self.high / step) + 1)
            values = [count * step for count in counts]
        return [(self.at(value), _label(value)) for value in values]


def _label(value: float) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if value >= size:
            return f"{value / size:.8g}{suffix}"
    return f"{value:.8g}"
