"""Methods against each other, instance by instance."""

from collections.abc import Sequence
from itertools import combinations
from math import copysign

from routekit.experiments.statistics.scores import Case, Score
from routekit.schema.summary import Pair

_MAX_FOR_EXACT = 50
# Rounding lets equal differences tie, whatever noise their sums left.
_DIGITS = 9


def paired(cases: Sequence[Case], methods: Sequence[str]) -> list[Pair]:
    scores = [case.scores for case in cases if not case.infeasible]
    leads = {
        (a, b): [lead(row[a], row[b]) for row in scores if a in row and b in row]
        for a, b in combinations(methods, 2)
    }
    raw = {names: signed_rank(values) for names, values in leads.items() if values}
    corrected = dict(zip(raw, holm(list(raw.values())), strict=True))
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


def lead(first: Score, second: Score) -> float:
    """Positive if the first is better. It ranks as the log of the ratio does, and needs no bound.

    Differences in makespan are at most 1, so failing more often outranks them all.
    """
    if failures := second.unsolved - first.unsolved:
        return round(copysign(1, failures) + failures, _DIGITS)
    if first.makespan == second.makespan or first.optimal == second.optimal == 1:
        return 0
    return round((second.makespan - first.makespan) / max(first.makespan, second.makespan), _DIGITS)


def signed_rank(differences: Sequence[float]) -> float:
    """Wilcoxon's two-sided p-value, with zeros left out."""
    import numpy as np
    from scipy.stats import rankdata, wilcoxon

    values = np.array([value for value in differences if value])
    if not len(values):
        return 1.0
    if len(values) > _MAX_FOR_EXACT:
        return float(wilcoxon(values, correction=True).pvalue)
    # SciPy's exact distribution assumes no tied ranks, so count the sums of these very ranks.
    doubled = (2 * rankdata(np.abs(values))).astype(int)
    ways = np.zeros(doubled.sum() + 1)
    ways[0] = 1
    for rank in doubled:
        ways[rank:] = ways[rank:] + ways[:-rank]
    smaller = min(doubled[values > 0].sum(), doubled[values < 0].sum())
    return min(1.0, float(2 * ways[: smaller + 1].sum() / ways.sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    corrected, highest = [0.0] * len(p_values), 0.0
    for done, (p_value, place) in enumerate(sorted((p, i) for i, p in enumerate(p_values))):
        highest = max(highest, (len(p_values) - done) * p_value)
        corrected[place] = min(1.0, highest)
    return corrected
