"""A study's figures as text. Limits are marked, and rounded so as to claim no more."""

from math import floor

from routekit.report.verdict import gap_text
from routekit.schema.summary import Estimate, MethodFigures

UNBOUNDED = "no plan"


def gap(value: float | None, exact: bool) -> str:
    return UNBOUNDED if value is None else gap_text(value, exact)


def gap_and_interval(estimate: Estimate, exact: bool) -> list[str]:
    return [gap(estimate.value, exact), _interval(estimate, 1)]


def optimal_and_interval(row: MethodFigures) -> list[str]:
    if row.optimal is None or row.optimal.value is None:
        return ["", ""]
    share = row.optimal.value
    if row.optimal_is_exact or share == 1:
        text = f"{min(share, 0.999) if share < 1 else 1:.1%}"
    else:
        text = f"≥ {floor(share * 1000 + 1e-9) / 10:.1f}%"
    return [text, _interval(row.optimal, 0)]


def seconds(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}" if value < 10 else f"{value:.1f}"


def p_value(value: float | None) -> str:
    return "" if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"


def _interval(estimate: Estimate, digits: int) -> str:
    if estimate.value is None or estimate.interval is None:
        return ""
    ends = ("inf" if end is None else f"{100 * end:.{digits}f}" for end in estimate.interval)
    return f"[{', '.join(ends)}]"
