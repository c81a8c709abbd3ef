"""Runs of methods over a set of layouts, and what is said about their means."""

from dataclasses import dataclass, field

import numpy as np
from scipy import stats

import routekit as rk
from benchmarks.common import makespan_of
from routekit.core.arrays import Floats
from routekit.portfolio.registry import MethodSpec

NEAREST = "nearest-neighbour"
ALGORITHMS = ("algorithm-1", "algorithm-1-literal", "algorithm-2", "algorithm-2-literal")
LOOK_AHEADS = ("rollout", "beam")
PAPER_MAKESPANS = {"algorithm-1": 1183, "algorithm-2": 1194, NEAREST: 1430}
PAPER_ESTIMATE = 841


@dataclass
class Sample:
    """Each method runs once per layout, however many tables show it."""

    instances: list[rk.Instance]
    optima: Floats
    _results: dict[MethodSpec, list[rk.Result]] = field(default_factory=dict)

    def results(self, method: MethodSpec) -> list[rk.Result]:
        if method not in self._results:
            self._results[method] = [rk.solve(i, method, workers=1) for i in self.instances]
        return self._results[method]

    def makespans(self, method: MethodSpec) -> Floats:
        return np.array([makespan_of(result) for result in self.results(method)])

    def gaps(self, method: MethodSpec) -> Floats:
        """Per cent above the optimum."""
        return 100 * (self.makespans(method) / self.optima - 1)


def in_the_paper(method: str) -> int | None:
    return PAPER_MAKESPANS.get(method.removesuffix("-literal"))


def mean_with_interval(values: Floats, sign: str = "") -> str:
    """Student's 95% interval. Layouts are independent draws."""
    half = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values) if len(values) > 1 else np.nan
    mean = values.mean()
    return f"{mean:{sign}.1f} ({mean - half:{sign}.1f} to {mean + half:{sign}.1f})"
