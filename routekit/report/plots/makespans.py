"""A bar per method, against the bound."""

from matplotlib.axes import Axes

from routekit.report import verdict as words
from routekit.report.drawing.palette import COLOURS, INK, MUTED, WAITING
from routekit.report.plots.style import LITERAL, NORMAL, add_legend, label, tidy
from routekit.schema.result import Comparison, Result
from routekit.wording import number


def makespans_height(comparison: Comparison) -> float:
    """In inches."""
    return 1 + 0.45 * min(len(comparison.results), 60)


def draw_makespans(ax: Axes, comparison: Comparison) -> None:
    rows, bound = comparison.results, comparison.lower_bound
    proven = words.is_proven(comparison)
    lengths = [row.makespan or 0 for row in rows]
    colours = [COLOURS[0] if row.method == comparison.best else WAITING for row in rows]
    ax.barh(range(len(rows)), lengths, height=0.36, color=colours)
    for place, row in enumerate(rows):
        # Above the bar, which leaves it the whole width in a narrow panel.
        ax.annotate(
            f"{label(row.method)}: {_figures(row, proven)}",
            (0, place - 0.18),
            xytext=(4, 2.5),
            textcoords="offset points",
            va="bottom",
            fontsize=NORMAL - 1,
            color=MUTED if row.makespan is None else INK,
            fontweight="bold" if row.method == comparison.best else "normal",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.5},
            **LITERAL,
        )
    tidy(ax, "Makespan")
    ax.set_yticks([])
    ax.set_ylim(max(len(rows), 1) - 0.55, -0.8)
    ax.set_xlim(0, 1.05 * max([*lengths, bound or 0]) or 1)
    if bound is not None:
        line = ax.axvline(bound, color=INK, linewidth=1, linestyle="--")
        key = (line, bound_text(bound, proven))
        add_legend(ax, [key], loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    elif not any(lengths):
        ax.set_xticks([])


def bound_text(bound: float, proven: bool) -> str:
    return f"Optimum {number(bound)}" if proven else f"Bound {words.at_least(bound)}"


def _figures(row: Result, proven: bool) -> str:
    if row.makespan is None:
        return row.status
    gap = f" (gap {words.gap_text(row.gap, proven)})" if row.gap else ""
    return number(row.makespan) + gap
