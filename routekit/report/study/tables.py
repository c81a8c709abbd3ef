"""A study's tables for people. Limits are marked, and rounded so as to claim no more."""

from collections.abc import Sequence
from math import floor

from routekit.report.formats import Cell, Table
from routekit.report.verdict import gap_text
from routekit.schema.summary import Estimate, Group, MethodFigures, Pair

INTERVAL = "95% CI"
_ENDINGS = {
    "plans": "Plan",
    "infeasible": "Infeasible",
    "no_plan": "No plan",
    "failed": "Failed",
    "skipped": "Skipped",
    "missing": "Not run",
    "timed_out": "Timed out",
}
UNBOUNDED = "no plan"


def gaps(group: Group) -> Table:
    headings = ("Method", "Mean", INTERVAL, "Median", INTERVAL, "Worst")
    return _table(headings, [[row.method, *_gaps(row)] for row in group.methods])


def optima(group: Group) -> Table:
    rows: list[list[Cell]] = [
        [
            row.method,
            row.instances,
            *_optimal_and_interval(row),
            *map(_seconds, (row.mean_seconds, row.median_seconds)),
        ]
        for row in group.methods
    ]
    return _table(("Method", "Instances", "Optimal", INTERVAL, "Mean s", "Median s"), rows)


def endings(group: Group) -> Table:
    """Only the columns that hold something."""
    counts = {row.method: row.runs.model_dump() for row in group.methods}
    kept = [key for key in _ENDINGS if key == "plans" or any(own[key] for own in counts.values())]
    rows = [[method, *(own[key] for key in kept)] for method, own in counts.items()]
    return _table(("Method", *(_ENDINGS[key] for key in kept)), rows)


def pairs(group: Group) -> Table:
    headings = ("Method", "Against", "Wins", "Ties", "Losses", "p (Holm)")
    return _table(headings, [_winner_first(pair) for pair in group.pairs], names=2)


def breakdown(heading: str, groups: Sequence[Group]) -> Table:
    rows: list[list[Cell]] = [
        [
            "" if place else group.label,
            row.method,
            row.instances,
            *_gaps(row)[:2],
            _optimal_and_interval(row)[0],
        ]
        for group in groups
        for place, row in enumerate(group.methods)
    ]
    return _table((heading, "Method", "n", "Mean gap", INTERVAL, "Optimal"), rows, names=2)


def _gaps(row: MethodFigures) -> list[str]:
    if row.gaps is None:
        return [""] * 5
    return [
        *_gap_and_interval(row.gaps.mean, row.gaps.exact),
        *_gap_and_interval(row.gaps.median, row.gaps.exact),
        _gap(row.gaps.worst, row.gaps.exact),
    ]


def _winner_first(pair: Pair) -> list[Cell]:
    p_value = _p_value(pair.p_holm)
    if pair.losses > pair.wins:
        return [pair.second, pair.first, pair.losses, pair.ties, pair.wins, p_value]
    return [pair.first, pair.second, pair.wins, pair.ties, pair.losses, p_value]


def _table(headings: Sequence[str], rows: Sequence[Sequence[Cell]], names: int = 1) -> Table:
    return Table(headings, rows, numeric=headings[names:])


def _gap(value: float | None, exact: bool) -> str:
    return UNBOUNDED if value is None else gap_text(value, exact)


def _gap_and_interval(estimate: Estimate, exact: bool) -> list[str]:
    return [_gap(estimate.value, exact), _interval(estimate, 1)]


def _optimal_and_interval(row: MethodFigures) -> list[str]:
    if row.optimal is None or row.optimal.value is None:
        return ["", ""]
    share = row.optimal.value
    if row.optimal_is_exact or share == 1:
        text = f"{min(share, 0.999) if share < 1 else 1:.1%}"
    else:
        text = f"≥ {floor(share * 1000 + 1e-9) / 10:.1f}%"
    return [text, _interval(row.optimal, 0)]


def _seconds(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}" if value < 10 else f"{value:.1f}"


def _p_value(value: float | None) -> str:
    return "" if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"


def _interval(estimate: Estimate, digits: int) -> str:
    if estimate.value is None or estimate.interval is None:
        return ""
    ends = ("inf" if end is None else f"{100 * end:.{digits}f}" for end in estimate.interval)
    return f"[{', '.join(ends)}]"
