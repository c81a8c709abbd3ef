"""Results as HTML for a notebook's cell."""

from dataclasses import replace
from functools import singledispatch

from routekit.experiments.statistics.summary import summarise
from routekit.report import verdict as words
from routekit.report.formats import Table, escape_html, to_html
from routekit.report.study.sections import caveats, headline, main_sections
from routekit.report.study.verdict import verdict as study_verdict
from routekit.report.tables import standings, timetable
from routekit.schema.plan import PlanCheck, Record
from routekit.schema.result import Comparison, Result
from routekit.schema.study import Study
from routekit.wording import counted

MAX_ROWS = 60


@singledispatch
def notebook_html(record: Record) -> str:
    raise TypeError(f"no HTML is registered for {type(record).__name__}")


@notebook_html.register
def comparison_html(comparison: Comparison) -> str:
    remarks = (_paragraph(remark) for remark in words.remarks(comparison))
    return _block(words.verdict(comparison), to_html(standings(comparison)), *remarks)


@notebook_html.register
def result_html(result: Result) -> str:
    summary = comparison_html(words.comparison_of(result))
    if not result.routes:
        return summary
    rows = [
        (who, len(route), words.path_text(route) or "idle")
        for who, route in enumerate(result.routes, 1)
    ]
    routes = Table(("Salesman", "Stops", "Route"), rows, numeric=("Salesman", "Stops"))
    return summary + _shortened(routes)


@notebook_html.register
def check_html(check: PlanCheck) -> str:
    if check.makespan is None or check.total_travel is None:
        violations = Table(("Violation",), [[violation] for violation in check.violations])
        return _block(words.validity(check), _shortened(violations))
    tours = Table(
        headings=("Salesman", "Stops", "Travel", "Ends"),
        rows=[(tour.salesman, len(tour.stops), tour.travel, tour.home) for tour in check.timetable],
        numeric=("Salesman", "Stops", "Travel", "Ends"),
    )
    chain = check.critical_chain
    return _block(
        words.validity(check),
        _shortened(tours),
        _shortened(timetable(check, home=None)),
        _paragraph(f"Critical chain: {words.path_text(chain)}") if chain else "",
    )


@notebook_html.register
def study_html(study: Study) -> str:
    summary = summarise(study)
    parts = [_paragraph(line) for line in (headline(summary), *caveats(summary))]
    for section in main_sections(study, summary):
        parts += [_title(section.title), to_html(section.table), *map(_paragraph, section.notes)]
    return _block(study_verdict(summary), *parts)


def _block(lead: str, *parts: str) -> str:
    # The classes are what MathJax 2 and 3 skip.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}{_title(lead)}{''.join(parts)}</div>"


def _title(text: str) -> str:
    return f"<p><strong>{escape_html(text)}</strong></p>"


def _paragraph(text: str) -> str:
    return f"<p>{escape_html(text)}</p>"


def _shortened(table: Table) -> str:
    more = len(table.rows) - MAX_ROWS
    rest = _paragraph(f"and {counted(more, 'more row')}") if more > 0 else ""
    return to_html(replace(table, rows=table.rows[:MAX_ROWS])) + rest
