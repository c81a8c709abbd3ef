"""A study's figures, per method and per pair of methods, overall and by group."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations
from math import copysign
from statistics import fmean, median

from routekit.experiments.statistics import inference
from routekit.experiments.statistics.scores import Case, Score, cases_of
from routekit.schema.study import (
    Gaps,
    Group,
    MethodFigures,
    Pair,
    Reference,
    RunCounts,
    Study,
    Summary,
)

# Rounding lets equal differences tie, whatever noise their sums left.
_DIGITS = 9
MAX_GROUPS = 6
Parts = dict[str, list[Case]]


def summarise(study: Study) -> Summary:
    """Gaps, shares, times and paired tests. The same runs always give the same figures."""
    cases = cases_of(study)

    def group(label: str, part: Sequence[Case]) -> Group:
        methods = [_figures_of(method, part, len(study.seeds)) for method in study.methods]
        pairs = _paired(part, study.methods)
        return Group(label=label, instances=len(part), methods=methods, pairs=pairs)

    def breakdown(parts: Parts) -> list[Group]:
        return [group(label, part) for label, part in parts.items()] if len(parts) > 1 else []

    solved = _solved_by_all(cases)
    proven = [case for case in cases if case.proven]
    unproven = [case for case in cases if not case.proven and not case.infeasible]
    return Summary(
        seeds=len(study.seeds),
        proven=len(proven),
        infeasible=sum(case.infeasible for case in cases),
        without_bound=sum(case.bound is None and not case.infeasible for case in cases),
        overall=group("all", cases),
        solved=group("solved", solved) if solved else None,
        by_proof=breakdown({"proven": proven, "unproven": unproven}) if proven and unproven else [],
        by_size=breakdown(_by_count(cases, lambda reference: reference.cities)),
        by_salesmen=breakdown(_by_count(cases, lambda reference: reference.salesmen)),
    )


def _figures_of(method: str, cases: Sequence[Case], seeds: int) -> MethodFigures:
    tried = [case for case in cases if method in case.scores and not case.infeasible]
    scores = [case.scores[method] for case in tried]
    seconds = [score.seconds for score in scores if score.seconds is not None]
    to_best = [score.seconds_to_best for score in scores if score.seconds_to_best is not None]
    seeders = Counter(run.seeded_by for score in scores for run in score.runs if run.seeded_by)
    return MethodFigures(
        method=method,
        instances=len(tried),
        unsolved=sum(score.unsolved > 0 for score in scores),
        gaps=_gaps(method, tried),
        optimal=inference.share_of([score.optimal for score in scores]) if scores else None,
        optimal_is_exact=all(case.proven for case in tried),
        mean_seconds=fmean(seconds) if seconds else None,
        median_seconds=median(seconds) if seconds else None,
        runs=_counts(method, cases, seeds),
        seeded_by=[name for name, _ in seeders.most_common()],
        median_seconds_to_best=median(to_best) if to_best else None,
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
        mean=inference.mean_of(gaps),
        median=inference.median_of(gaps),
        worst=inference.finite(by_name[worst]),
        worst_instance=worst,
        worst_covers=inference.covered_by_worst(len(gaps)),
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


def _paired(cases: Sequence[Case], methods: Sequence[str]) -> list[Pair]:
    scores = [case.scores for case in cases if not case.infeasible]
    leads = {
        (a, b): [_lead(row[a], row[b]) for row in scores if a in row and b in row]
        for a, b in combinations(methods, 2)
    }
    raw = {names: inference.signed_rank(values) for names, values in leads.items() if values}
    corrected = dict(zip(raw, inference.holm(list(raw.values())), strict=True))
    return [
        Pair(
            first=names[0],
            second=names[1],
            wins=sum(value > 0 for value in values),
            ties=values.count(0),
            losses=sum(value < 0 for value in values),
            p_value=raw.get(names),
            p_holm=corrected.get(names),
        )
        for names, values in leads.items()
    ]


def _lead(first: Score, second: Score) -> float:
    """Positive if the first is better. It ranks as the log of the ratio does, and needs no bound.

    Differences in makespan are at most 1, so failing more often outranks them all.
    """
    if failures := second.unsolved - first.unsolved:
        return round(copysign(1, failures) + failures, _DIGITS)
    if first.makespan == second.makespan or first.optimal == second.optimal == 1:
        return 0
    return round((second.makespan - first.makespan) / max(first.makespan, second.makespan), _DIGITS)


def _by_count(cases: Sequence[Case], count: Callable[[Reference], int]) -> Parts:
    """A group per value; if there are many, ranges that hold about as many instances each."""
    having: dict[int, list[Case]] = defaultdict(list)
    for case in cases:
        if case.reference:
            having[count(case.reference)].append(case)
    bins: dict[int, list[int]] = defaultdict(list)
    before = 0
    for value in sorted(having):
        middle = (before + len(having[value]) / 2) / len(cases)
        bins[value if len(having) <= MAX_GROUPS else int(MAX_GROUPS * middle)].append(value)
        before += len(having[value])
    return {
        _label(values): [case for value in values for case in having[value]]
        for values in bins.values()
    }


def _solved_by_all(cases: Sequence[Case]) -> list[Case]:
    """Empty if nothing failed. A method that solves nothing must not empty it for the rest."""
    solvers = [{name for name, own in case.scores.items() if not own.unsolved} for case in cases]
    able = set[str]().union(*solvers)
    rows = [(case, own) for case, own in zip(cases, solvers, strict=True) if not case.infeasible]
    if not any((able - own) & case.scores.keys() for case, own in rows):
        return []
    return [case for case, own in rows if own == able]


def _label(values: list[int]) -> str:
    return str(values[0]) if len(values) == 1 else f"{values[0]}-{values[-1]}"
