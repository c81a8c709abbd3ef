"""Reports as files and on matplotlib axes. The libraries that draw them are imported on use."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import isclose
from pathlib import Path
from typing import TYPE_CHECKING

from routekit.api.inputs import InstanceLike, PlanLike, as_instance, as_plan, plan_name
from routekit.api.single import check
from routekit.core.problem import Problem
from routekit.core.replanning import with_kept
from routekit.core.timetable import check_routes
from routekit.errors import InputError, InputWarning
from routekit.io.instances import FilePath
from routekit.io.output import refuse_undeclared, write_atomically
from routekit.report import support
from routekit.report.units import units_of
from routekit.report.verdict import comparison_of, plan_as_result
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Record
from routekit.schema.result import Comparison, Result
from routekit.schema.study import Study
from routekit.wording import quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Subject = Comparison | PlanLike
PLOT_SUFFIXES = (".png", ".svg", ".pdf")
TABLE_SUFFIXES = (".csv", ".md", ".tex")
TIMETABLE_SUFFIXES = (".csv", ".xlsx")


def save_html(
    subject: Subject | Study, path: FilePath, instance: InstanceLike | None = None
) -> None:
    """Write one web page that works offline.

    A comparison, result or plan needs its `instance`, and gets maps, timelines and timetables.
    Given as paths, they are read here, and the page repeats any warning about them.
    A study gets its tables, gap distributions and performance profiles.
    """
    from routekit.report.study.page import render_study

    if isinstance(subject, Study):
        write_atomically(Path(path), render_study(subject))
        return
    if instance is None:
        raise InputError("only a study's page needs no instance; give the instance after the path")
    with _input_warnings() as warned:
        instance = as_instance(instance)
        comparison = as_comparison(subject, instance)
    save_page(comparison, Path(path), instance, warned)


def save_page(
    comparison: Comparison, path: Path, instance: Instance, warned: Sequence[str]
) -> None:
    from routekit.report.html.page import render_page

    instance = with_kept(instance, comparison.kept)
    refuse_undeclared(support.PAGE, instance, path)
    write_atomically(path, render_page(instance, comparison, warned))


@contextmanager
def _input_warnings() -> Iterator[list[str]]:
    """The list is filled on leaving, whatever the caller's filters, which then see each warning."""
    texts: list[str] = []
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield texts
    finally:
        for warning in caught or ():
            if issubclass(warning.category, InputWarning):
                texts.append(str(warning.message))
            warnings.warn(warning.message, stacklevel=4)


def save_plot(
    subject: Subject | Study, path: FilePath, instance: InstanceLike | None = None
) -> None:
    """Write a figure as .png, .svg or .pdf.

    A comparison, result or plan needs its `instance`, and gets the best plan's map and timeline
    with the methods' makespans. A study gets its gap distributions and performance profile.
    """
    from routekit.report.plots.figure import render_figure, render_study_figure

    suffix = suffix_among(PLOT_SUFFIXES, path)
    if isinstance(subject, Study):
        write_atomically(Path(path), render_study_figure(subject, suffix))
        return
    if instance is None:
        raise InputError("only a study's plot needs no instance; give the instance after the path")
    instance = as_instance(instance)
    refuse_undeclared(support.PLOT, instance, Path(path))
    comparison = as_comparison(subject, instance)
    instance, best = with_kept(instance, comparison.kept), comparison.best_result
    checked = None if best is None or best.routes is None else _timed(instance, best)
    write_atomically(Path(path), render_figure(instance, comparison, checked, suffix))


def save_table(comparison: Comparison | Study, path: FilePath) -> None:
    """Write a row per method of a comparison, or a study's statistics, as .csv, .md or .tex."""
    from routekit.report.study.documents import format_study
    from routekit.report.tables import format_comparison

    suffix = suffix_among(TABLE_SUFFIXES, path)
    if isinstance(comparison, Study):
        write_atomically(Path(path), format_study(comparison, suffix))
    else:
        write_atomically(Path(path), format_comparison(comparison, suffix))


def save_comparison(comparison: Comparison, path: Path, instance: Instance) -> None:
    """As `save_table`, with the units that only the instance tells."""
    from routekit.report.tables import format_comparison

    suffix = suffix_among(TABLE_SUFFIXES, path)
    write_atomically(path, format_comparison(comparison, suffix, units_of(instance)))


def save_runs(study: Study, path: FilePath) -> None:
    """Write a study as CSV, with a row per run and its instance's reference."""
    from routekit.report.study.documents import format_runs

    write_atomically(Path(path), format_runs(study))


def save_timetable(subject: Subject, path: FilePath, instance: InstanceLike) -> None:
    """Write the best plan's stops and times as .csv or .xlsx; InputError if none is valid."""
    from routekit.report.timetable import format_timetable

    suffix, instance = suffix_among(TIMETABLE_SUFFIXES, path), as_instance(instance)
    refuse_undeclared(support.TIMETABLE, instance, Path(path))
    write_atomically(Path(path), format_timetable(*_best_plan(subject, instance), suffix))


