"""Everything that the page shows of each plan."""

from dataclasses import dataclass

from routekit.core.problem import Problem
from routekit.core.timetable import check_routes
from routekit.report.html.axes import Axis
from routekit.report.html.route_map import BaseMap, RouteLine, route_line
from routekit.report.html.timeline import Timeline, timeline
from routekit.schema.instance import Instance
from routekit.schema.plan import Tour
from routekit.schema.result import Comparison, Result

# Over all plans. The best is always listed in full; the others while this lasts.
MAX_STOPS_LISTED = 12_000


@dataclass(frozen=True)
class PlanView:
    result: Result
    tours: list[tuple[Tour, RouteLine]]
    """Without the idle."""
    timeline: Timeline
    chain: list[str]
    critical: frozenset[str]
    detailed: bool
    """Whether it has timetables and marks for its stops."""


def plan_views(instance: Instance, comparison: Comparison, ground: BaseMap) -> list[PlanView]:
    """The best first."""
    rows = [row for row in comparison.results if row.routes is not None]
    if not rows:
        return []
    rows.sort(key=lambda row: (row.method != comparison.best, row.makespan or 0))
    problem = Problem.from_instance(instance)
    # One scale for all, or timelines side by side would mislead.
    axis = Axis(0, max(row.makespan or 0 for row in rows))
    views = []
    for rank, row in enumerate(rows):
        check = check_routes(problem, row.routes or [])
        busy = [tour for tour in check.timetable if tour.stops]
        views.append(
            PlanView(
                result=row,
                tours=[(tour, route_line(instance, tour, ground)) for tour in busy],
                timeline=timeline(instance, check, axis),
                chain=check.critical_chain,
                critical=frozenset(check.critical_chain),
                detailed=rank == 0 or (rank + 1) * (problem.size - 1) <= MAX_STOPS_LISTED,
            )
        )
    return views
