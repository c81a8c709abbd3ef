"""A study's outcome in one sentence, which claims no more than its tables do."""

from math import inf, isclose

from routekit.report.verdict import above_optimum, gap_text
from routekit.schema.study import Group, MethodFigures, Summary
from routekit.wording import counted

SIGNIFICANCE = 0.05


def verdict(summary: Summary) -> str:
    whole = summary.overall
    if any(row.runs.missing for row in whole.methods):
        return "No verdict yet: the study is unfinished."
    if not any(row.runs.plans for row in whole.methods):
        impossible = summary.infeasible == whole.instances
        return "Every instance is infeasible." if impossible else "No method found a plan."
    ranked = sorted((row for row in whole.methods if row.gaps), key=_mean_gap)
    if not ranked:
        return "No verdict: no instance has a positive bound to measure a gap against."
    first = ranked[0]
    if _mean_gap(first) == inf:
        first = min(ranked, key=lambda row: row.unsolved)
        misses = f"{first.method} has no plan for {first.unsolved:,} of "
        misses += counted(first.instances, "instance")
        return f"{misses}, and no method misses fewer." if ranked[1:] else f"{misses}."
    if not ranked[1:]:
        return f"{first.method} is {_distance(first)}."
    tied = [row.method for row in ranked if isclose(_mean_gap(row), _mean_gap(first))]
    if tied[1:]:
        return f"{', '.join(tied[:-1])} and {tied[-1]} tie for best: {_distance(first)}."
    return f"{first.method} does best: {_distance(first)}{_lead(first, ranked[1], whole)}."


def _mean_gap(row: MethodFigures) -> float:
    return inf if row.gaps is None or row.gaps.mean.value is None else row.gaps.mean.value


def _distance(row: MethodFigures) -> str:
    assert row.gaps
    if _mean_gap(row) == 0:
        return "optimal every time"
    return f"on average {above_optimum(_mean_gap(row), row.gaps.exact)}"


def _lead(first: MethodFigures, second: MethodFigures, whole: Group) -> str:
    assert second.gaps
    if _mean_gap(second) == inf:
        return ", and it alone always has a plan"
    lead = f", against {gap_text(_mean_gap(second), second.gaps.exact)} for {second.method}"
    pair = next(p for p in whole.pairs if {p.first, p.second} == {first.method, second.method})
    more_wins = pair.wins - pair.losses if pair.first == first.method else pair.losses - pair.wins
    if more_wins < 0:
        return f"{lead}, which wins more often"
    if pair.p_holm is None or pair.p_holm >= SIGNIFICANCE:
        return f"{lead}; the lead may be chance"
    return lead
