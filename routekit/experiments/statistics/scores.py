"""One score per method and instance, since seeds of one instance are not independent samples."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from statistics import fmean

from routekit.schema.study import Reference, Study, StudyRun

# Shorter times differ by noise alone.
MIN_SECONDS = 1e-3


@dataclass(frozen=True)
class Score:
    runs: list[StudyRun]
    unsolved: float
    """The share of seeds without a plan."""
    optimal: float
    makespan: float
    """The mean over the seeds with a plan; infinite if there is none."""
    gap: float | None
    """Infinite if any seed has no plan; None if the instance has no positive bound."""
    seconds: float | None
    """None if every run was skipped, which says nothing of speed."""
    seconds_to_best: float | None


@dataclass(frozen=True)
class Case:
    """An instance, and the scores of the methods that were run on it."""

    name: str
    reference: Reference | None
    scores: dict[str, Score]

    @property
    def proven(self) -> bool:
        return self.reference is not None and self.reference.status == "optimal"

    @property
    def infeasible(self) -> bool:
        return self.reference is not None and self.reference.status == "infeasible"

    @property
    def bound(self) -> float | None:
        return _positive_bound(self.reference)


def cases_of(study: Study) -> list[Case]:
    references = {reference.instance: reference for reference in study.references}
    runs: dict[str, dict[str, list[StudyRun]]] = {name: defaultdict(list) for name in references}
    for run in study.runs:
        runs.setdefault(run.instance, defaultdict(list))[run.method].append(run)
    cases = []
    for name, by_method in runs.items():
        reference = references.get(name)
        scores = {method: _score(own, reference) for method, own in by_method.items()}
        cases.append(Case(name, reference, scores))
    return cases


def _positive_bound(reference: Reference | None) -> float | None:
    if reference is None or reference.status == "infeasible":
        return None
    return reference.lower_bound or None


def _score(runs: list[StudyRun], reference: Reference | None) -> Score:
    makespans = [run.makespan for run in runs if run.makespan is not None]
    seconds = [run.seconds for run in runs if run.status != "skipped"]
    to_best = [run.seconds_to_best for run in runs if run.seconds_to_best is not None]
    bound = _positive_bound(reference)
    return Score(
        runs=runs,
        unsolved=1 - len(makespans) / len(runs),
        optimal=sum(map(_is_optimal, runs)) / len(runs),
        makespan=fmean(makespans) if makespans else inf,
        gap=None if bound is None else fmean([_gap(run, bound) for run in runs]),
        seconds=fmean(seconds) if seconds else None,
        seconds_to_best=fmean(to_best) if to_best else None,
    )


def _gap(run: StudyRun, bound: float) -> float:
    if run.makespan is None:
        return inf
    return max(0.0, run.makespan / bound - 1) if run.gap is None else run.gap


def _is_optimal(run: StudyRun) -> bool:
    # A run may prove what the reference could not, but its claim yields to an exact gap.
    return run.gap == 0 or (run.status == "optimal" and not run.gap_is_exact)


def makespan_cost(score: Score) -> float:
    return score.makespan


def time_cost(score: Score) -> float:
    return max(score.seconds or 0, MIN_SECONDS)


def performance_ratios(
    cases: Sequence[Case], methods: Sequence[str], cost: Callable[[Score], float]
) -> dict[str, list[float]]:
    """Sorted, over the instances that every method was run on; infinite without a plan."""
    found: dict[str, list[float]] = {method: [] for method in methods}
    for case in cases:
        if case.infeasible or not found.keys() <= case.scores.keys():
            continue
        costs = {name: inf if own.unsolved else cost(own) for name, own in case.scores.items()}
        best = min(costs.values(), default=inf)
        for method, own in found.items():
            own.append(_ratio(costs[method], best))
    return {method: sorted(own) for method, own in found.items()}


def _ratio(cost: float, best: float) -> float:
    if cost == inf or cost > best == 0:
        return inf
    return cost / best if best else 1.0
