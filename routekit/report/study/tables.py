"""A study's tables for people, each narrow enough for a terminal."""

from collections.abc import Sequence

from routekit.report.study import cells
from routekit.report.tables.table import Cell, Table
from routekit.schema.summary import Group, MethodFigures, Pair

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


def gaps(group: Group) -> Table:
    headings = ("Method", "Mean", INTERVAL, "Median", INTERVAL, "Worst")
    return _table(headings, [[row.method, *_gaps(row)] for row in group.methods])


def optima(group: Group) -> Table:
    rows: list[list[Cell]] = [
        [
            row.method,
            row.instances,
            *cells.optimal_and_interval(row),
            *map(cells.seconds, (row.mean_seconds, row.median_seconds)),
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
            cells.optimal_and_interval(row)[0],
        ]
        for group in groups
        for place, row in enumerate(group.methods)
    ]
    return _table((heading, "Method", "n", "Mean gap", INTERVAL, "Optimal"), rows, names=2)


def _gaps(row: MethodFigures) -> list[str]:
    if row.gaps is None:
        return [""] * 5
    return [
        *cells.gap_and_interval(row.gaps.mean, row.gaps.exact),
        *cells.gap_and_interval(row.gaps.median, row.gaps.exact),
        cells.gap(row.gaps.worst, row.gaps.exact),
    ]


def _winner_first(pair: Pair) -> list[Cell]:
    p_value = cells.p_value(pair.p_holm)
    if pair.losses > pair.wins:
        return [pair.second, pair.first, pair.losses, pair.ties, pair.wins, p_value]
    return [pair.first, pair.second, pair.wins, pair.ties, pair.losses, p_value]


def _table(headings: Sequence[str], rows: Sequence[Sequence[Cell]], names: int = 1) -> Table:
    return Table(headings, rows, numeric=headings[names:])
