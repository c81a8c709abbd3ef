"""A study as one self-contained web page."""

from routekit.experiments.statistics import profiles, summarise
from routekit.experiments.statistics.scores import cases_of
from routekit.report.html.templating import render
from routekit.report.study import charts, sections
from routekit.report.tables.table import shown
from routekit.schema.study import Study


def render_study(study: Study) -> str:
    summary, cases = summarise(study), cases_of(study)
    makespans = profiles.ratios(cases, study.methods, profiles.makespan)
    times = profiles.ratios(cases, study.methods, profiles.seconds)
    return render(
        "study.html",
        styles=("base.css", "chart.css", "study.css"),
        study=study,
        summary=summary,
        sections=sections,
        shown=shown,
        distributions=charts.distributions(cases, study.methods),
        by_makespan=charts.profile(makespans, logarithmic=False),
        by_time=charts.profile(times, logarithmic=True),
    )
