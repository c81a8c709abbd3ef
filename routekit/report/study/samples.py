"""The gaps that a study's charts draw, on a page or in a figure."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

from routekit.experiments.statistics.scores import Case


@dataclass(frozen=True)
class GapSample:
    exact: bool
    instances: int
    gaps: dict[str, list[float]]
    """By method, in percent; infinite without a plan."""
    edge: float
    """Where the axis ends. Infinite gaps count as lying here, so that they push a box outwards."""

    @property
    def title(self) -> str:
        return "How far from the optimum" + ("" if self.exact else " at most, where it is unproven")


def gap_samples(cases: Sequence[Case], methods: Sequence[str]) -> list[GapSample]:
    """Exact gaps and upper limits get a chart each."""
    samples = []
    for exact in (True, False):
        part = [case for case in cases if case.proven == exact and case.bound and case.scores]
        gaps = {method: _percent_gaps(part, method) for method in methods}
        if drawn := [gap for own in gaps.values() for gap in own if isfinite(gap)]:
            samples.append(GapSample(exact, len(part), gaps, 1.03 * max(drawn) or 1))
    return samples


def has_profile(ratios: dict[str, list[float]]) -> bool:
    return len(ratios) > 1 and any(isfinite(ratio) for own in ratios.values() for ratio in own)


def _percent_gaps(cases: Sequence[Case], method: str) -> list[float]:
    scores = (case.scores[method] for case in cases if method in case.scores)
    return [100 * score.gap for score in scores if score.gap is not None]
