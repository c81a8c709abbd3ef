"""A study as one self-contained web page. Charts are in percentages of their frames."""

from dataclasses import dataclass
from math import isfinite
from statistics import quantiles

from routekit.experiments.statistics import scores
from routekit.experiments.statistics.scores import cases_of
from routekit.experiments.statistics.summary import summarise
from routekit.report.formats import shown
from routekit.report.html.charts import Axis
from routekit.report.html.templating import render
from routekit.report.study import sections
from routekit.report.study.samples import GapSample, gap_samples, has_profile
from routekit.report.study.verdict import verdict
from routekit.schema.study import Study

_LANES = 7


def render_study(study: Study) -> str:
    summary, cases = summarise(study), cases_of(study)
    makespans = scores.performance_ratios(cases, study.methods, scores.makespan_cost)
    times = scores.performance_ratios(cases, study.methods, scores.time_cost)
    return render(
        "study.html",
        styles=("base.css", "chart.css", "study.css"),
        study=study,
        summary=summary,
        verdict=verdict(summary),
        sections=sections,
        shown=shown,
        distributions=list(map(distribution, gap_samples(cases, study.methods))),
        by_makespan=profile(makespans, logarithmic=False),
        by_time=profile(times, logarithmic=True),
    )


@dataclass(frozen=True)
class Strip:
    method: str
    dots: str
    quartiles: list[float]
    unsolved: int


@dataclass(frozen=True)
class Distribution:
    sample: GapSample
    axis: Axis
    strips: list[Strip]


@dataclass(frozen=True)
class Profile:
    instances: int
    axis: Axis
    lines: list[str]


def distribution(sample: GapSample) -> Distribution:
    axis = Axis(0, sample.edge)
    strips = [_strip(method, own, axis) for method, own in sample.gaps.items()]
    return Distribution(sample, axis, strips)


def profile(ratios: dict[str, list[float]], logarithmic: bool) -> Profile | None:
    if not has_profile(ratios):
        return None
    drawn = [ratio for own in ratios.values() for ratio in own if isfinite(ratio)]
    high = max(1.5 * max(drawn), 2) if logarithmic else 1 + max(1.05 * (max(drawn) - 1), 0.01)
    axis = Axis(1, high, logarithmic)
    lines = [_steps(own, axis) for own in ratios.values()]
    return Profile(max(map(len, ratios.values())), axis, lines)


def _strip(method: str, gaps: list[float], axis: Axis) -> Strip:
    places = [axis.at(gap) if isfinite(gap) else 100 for gap in gaps]
    drawn = [axis.at(gap) for gap in gaps if isfinite(gap)]
    dots = {(place, 20 + 10 * (3 * (count + 1) % _LANES)) for count, place in enumerate(drawn)}
    box = quantiles(places, method="inclusive") if len(places) > 1 and drawn else []
    path = "".join(f"M{across:g} {down}h0" for across, down in sorted(dots))
    return Strip(method, path, [round(place, 1) for place in box], len(gaps) - len(drawn))


def _steps(ratios: list[float], axis: Axis) -> str:
    # One step per place on the axis, however many instances there are.
    heights = {
        axis.at(ratio): 100 - 100 * count / len(ratios)
        for count, ratio in enumerate(ratios, 1)
        if isfinite(ratio)
    }
    steps = "".join(f"H{across:g}V{down:.1f}" for across, down in heights.items())
    return f"M0 {heights.get(0, 100):.1f}{steps}H100"
