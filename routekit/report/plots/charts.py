"""The methods side by side: a bar for each against the bound, and their progress over time."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from routekit.report import verdict as words
from routekit.report.drawing import COLOURS, INK, MUTED, WAITING
from routekit.report.plots.style import LITERAL, NORMAL, Key, add_legend, label, line_style, tidy
from routekit.report.units import Units, stated_units
from routekit.schema.result import Comparison, Progress, Result
from routekit.wording import number

# A logarithmic axis has no place for 0.
_EARLIEST = 0.001
# A construction is a single point, with no line whose dashes could tell it.
_MARKERS = "osD^vPX*"


def makespans_height(comparison: Comparison) -> float:
    """In inches."""
    return 1 + 0.45 * min(len(comparison.results), 60)


def draw_makespans(ax: Axes, comparison: Comparison, units: Units | None = None) -> None:
    units = units or stated_units(comparison)
    rows, bound = comparison.results, comparison.lower_bound
    proven = words.is_proven(comparison)
    lengths = [row.makespan or 0 for row in rows]
    colours = [COLOURS[0] if row.method == comparison.best else WAITING for row in rows]
    ax.barh(range(len(rows)), lengths, height=0.36, color=colours)
    for place, row in enumerate(rows):
        # Above the bar, which leaves it the whole width in a narrow panel.
        ax.annotate(
            f"{label(row.method)}: {_figures(row, proven, units)}",
            (0, place - 0.18),
            xytext=(4, 2.5),
            textcoords="offset points",
            va="bottom",
            fontsize=NORMAL - 1,
            color=MUTED if row.makespan is None else INK,
            fontweight="bold" if row.method == comparison.best else "normal",
            **LITERAL,
        )
    tidy(ax, units.heading("Makespan"))
    ax.set_yticks([])
    ax.set_ylim(max(len(rows), 1) - 0.55, -0.8)
    ax.set_xlim(0, 1.05 * max([*lengths, bound or 0]) or 1)
    if bound is not None:
        # Across the bars only, since the names lie between them.
        places = [place for place, row in enumerate(rows) if row.makespan is not None]
        tops, bottoms = [place - 0.18 for place in places], [place + 0.3 for place in places]
        ax.vlines([bound] * len(places), tops, bottoms, color=INK, linewidth=1.5)
        mark = Line2D([], [], color=INK, ls="", marker="|", ms=9, mew=1.5)
        key = (mark, bound_text(bound, proven) + units.suffix)
        add_legend(ax, [key], loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    elif not any(lengths):
        ax.set_xticks([])


def bound_text(bound: float, proven: bool) -> str:
    return f"Optimum {number(bound)}" if proven else f"No plan is below {words.at_least(bound)}"


def _figures(row: Result, proven: bool, units: Units) -> str:
    if row.makespan is None:
        return words.status_text(row)
    gap = f" (gap {words.gap_text(row.gap, proven)})" if row.gap else ""
    return units.moment(row.makespan) + gap + (", narrower problem" if row.narrower else "")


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
            keys.append((Line2D([], [], **look), label(words.curve_name(row))))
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
    units = stated_units(words.comparison_of(subject) if isinstance(subject, Result) else subject)
    ax.set_ylabel(units.heading("Makespan"), fontsize=NORMAL)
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
