"""Each method's best plan and bound over its own run."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from routekit.report import verdict as words
from routekit.report.drawing.palette import INK, MUTED
from routekit.report.plots.makespans import bound_text
from routekit.report.plots.style import NORMAL, Key, add_legend, label, line_style, tidy
from routekit.schema.result import Comparison, Progress, Result

# A logarithmic axis has no place for 0.
_EARLIEST = 0.001
# A construction is a single point, with no line whose dashes could tell it.
_MARKERS = "osD^vPX*"


def draw_convergence(ax: Axes, subject: Result | Comparison) -> None:
    rows = [subject] if isinstance(subject, Result) else subject.results
    keys: list[Key] = []
    bounded = False
    for index, row in enumerate(rows):
        moments = _moments(row)
        look = {**line_style(index), "marker": _MARKERS[index % len(_MARKERS)], "markersize": 5}
        plans = [(time, at.makespan) for time, at in moments if at.makespan is not None]
        bounds = [(time, at.lower_bound) for time, at in moments if at.lower_bound]
        if plans:
            _draw_steps(ax, plans, look)
        if bounds:
            _draw_steps(ax, bounds, {**look, "linewidth": 0.9, "markerfacecolor": "white"})
        if plans or bounds:
            keys.append((Line2D([], [], **look), label(row.method)))
        bounded = bounded or bool(bounds)
    if not keys:
        ax.text(0.5, 0.5, "No plan or bound", ha="center", color=MUTED, transform=ax.transAxes)
    if bounded:
        keys.append((Line2D([], [], marker="o", color=MUTED), "Thick, filled: plan"))
        keys.append(
            (Line2D([], [], lw=0.9, marker="o", mfc="white", color=MUTED), "Thin, hollow: bound")
        )
    if isinstance(subject, Comparison) and subject.lower_bound is not None:
        line = ax.axhline(subject.lower_bound, color=INK, linewidth=0.8, linestyle="--", zorder=1)
        keys.append((line, bound_text(subject.lower_bound, words.is_proven(subject))))
    times = [time for row in rows for time, _ in _moments(row)]
    if times and max(times) > 50 * min(times):
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
    tidy(ax, "Seconds")
    ax.set_ylabel("Makespan", fontsize=NORMAL)
    add_legend(ax, keys, loc="upper left", bbox_to_anchor=(1, 1), handlelength=3)


def _moments(row: Result) -> list[tuple[float, Progress]]:
    """Its history, carried on to the end of the run."""
    seconds = max([row.seconds, *(moment.seconds for moment in row.history)])
    end = Progress(seconds=seconds, makespan=row.makespan, lower_bound=row.lower_bound)
    return [(max(moment.seconds, _EARLIEST), moment) for moment in (*row.history, end)]


def _draw_steps(ax: Axes, points: list[tuple[float, float]], look: dict[str, object]) -> None:
    times, values = zip(*points, strict=True)
    (line,) = ax.step(times, values, where="post", markevery=[-1])
    line.update(look)
