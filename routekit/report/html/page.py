"""A comparison as one self-contained web page: the verdict, the routes, then the figures."""

from collections.abc import Sequence
from dataclasses import dataclass

from routekit.core.problem import Problem
from routekit.core.timetable import check_routes
from routekit.report import verdict as words
from routekit.report.day import Day
from routekit.report.formats import Table
from routekit.report.html.charts import Axis, convergence
from routekit.report.html.route_map import (
    BaseMap,
    Label,
    RouteLine,
    base_map,
    city_labels,
    route_line,
)
from routekit.report.html.templating import render
from routekit.report.html.timeline import Timeline, timeline
from routekit.report.replanning import changes_sentence, changes_table, kept_lines
from routekit.report.stops import stop_table
from routekit.report.units import Units
from routekit.schema.instance import Instance
from routekit.schema.plan import Tour
from routekit.schema.result import Comparison, Result
from routekit.schema.settings import Settings
from routekit.wording import counted

MAX_REMARKS = 200
# Over all plans. The best is always listed in full; the others while this lasts.
MAX_STOPS_LISTED = 12_000


def render_page(instance: Instance, comparison: Comparison, warnings: Sequence[str] = ()) -> str:
    """`warnings` are those that were given about the input."""
    day, ground = Day(instance), base_map(instance)
    plans = plan_views(day, comparison, ground)
    return render(
        "report.html",
        styles=("base.css", "chart.css", "plan.css"),
        scripts=("controls.js", "pointing.js") if plans else (),
        instance=instance,
        comparison=comparison,
        day=day,
        units=day.units,
        warnings=list(dict.fromkeys(warnings)),
        summary=_summary(comparison, day.units),
        replanning=_replanning(comparison),
        ground=ground,
        plans=plans,
        best=words.shortest(comparison),
        labels=[] if plans else city_labels(instance, [], ground),
        chart=convergence(comparison),
    )


def _replanning(comparison: Comparison) -> list[str]:
    """What was kept, then what the best plan changes."""
    lines = kept_lines(comparison.kept) if comparison.kept else []
    if (best := comparison.best_result) and best.changes:
        lines.append(changes_sentence(best.changes, best))
        lines += [
            f"{stop}: {', '.join(map(str, filter(None, told)))}"
            for stop, *told in changes_table(best.changes, best.clock).rows
        ]
    return _at_most(lines)


def _at_most(lines: list[str]) -> list[str]:
    more = len(lines) - MAX_REMARKS
    return (
        [*lines[:MAX_REMARKS], f"and {more:,} more; --json lists them all"] if more > 0 else lines
    )


@dataclass(frozen=True)
class Summary:
    verdict: str
    judgement: str
    """Of the plan that the page opens with, if that is not the best."""
    tone: str
    """good, plain or bad."""
    checked: bool
    """A plan that was only checked has no run to report."""
    conflict: list[str]
    """The rules that cannot all hold."""
    remarks: list[str]
    axis: Axis
    limits: dict[str, list[str]]
    """The methods that ran under each set of limits."""


def _summary(comparison: Comparison, units: Units) -> Summary:
    rows = comparison.results
    alone = len(rows) == 1 and comparison.lower_bound is None
    checked = alone and rows[0].settings is None and rows[0].status in ("feasible", "failed")
    remarks = words.remarks(comparison)
    if checked:
        remarks = [remark for remark in (rows[0].reason, *rows[0].notes) if remark]
    limits: dict[str, list[str]] = {}
    for row in rows:
        if row.settings:
            limits.setdefault(_limits(row.settings), []).append(row.method)
    has_plan = any(row.makespan is not None for row in rows)
    conflicts = (row.conflict for row in (*rows, comparison.reference) if row and row.conflict)
    return Summary(
        verdict=words.validity(rows[0], units) if checked else words.verdict(comparison, units),
        judgement=words.judgement(comparison, units),
        tone="good" if any(row.gap == 0 for row in rows) else "plain" if has_plan else "bad",
        checked=checked,
        conflict=[rule.text for rule in min(conflicts, key=len, default=[])],
        remarks=_at_most(remarks),
        axis=Axis(0, max((row.makespan or 0 for row in rows), default=0)),
        limits=limits,
    )


def _limits(settings: Settings) -> str:
    parts = [
        f"Seed {settings.seed}",
        f"time limit {settings.time_limit:g} s",
        counted(settings.workers, "worker"),
        f"stopping at a gap of {100 * settings.gap:g}%" if settings.gap else "",
        counted(settings.iterations, "iteration") if settings.iterations else "",
    ]
    return ", ".join(filter(None, parts))


@dataclass(frozen=True)
class PlanView:
    result: Result
    standing: str
    excess: bool
    """Whether it ends after the best plan."""
    tours: list[tuple[Tour, RouteLine]]
    """Without the idle."""
    labels: list[Label]
    timeline: Timeline
    idleness: list[str]
    chain: list[str]
    chain_origin: str
    critical: frozenset[str]
    detailed: bool
    """Whether it has timetables and marks for its stops."""
    tables: list[Table]
    """One per tour, if it is detailed."""


def plan_views(day: Day, comparison: Comparison, ground: BaseMap) -> list[PlanView]:
    """The plan to be judged, then the best, then the others from short to long."""
    rows = [r for r in (*comparison.results, comparison.reference) if r and r.routes is not None]
    best, judged = words.shortest(comparison), words.judged_row(comparison)
    if not rows:
        return []
    rows.sort(key=lambda row: (row is not judged, row is not best, row.makespan or 0))
    instance, problem = day.instance, Problem.from_instance(day.instance)
    views = []
    for rank, row in enumerate(rows):
        check = check_routes(problem, row.routes or [], row.held_until)
        busy = [tour for tour in check.timetable if tour.stops]
        detailed = row is best or max(rank + 1, 2) * (problem.size - 1) <= MAX_STOPS_LISTED
        waits = day.waits(check)
        views.append(
            PlanView(
                result=row,
                standing=words.standing(row, comparison, day.units),
                excess=words.is_longer(row, best),
                tours=[(tour, route_line(instance, tour, ground)) for tour in busy],
                labels=city_labels(instance, busy, ground),
                timeline=timeline(day, check),
                idleness=day.idleness(check, row.status == "optimal"),
                chain=day.chain(check),
                chain_origin=day.chain_origin(check),
                critical=frozenset(check.critical_chain),
                detailed=detailed,
                tables=[stop_table(day, tour, waits) for tour in busy if detailed],
            )
        )
    return views
