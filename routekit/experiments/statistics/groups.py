"""Ways to part a study's instances. Each gives labels and their instances."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from routekit.experiments.statistics.scores import Case
from routekit.schema.study import Reference

MAX_GROUPS = 6
Parts = dict[str, list[Case]]


def by_count(cases: Sequence[Case], count: Callable[[Reference], int]) -> Parts:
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


def by_proof(cases: Sequence[Case]) -> Parts:
    parts = {
        "proven": [case for case in cases if case.proven],
        "unproven": [case for case in cases if not case.proven and not case.infeasible],
    }
    return {label: part for label, part in parts.items() if part}


def solved_by_all(cases: Sequence[Case]) -> list[Case]:
    """Empty if nothing failed. A method that solves nothing must not empty it for the rest."""
    solvers = [{name for name, own in case.scores.items() if not own.unsolved} for case in cases]
    able = set[str]().union(*solvers)
    rows = [(case, own) for case, own in zip(cases, solvers, strict=True) if not case.infeasible]
    if not any((able - own) & case.scores.keys() for case, own in rows):
        return []
    return [case for case, own in rows if own == able]


def _label(values: list[int]) -> str:
    return str(values[0]) if len(values) == 1 else f"{values[0]}-{values[-1]}"
