"""Results as HTML for a notebook's cell."""

from dataclasses import replace

from routekit.report import verdict as words
from routekit.report.tables.comparison import standings
from routekit.report.tables.html import escape, to_html
from routekit.report.tables.table import Table
from routekit.report.tables.timetable import timetable
from routekit.schema.plan import PlanCheck
from routekit.schema.result import Comparison, Result
from routekit.wording import counted, number

MAX_ROWS = 60
MAX_CITIES = 60


def comparison_html(comparison: Comparison) -> str:
    remarks = (_paragraph(remark) for remark in words.remarks(comparison))
    return _block(words.verdict(comparison), to_html(standings(comparison)), *remarks)


def result_html(result: Result) -> str:
    alone = Comparison(
        instance="",
        best=None if result.routes is None else result.method,
        lower_bound=result.lower_bound,
        bound_source=result.bound_source,
        infeasible=result.reason if result.status == "infeasible" else None,
        results=[result],
    )
    if not result.routes:
        return comparison_html(alone)
    rows = [(who, len(route), _path(route) or "idle") for who, route in enumerate(result.routes, 1)]
    routes = Table(("Salesman", "Stops", "Route"), rows, numeric=("Salesman", "Stops"))
    return comparison_html(alone) + _shortened(routes)


def check_html(check: PlanCheck) -> str:
    if check.makespan is None or check.total_travel is None:
        violations = Table(("Violation",), [[violation] for violation in check.violations])
        return _block("Invalid plan.", _shortened(violations))
    figures = f"makespan {number(check.makespan)}, total travel {number(check.total_travel)}"
    tours = Table(
        headings=("Salesman", "Stops", "Travel", "Ends"),
        rows=[(tour.salesman, len(tour.stops), tour.travel, tour.home) for tour in check.timetable],
        numeric=("Salesman", "Stops", "Travel", "Ends"),
    )
    chain = check.critical_chain
    return _block(
        f"Valid: {figures}.",
        _shortened(tours),
        _shortened(timetable(check, home=None)),
        _paragraph(f"Critical chain: {_path(chain)}") if chain else "",
    )


def _block(lead: str, *parts: str) -> str:
    # The classes are what MathJax 2 and 3 skip.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<p><strong>{escape(lead)}</strong></p>{''.join(parts)}</div>"


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def _shortened(table: Table) -> str:
    more = len(table.rows) - MAX_ROWS
    rest = _paragraph(f"and {counted(more, 'more row')}") if more > 0 else ""
    return to_html(replace(table, rows=table.rows[:MAX_ROWS])) + rest


def _path(cities: list[str]) -> str:
    if len(cities) > MAX_CITIES:
        cities = [*cities[:20], f"({len(cities) - 40:,} more)", *cities[-20:]]
    return " → ".join(cities)
