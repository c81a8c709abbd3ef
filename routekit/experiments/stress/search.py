"""The stages of a stress run: search, shrink, confirm, and prove what is left."""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from random import Random
from time import monotonic, perf_counter

from routekit.core.gaps import contradicts
from routekit.core.problem import Problem
from routekit.core.timetable import check_routes
from routekit.core.timing import schedule
from routekit.experiments.stress.annealing import anneal
from routekit.experiments.stress.candidates import Candidate, random_candidate
from routekit.experiments.stress.evaluation import Evaluation, Evaluator, Failure
from routekit.experiments.stress.shrinking import nudged, shrink, shrink_failure
from routekit.experiments.stress.workers import Task, Workers
from routekit.portfolio.registry import MethodSpec
from routekit.schema.instance import parse_instance
from routekit.schema.result import Comparison, Result
from routekit.schema.stress import MAX_CITIES, StressSettings, WorstCase
from routekit.search.limits import disagreement
from routekit.solvers import enumeration as exact
from routekit.wording import counted

OPTIMUM = "optimum"
SAME_RATIO = 1e-4
SEARCH_ENDS, SHRINKING_ENDS = 0.86, 0.96
REPEATS = 5
NUDGES = 10
MIN_CONFIRMING_SECONDS = 0.5
FAILURE_SHRINKING_SECONDS = 2.0


class WorstCaseSearch:
    """Its fields hold the best so far at every moment, for Ctrl-C."""

    def __init__(
        self,
        spec: MethodSpec,
        settings: StressSettings,
        listener: Callable[[str, float], None] | None,
    ) -> None:
        self.settings, self.workers = settings, Workers(spec, settings)
        self.record: Evaluation | None = None
        """The worst before shrinking."""
        self.worst: Evaluation | None = None
        self.failure: Failure | None = None
        self.repeats: list[Evaluation] = []
        self.nudges: list[Evaluation] = []
        self.began = monotonic()
        self._listener = listener or (lambda stage, ratio: None)

    def run(self) -> None:
        # Compile once, off the clock, and not in each worker.
        exact.prepare()
        if (method := self.workers.method) and method.improves and not method.runs_users_code:
            Evaluator(method, self.settings, inf).run(random_candidate(8, Random(0)))
        self.began = monotonic()
        searches: list[Task] = [partial(anneal, stream=n) for n in range(self.settings.workers)]
        self.workers.run(searches, self._at(SEARCH_ENDS), self._searched)
        if self.worst and not self.failure:
            task = partial(shrink, evaluation=self.worst)
            self.workers.run([task], self._at(SHRINKING_ENDS), self._shrunk)
        if self.failure:
            self._shrink_failure()
        elif self.worst:
            until = max(self._at(1.0), monotonic() + MIN_CONFIRMING_SECONDS)
            self.workers.run(
                [partial(_confirm, candidate=self.worst.candidate)], until, self._confirmed
            )

    def _shrink_failure(self) -> None:
        """A crash takes the shrinking task with it, so that is started again while it gains."""
        until, before = min(self._at(1.0), monotonic() + FAILURE_SHRINKING_SECONDS), None
        while self.failure and self.failure is not before and monotonic() < until:
            before = self.failure
            self.workers.run([partial(shrink_failure, failure=before)], until, self._shrunk)

    def _at(self, share: float) -> float:
        return self.began + self.workers.loading_seconds + share * self.settings.time_limit

    def _searched(self, found: Evaluation | Failure) -> None:
        if isinstance(found, Failure):
            self.failure = found
        elif self.record is None or found.ratio > self.record.ratio:
            self.record = self.worst = found
            self._listener("searching", found.ratio)

    def _shrunk(self, found: Evaluation | Failure) -> None:
        if isinstance(found, Failure):
            self.failure = found
        else:
            self.worst = found
            self._listener("shrinking", found.ratio)

    def _confirmed(self, found: Evaluation | Failure) -> None:
        if isinstance(found, Failure):
            self.failure = found
        elif self.worst and found.candidate == self.worst.candidate:
            self.repeats.append(found)
        else:
            self.nudges.append(found)


