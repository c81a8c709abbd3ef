"""One method's figures on a group of instances."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean, median

from routekit.experiments.statistics import intervals
from routekit.experiments.statistics.scores import Case
from routekit.schema.summary import Gaps, MethodFigures, RunCounts


def figures_of(method: str, cases: Sequence[Case], seeds: int) -> MethodFigures:
    tried = [case for case in cases if method in case.scores and not case.infeasible]
    scores = [case.scores[method] for case in tried]
    seconds = [score.seconds for score in scores if score.seconds is not None]
    return MethodFigures(
        method=method,
        instances=len(tried),
        unsolved=sum(score.unsolved > 0 for score in scores),
        gaps=_gaps(method, tried),
        optimal=intervals.share_of([score.optimal for score in scores]) if scores else None,
        optimal_is_exact=all(case.proven for case in tried),
        mean_seconds=fmean(seconds) if seconds else None,
        median_seconds=median(seconds) if seconds else None,
        runs=_counts(method, cases, seeds),
    )


def _gaps(method: str, cases: Sequence[Case]) -> Gaps | None:
    by_name = {case.name: gap for case in cases if (gap := case.scores[method].gap) is not None}
    if not by_name:
        return None
    gaps = list(by_name.values())
    worst = max(by_name, key=by_name.__getitem__)
    return Gaps(
        instances=len(gaps),
        exact=all(case.proven for case in cases if case.name in by_name),
        mean=intervals.mean_of(gaps),
        median=intervals.median_of(gaps),
        worst=intervals.finite(by_name[worst]),
        worst_instance=worst,
        worst_covers=intervals.covered_by_worst(len(gaps)),
    )


def _counts(method: str, cases: Sequence[Case], seeds: int) -> RunCounts:
    runs = [run for case in cases if method in case.scores for run in case.scores[method].runs]
    ended = Counter(run.status for run in runs)
    return RunCounts(
        plans=ended["optimal"] + ended["feasible"],
        infeasible=ended["infeasible"],
        no_plan=ended["no-plan"],
        failed=ended["failed"],
        skipped=ended["skipped"],
        missing=max(0, len(cases) * seeds - len(runs)),
        timed_out=sum(run.timed_out for run in runs),
    )
