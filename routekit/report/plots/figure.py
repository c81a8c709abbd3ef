"""One figure for a paper. It needs no pyplot, so no display either."""

import io
import textwrap
import warnings
from collections.abc import Callable

import matplotlib.style
from matplotlib.figure import Figure

from routekit.errors import InputWarning
from routekit.experiments.statistics.scores import cases_of, makespan_cost, performance_ratios
from routekit.experiments.statistics.summary import summarise
from routekit.report import verdict as words
from routekit.report.plots.charts import draw_makespans, makespans_height
from routekit.report.plots.routes import draw_map
from routekit.report.plots.study import PROFILE_HEIGHT, draw_gaps, draw_profile, gaps_height
from routekit.report.plots.style import LITERAL, NORMAL, label
from routekit.report.plots.timeline import draw_timeline, timeline_height
from routekit.report.study.samples import gap_samples, has_profile
from routekit.report.study.sections import headline
from routekit.report.study.verdict import verdict as study_verdict
from routekit.report.units import units_of
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck
from routekit.schema.result import Comparison
from routekit.schema.study import Study

_WIDTH, _MAP_HEIGHT, _LINE_HEIGHT = 9.5, 5.0, 0.275
# Publishers refuse Type 3 fonts. Without random ids and dates, one plan gives one file.
_SETTINGS = {"pdf.fonttype": 42, "svg.hashsalt": "routekit"}
_UNDATED = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def render_figure(
    instance: Instance, comparison: Comparison, check: PlanCheck | None, suffix: str
) -> bytes:
    """The content of a .png, .svg or .pdf file: the best plan, and bars for several methods."""
    return _rendered(lambda: _compose(instance, comparison, check), suffix)


def render_study_figure(study: Study, suffix: str) -> bytes:
    """The same for a study: its verdict, its gaps and its performance profile."""
    return _rendered(lambda: _compose_study(study), suffix)


def _rendered(compose: Callable[[], Figure], suffix: str) -> bytes:
    content = io.BytesIO()
    with (
        matplotlib.style.context(["default", _SETTINGS]),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        compose().savefig(content, format=suffix[1:], dpi=170, metadata=_UNDATED.get(suffix))
    # matplotlib warns once per letter, and of nothing else that a user could mend.
    if any("missing from" in str(warning.message) for warning in caught):
        message = "the figure's font lacks some letters of the names; the HTML page shows them"
        warnings.warn(message, InputWarning, stacklevel=3)
    return content.getvalue()


def _headed(subject: str, verdict: str, height: float) -> Figure:
    lines = [label(subject, 130), *textwrap.wrap(label(verdict, 400), 110)]
    figure = Figure(figsize=(_WIDTH, height + _LINE_HEIGHT * len(lines)), layout="constrained")
    figure.suptitle(
        "\n".join(lines), x=0.01, ha="left", fontsize=NORMAL + 1, linespacing=1.5, **LITERAL
    )
    return figure


def _compose_study(study: Study) -> Figure:
    summary, cases = summarise(study), cases_of(study)
    samples = gap_samples(cases, study.methods)
    ratios = performance_ratios(cases, study.methods, makespan_cost)
    heights = [*map(gaps_height, samples), *([PROFILE_HEIGHT] if has_profile(ratios) else [])]
    figure = _headed(headline(summary), study_verdict(summary), sum(heights) or 0.2)
    if heights:
        rows = figure.add_gridspec(len(heights), 1, height_ratios=heights)
        panels = [figure.add_subfigure(rows[row]).add_subplot() for row in range(len(heights))]
        for ax, sample in zip(panels, samples, strict=False):
            draw_gaps(ax, sample)
        if has_profile(ratios):
            draw_profile(panels[-1], ratios)
    return figure


def _compose(instance: Instance, comparison: Comparison, check: PlanCheck | None) -> Figure:
    heights = (
        [_MAP_HEIGHT, timeline_height(instance, check)] if check else [makespans_height(comparison)]
    )
    subject = f"{label(instance.name, 40)}: {words.describe(instance)}"
    units = units_of(instance)
    figure = _headed(subject, words.verdict(comparison, units), sum(heights))
    if check is None:
        draw_makespans(figure.add_subplot(), comparison, units)
        return figure
    # Subfigures, so that each panel has margins of its own.
    outer = figure.add_gridspec(2, 1, height_ratios=heights)
    panels = figure.add_subfigure(outer[0])
    if len(comparison.results) > 1:
        split = panels.add_gridspec(1, 2, width_ratios=(2, 1))
        bars = panels.add_subfigure(split[1])
        spare = max(_MAP_HEIGHT - makespans_height(comparison), 0.01) / 2
        middle = bars.add_gridspec(3, 1, height_ratios=(spare, _MAP_HEIGHT - 2 * spare, spare))
        draw_makespans(bars.add_subplot(middle[1]), comparison, units)
        panels = panels.add_subfigure(split[0])
    map_axes, timeline_axes = panels.add_subplot(), figure.add_subfigure(outer[1]).add_subplot()
    # Names are placed by the room that they will have, so the layout comes first.
    if instance.format > 1:
        # The salesmen's names and limits take some of the timeline's width.
        timeline_axes.set_yticks([0], ["shift 00:00-00:00"])
    map_axes.set(xticks=[], yticks=[], xlabel="\n")
    figure.draw_without_rendering()
    map_axes.set_xlabel("")
    draw_map(map_axes, instance, check)
    draw_timeline(timeline_axes, instance, check)
    return figure
