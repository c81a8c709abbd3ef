"""A comparison as one self-contained web page."""

from routekit.report.html import summary
from routekit.report.html.convergence import convergence
from routekit.report.html.plans import plan_views
from routekit.report.html.route_map import base_map
from routekit.report.html.templating import render
from routekit.schema.instance import Instance
from routekit.schema.result import Comparison


def render_page(instance: Instance, comparison: Comparison) -> str:
    has_plan = any(row.routes is not None for row in comparison.results)
    ground = base_map(instance)
    return render(
        "report.html",
        styles=("base.css", "chart.css", "plan.css"),
        scripts=("controls.js", "pointing.js") if has_plan else (),
        instance=instance,
        comparison=comparison,
        summary=summary.summarise(comparison),
        ground=ground,
        plans=plan_views(instance, comparison, ground),
        chart=convergence(comparison),
    )
