"""The stages of a stress run: search, shrink, and run the method afresh on the outcome."""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from random import Random
from time import monotonic

from routekit.experiments.stress.annealing import anneal
from routekit.experiments.stress.crew import Crew, Job
from routekit.experiments.stress.moves import random_sketch
from routekit.experiments.stress.shrinking import nudged, shrink, shrink_failure
from routekit.experiments.stress.sketch import Sketch
from routekit.experiments.stress.trials import Failure, Finding, Trials
from routekit.portfolio.method import Method
from routekit.portfolio.registry import MethodSpec
from routekit.schema.stress import StressSettings
from routekit.solvers import enumeration as exact

SEARCH_ENDS, SHRINKING_ENDS = 0.86, 0.96
REPEATS = 5
NUDGES = 10
MIN_CONFIRMING_SECONDS = 0.5
FAILURE_SHRINKING_SECONDS = 2.0


class Hunt:
    """Its fields hold the best so far at every moment, for Ctrl-C."""

    def __init__(
        self,
        spec: MethodSpec,
        method: Method,
        settings: StressSettings,
        listener: Callable[[str, float], None] | None,
    ) -> None:
        self.method, self.settings, self.crew = method, settings, Crew(spec, method, settings)
        self.record: Finding | None = None
        """The worst before shrinking."""
        self.worst: Finding | None = None
        self.failure: Failure | None = None
        self.repeats: list[Finding] = []
        self.nudges: list[Finding] = []
        self.began = monotonic()
        self._listener = listener or (lambda stage, ratio: None)

    def run(self) -> None:
        self._prepare()
        self.began = monotonic()
        searches: list[Job] = [partial(anneal, stream=n) for n in range(self.settings.workers)]
        self.crew.run(searches, self._at(SEARCH_ENDS), self._searched)
        if self.worst and not self.failure:
            job = partial(shrink, finding=self.worst)
            self.crew.run([job], self._at(SHRINKING_ENDS), self._shrunk)
        if self.failure:
            self._shrink_failure()
        elif self.worst:
            until = max(self._at(1.0), monotonic() + MIN_CONFIRMING_SECONDS)
            self.crew.run([partial(_confirm, sketch=self.worst.sketch)], until, self._confirmed)

    def _prepare(self) -> None:
        """Compile once, off the clock, and not in each worker."""
        exact.prepare()
        if self.method.improves and not self.method.foreign:
            Trials(self.method, self.settings, inf).run(random_sketch(8, Random(0)))

    def _shrink_failure(self) -> None:
        """A crash takes the shrinking job with it, so that is started again while it gains."""
        until, before = min(self._at(1.0), monotonic() + FAILURE_SHRINKING_SECONDS), None
        while self.failure and self.failure is not before and monotonic() < until:
            before = self.failure
            self.crew.run([partial(shrink_failure, failure=before)], until, self._shrunk)

    def _at(self, share: float) -> float:
        return self.began + share * self.settings.time_limit

    def _searched(self, found: Finding | Failure) -> None:
        if isinstance(found, Failure):
            self.failure = found
        elif self.record is None or found.ratio > self.record.ratio:
            self.record = self.worst = found
            self._listener("searching", found.ratio)

    def _shrunk(self, found: Finding | Failure) -> None:
        if isinstance(found, Failure):
            self.failure = found
        else:
            self.worst = found
            self._listener("shrinking", found.ratio)

    def _confirmed(self, found: Finding | Failure) -> None:
        if isinstance(found, Failure):
            self.failure = found
        elif self.worst and found.sketch == self.worst.sketch:
            self.repeats.append(found)
        else:
            self.nudges.append(found)


def _confirm(trials: Trials, sketch: Sketch) -> Iterator[Finding]:
    random = Random(f"confirm:{trials.settings.seed}")
    others = [other for _ in range(NUDGES) for other in nudged(sketch, random)]
    for each in [sketch] * REPEATS + others:
        if found := trials.run(each, as_read=True):
            yield found
