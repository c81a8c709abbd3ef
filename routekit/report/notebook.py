"""Results as HTML for a notebook's cell."""

from dataclasses import replace
from functools import singledispatch

from routekit.experiments.statistics.summary import summarise
from routekit.report import verdict as words
from routekit.report.formats import Cell, Table, escape_html, to_html
from routekit.report.replanning import changes_sentence, changes_table, kept_lines
from routekit.report.study.sections import caveats, headline, main_sections
from routekit.report.study.verdict import verdict as study_verdict
from routekit.report.tables import standings
from routekit.report.units import Units, clock_units, stated_units
from routekit.schema.plan import PlanCheck, Record, Stop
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
    table = standings(comparison, stated_units(comparison))
    parts = [*map(_paragraph, kept_lines(comparison.kept))] if comparison.kept else []
    if conflict := words.conflict_lines(comparison):
        parts.append(to_html(Table(("Rules that cannot all hold",), [[rule] for rule in conflict])))
    return _block(words.verdict(comparison), *parts, to_html(table), *remarks)


@notebook_html.register
def result_html(result: Result) -> str:
    summary = comparison_html(words.comparison_of(result))
    if not result.routes:
        return summary
    rows = [
        (result.team[who - 1] if result.team else who, len(route), words.path_text(route) or "idle")
        for who, route in enumerate(result.routes, 1)
    ]
    routes = Table(("Salesman", "Stops", "Route"), rows, numeric=("Salesman", "Stops"))
    parts = [_shortened(routes)]
    if changes := result.changes:
        parts.append(_paragraph(changes_sentence(changes, result)))
        parts += [_shortened(changes_table(changes, result.clock))] if changes.stops else []
    return summary + _as_text(*parts)


@notebook_html.register
def check_html(check: PlanCheck) -> str:
    units = clock_units(check.clock)
    if check.makespan is None or check.total_travel is None:
        violations = Table(("Violation",), [[violation] for violation in check.violations])
        return _block(words.validity(check, units), _shortened(violations))
    chain = check.critical_chain
    return _block(
        words.validity(check, units),
        _shortened(_tours(check, units)),
        _shortened(_stops(check, units)),
        _paragraph(f"Critical chain: {words.path_text(chain)}") if chain else "",
    )


def _tours(check: PlanCheck, units: Units) -> Table:
    load = ["Load"] if any(tour.load for tour in check.timetable) else []
    headings = ("Salesman", "Stops", "Travel", "Ends", *load)
    rows: list[list[Cell]] = [
        [
            tour.id or tour.salesman,
            len(tour.stops),
            units.rough(tour.travel),
            units.moment(tour.home) if tour.stops or not units.clock else "idle",
            *(words.load_text(tour) for _ in load),
        ]
        for tour in check.timetable
    ]
    return Table(headings, rows, numeric=headings)


def _stops(check: PlanCheck, units: Units) -> Table:
    times = ("Sets out", "Arrives", "Starts", "Done", "Wait")
    rows: list[list[Cell]] = [
        [
            tour.id or tour.salesman,
            place,
            stop.city,
            *map(units.moment, (stop.departure, stop.arrival, stop.start, stop.done)),
            units.rough(stop.wait),
            _last_awaited(stop),
        ]
        for tour in check.timetable
        for place, stop in enumerate(tour.stops, 1)
    ]
    headings = ("Salesman", "Stop", "City", *times, "Waits for")
    return Table(headings, rows, numeric=("Salesman", "Stop", *times))


def _last_awaited(stop: Stop) -> str | None:
    """Without the instance, only what ended a wait is known."""
    if stop.waited_for or not stop.wait:
        return stop.waited_for
    return "the window" if stop.start > stop.arrival else "now"


@notebook_html.register
def study_html(study: Study) -> str:
    summary = summarise(study)
    parts = [_paragraph(line) for line in (headline(summary), *caveats(summary))]
    for section in main_sections(study, summary):
        parts += [_title(section.title), to_html(section.table), *map(_paragraph, section.notes)]
    return _block(study_verdict(summary), *parts)


def _block(lead: str, *parts: str) -> str:
    return _as_text(_title(lead), *parts)


def _as_text(*parts: str) -> str:
    # The classes are what MathJax 2 and 3 skip.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}{''.join(parts)}</div>"


def _title(text: str) -> str:
    return f"<p><strong>{escape_html(text)}</strong></p>"


def _paragraph(text: str) -> str:
    return f"<p>{escape_html(text)}</p>"


def _shortened(table: Table) -> str:
    more = len(table.rows) - MAX_ROWS
    rest = _paragraph(f"and {counted(more, 'more row')}") if more > 0 else ""
    return to_html(replace(table, rows=table.rows[:MAX_ROWS])) + rest