def save_geojson(subject: Subject, path: FilePath, instance: InstanceLike) -> None:
    """Write the best plan's routes and stops as GeoJSON. Every city needs lat and lon."""
    from routekit.report.geojson import format_geojson, require_degrees

    instance = as_instance(instance)
    refuse_undeclared(support.GEOJSON, instance, Path(path))
    require_degrees(instance)
    write_atomically(Path(path), format_geojson(*_best_plan(subject, instance)))


def notebook_html(record: Record) -> str:
    from routekit.report import notebook

    return notebook.notebook_html(record)


def suffix_among(suffixes: tuple[str, ...], path: FilePath) -> str:
    if (suffix := Path(path).suffix.lower()) not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"unknown kind of file; end its name in {choices}", Path(path))
    return suffix


def as_comparison(subject: Subject, instance: Instance) -> Comparison:
    if isinstance(subject, Result):
        subject = comparison_of(subject, instance.name)
    if not isinstance(subject, Comparison):
        plan = as_plan(subject, instance)
        result = plan_as_result(plan_name(subject), check(instance, plan))
        return comparison_of(result.model_copy(update={"kept": plan.kept}), instance.name)
    for row in (*subject.results, subject.reference):
        if row is None or row.routes is None:
            continue
        if not _fits(row, _timed(instance, row).makespan):
            raise InputError(
                f"the result of {row.method} does not fit this instance; "
                "give the instance that it was solved on, with the same overrides"
            )
    return subject


def _timed(instance: Instance, plan: PlanLike) -> PlanCheck:
    """As `check`, but with the waits that a user's model forced."""
    if isinstance(plan, Result) and plan.routes is not None and plan.held_until:
        problem = Problem.from_instance(instance)
        if plan.held_until.keys() <= problem.index.keys():
            return check_routes(problem, plan.routes, plan.held_until)
    return check(instance, plan)


def _fits(row: Result, recomputed: float | None) -> bool:
    if recomputed is None or row.makespan is None:
        return False
    # A model may also hold up the makespan itself.
    return isclose(recomputed, row.makespan) or (row.narrower and recomputed < row.makespan)


def _best_plan(subject: Subject, instance: Instance) -> tuple[Instance, PlanCheck]:
    """With the instance as it was planned."""
    best = as_comparison(subject, instance).best_result
    if best is None:
        raise InputError("there is no valid plan to write; routekit.check says why of a plan")
    return with_kept(instance, best.kept), _timed(instance, best)


def plot_map(instance: InstanceLike, plan: PlanLike, ax: Axes | None = None) -> Axes:
    """Draw each salesman's route on `ax`, or on new pyplot axes, and return them.

    Cities without coordinates are laid out from the matrix. An invalid plan raises InputError.
    """
    from routekit.report.plots.routes import draw_map

    instance, checked = _valid(as_instance(instance), plan)
    ax = ax or _new_axes(7, 6.5)
    draw_map(ax, instance, checked)
    return ax


def plot_timeline(instance: InstanceLike, plan: PlanLike, ax: Axes | None = None) -> Axes:
    """Draw travel, service, waits and the critical chain on `ax`, or on new pyplot axes.

    Returns the axes. An invalid plan raises InputError.
    """
    from routekit.report.plots.timeline import draw_timeline, timeline_height

    instance, checked = _valid(as_instance(instance), plan)
    ax = ax or _new_axes(9, timeline_height(instance, checked))
    draw_timeline(ax, instance, checked)
    return ax


def plot_makespans(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Draw a bar per method against the bound on `ax`, or on new pyplot axes, and return them."""
    from routekit.report.plots.charts import draw_makespans, makespans_height

    if not isinstance(comparison, Comparison):
        raise InputError(f"found {quoted(comparison)}, but a Comparison is needed; see compare()")
    ax = ax or _new_axes(7, makespans_height(comparison))
    draw_makespans(ax, comparison)
    return ax


def plot_convergence(result_or_comparison: Result | Comparison, ax: Axes | None = None) -> Axes:
    """Draw each method's best plan and bound over its run on `ax`, or on new pyplot axes.

    Returns the axes.
    """
    from routekit.report.plots.charts import draw_convergence

    subject = result_or_comparison
    if not isinstance(subject, Result | Comparison):
        raise InputError(f"found {quoted(subject)}, but a Result or a Comparison is needed")
    ax = ax or _new_axes(7, 4.2)
    draw_convergence(ax, subject)
    return ax


def _valid(instance: Instance, plan: PlanLike) -> tuple[Instance, PlanCheck]:
    """With the instance as it was planned."""
    if not isinstance(plan, Result) or plan.routes is None:
        plan = as_plan(plan, instance)
    refuse_undeclared(support.PLOT, instance, None)
    checked = _timed(instance, plan)
    if not checked.valid:
        reasons = [f"invalid plan: {violation}" for violation in checked.violations]
        raise InputError([*reasons, "mend the plan before drawing it"])
    return with_kept(instance, plan.kept), checked


def _new_axes(width: float, height: float) -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]
