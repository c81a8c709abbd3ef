"""Plans and comparisons on matplotlib axes. matplotlib is imported on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from routekit.api.inputs import InstanceLike, PlanLike, as_instance
from routekit.api.single import check
from routekit.errors import InputError
from routekit.io.output import refuse_undeclared
from routekit.report import support
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck
from routekit.schema.result import Comparison, Result
from routekit.wording import quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_map(instance: InstanceLike, plan: PlanLike, ax: Axes | None = None) -> Axes:
    """Draw each salesman's route on `ax`, or on new pyplot axes, and return them.

    Cities without coordinates are laid out from the matrix. An invalid plan raises InputError.
    """
    from routekit.report.plots.routes import draw_map

    instance = as_instance(instance)
    checked = _valid(instance, plan)
    ax = ax or _new_axes(7, 6.5)
    draw_map(ax, instance, checked)
    return ax


def plot_timeline(instance: InstanceLike, plan: PlanLike, ax: Axes | None = None) -> Axes:
    """Draw travel, service, waits and the critical chain on `ax`, or on new pyplot axes.

    Returns the axes. An invalid plan raises InputError.
    """
    from routekit.report.plots.timeline import draw_timeline, timeline_height

    instance = as_instance(instance)
    checked = _valid(instance, plan)
    ax = ax or _new_axes(9, timeline_height(checked))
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


def _valid(instance: Instance, plan: PlanLike) -> PlanCheck:
    refuse_undeclared(support.PLOT, instance, None)
    checked = check(instance, plan)
    if not checked.valid:
        reasons = [f"invalid plan: {violation}" for violation in checked.violations]
        raise InputError([*reasons, "mend the plan before drawing it"])
    return checked


def _new_axes(width: float, height: float) -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]