def _confirm(evaluator: Evaluator, candidate: Candidate) -> Iterator[Evaluation]:
    random = Random(f"confirm:{evaluator.settings.seed}")
    others = [other for _ in range(NUDGES) for other in nudged(candidate, random)]
    for each in [candidate] * REPEATS + others:
        if found := evaluator.run(each, as_read=True):
            yield found


def worst_case(search: WorstCaseSearch, name: str) -> WorstCase | None:
    """Proved afresh from the instance as it is written. None if the method has not answered yet."""
    repeats = sorted(search.repeats, key=lambda found: found.ratio)
    subject = search.failure or (repeats[len(repeats) // 2] if repeats else search.worst)
    if subject is None:
        return None
    settings = search.settings
    built = subject.candidate.instance(name, settings.salesmen, settings.rule)
    instance = parse_instance(built.model_dump(mode="json"))
    problem = Problem.from_instance(instance)
    best, row = _prove(problem), subject.result
    assert best.makespan is not None
    ratio = None
    if row.routes is not None:
        own = check_routes(problem, row.routes)
        assert own.makespan is not None
        if contradicts(own.makespan, best.makespan):
            raise disagreement(best.makespan, exact.NAME, own.makespan, row.method)
        ratio = max(1.0, own.makespan / best.makespan)
        row = row.model_copy(update={"makespan": own.makespan, "gap": ratio - 1})
    nudged_ratio = min((found.ratio for found in search.nudges), default=None) if ratio else None
    return WorstCase(
        method=search.workers.name,
        status="failed" if ratio is None else "found",
        ratio=ratio,
        makespan=row.makespan,
        optimum=best.makespan,
        nudged_ratio=nudged_ratio,
        reason=row.reason,
        notes=_notes(search, ratio, nudged_ratio),
        instance=instance,
        comparison=Comparison(
            instance=name,
            best=OPTIMUM,
            lower_bound=best.makespan,
            bound_source=exact.NAME,
            results=[row, best],
        ),
        runs=search.workers.runs,
        seconds=round(monotonic() - search.began, 2),
        settings=settings,
    )


def _prove(problem: Problem) -> Result:
    began = perf_counter()
    proven = exact.optimum(problem)
    assert proven is not None
    plan, seconds = schedule(problem, proven[1]), round(perf_counter() - began, 4)
    return Result(
        method=OPTIMUM,
        status="optimal",
        makespan=plan.makespan,
        total_travel=plan.total_travel,
        lower_bound=plan.makespan,
        gap=0.0,
        seconds=seconds,
        seconds_to_best=seconds,
        routes=problem.named(plan.routes),
        bound_source=exact.NAME,
    )


def _notes(search: WorstCaseSearch, ratio: float | None, nudged_ratio: float | None) -> list[str]:
    notes = []
    if search.settings.cities > MAX_CITIES:
        notes.append(f"Only up to {MAX_CITIES} cities were searched: proofs cost too much beyond.")
    if search.record and ratio is None:
        notes.append(f"Before the failure, the worst ratio was {search.record.ratio:.3f}.")
    reason = search.failure.result.reason or "" if search.failure else ""
    if reason.startswith(("time ran out", "it was still running")):
        limit = f"{search.settings.run_limit:g} s"
        notes.append(f"Each run was given {limit}; if the method needs more, raise --run-limit.")
    if ratio is None or ratio < 1 + SAME_RATIO or search.record is None or search.worst is None:
        return notes
    if (record := search.record).candidate != search.worst.candidate:
        size = counted(record.candidate.size, "city", "cities")
        notes.append(f"Before shrinking it had {size} and a ratio of {record.ratio:.3f}.")
    ratios = [found.ratio for found in (search.worst, *search.repeats)]
    if max(ratios) - min(ratios) > SAME_RATIO:
        notes.append(
            f"The method does not repeat itself: its ratios here ran from {min(ratios):.3f} to "
            f"{max(ratios):.3f}, and the median of the fresh runs is shown."
        )
    elif nudged_ratio is not None and nudged_ratio < ratio - SAME_RATIO:
        notes.append(
            f"It rests on a tie: with the cities nudged the ratio falls to {nudged_ratio:.3f}."
        )
    elif nudged_ratio is not None:
        notes.append("It rests on no tie: with the cities nudged the ratio stays.")
    return notes
