"""The head of the page: the verdict, the bars and what produced them."""

from dataclasses import dataclass

from routekit.report import verdict as words
from routekit.report.html.axes import Axis
from routekit.schema.result import Comparison, Result
from routekit.schema.settings import Settings
from routekit.wording import counted, number

MAX_REMARKS = 200


@dataclass(frozen=True)
class Summary:
    verdict: str
    tone: str
    """good, plain or bad."""
    checked: bool
    """A plan that was only checked has no run to report."""
    remarks: list[str]
    axis: Axis
    limits: dict[str, list[str]]
    """The methods that ran under each set of limits."""


def summarise(comparison: Comparison) -> Summary:
    rows, checked = comparison.results, _is_check(comparison)
    remarks = words.remarks(comparison)
    if checked:
        remarks = [remark for remark in (rows[0].reason, *rows[0].notes) if remark]
    if (more := len(remarks) - MAX_REMARKS) > 0:
        remarks = [*remarks[:MAX_REMARKS], f"and {more:,} more; --json lists them all"]
    limits: dict[str, list[str]] = {}
    for row in rows:
        if row.settings:
            limits.setdefault(_limits(row.settings), []).append(row.method)
    has_plan = any(row.makespan is not None for row in rows)
    return Summary(
        verdict=_validity(rows[0]) if checked else words.verdict(comparison),
        tone="good" if words.is_proven(comparison) else "plain" if has_plan else "bad",
        checked=checked,
        remarks=remarks,
        axis=Axis(0, max((row.makespan or 0 for row in rows), default=0)),
        limits=limits,
    )


def _is_check(comparison: Comparison) -> bool:
    if len(comparison.results) != 1 or comparison.lower_bound is not None:
        return False
    (row,) = comparison.results
    return row.settings is None and row.status in ("feasible", "failed")


def _validity(row: Result) -> str:
    if row.makespan is None:
        return "Invalid plan."
    travel = "" if row.total_travel is None else f", total travel {number(row.total_travel)}"
    return f"Valid: makespan {number(row.makespan)}{travel}."


def _limits(settings: Settings) -> str:
    parts = [
        f"Seed {settings.seed}",
        f"time limit {settings.time_limit:g} s",
        counted(settings.workers, "worker"),
        f"stopping at a gap of {100 * settings.gap:g}%" if settings.gap else "",
        counted(settings.iterations, "iteration") if settings.iterations else "",
    ]
    return ", ".join(filter(None, parts))
