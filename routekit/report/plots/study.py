"""A study's gaps as distributions, and its performance profile."""

from collections.abc import Sequence
from math import isfinite
from statistics import quantiles

import numpy as np
from matplotlib.axes import Axes

from routekit.report.drawing import INK, MUTED, stroke
from routekit.report.plots import style
from routekit.report.plots.style import LITERAL, NORMAL, Key
from routekit.report.study.samples import GapSample
from routekit.wording import counted

PROFILE_HEIGHT = 3.4
_PERCENT = "{x:g}%"
# Its multiples scatter dots evenly, and the same way every time.
_GOLDEN = 0.618034


def gaps_height(sample: GapSample) -> float:
    """In inches."""
    return 1.2 + 0.42 * len(sample.gaps)


def draw_gaps(ax: Axes, sample: GapSample) -> None:
    """A dot per instance, and a box round the middle half."""
    edge, names = sample.edge, []
    for place, (method, gaps) in enumerate(sample.gaps.items()):
        drawn = [gap for gap in gaps if isfinite(gap)]
        heights = place + 0.44 * (np.arange(1, len(drawn) + 1) * _GOLDEN % 1 - 0.5)
        ax.plot(drawn, heights, "o", color=stroke(place).colour, ms=4, mew=0, alpha=0.7)
        if len(gaps) > 1 and drawn:
            low, middle, high = quantiles([min(gap, edge) for gap in gaps], method="inclusive")
            ax.barh(place, high - low, 0.6, low, fill=False, edgecolor=INK, lw=0.8, zorder=3)
            ax.vlines(middle, place - 0.3, place + 0.3, color=INK, linewidth=2, zorder=3)
        unsolved = len(gaps) - len(drawn)
        names.append(style.label(method, 32) + (f"\nno plan on {unsolved:,}" if unsolved else ""))
    above = "the optimum" if sample.exact else "the best bound; the true gaps may be smaller"
    style.tidy(ax, f"Makespan above {above}")
    ax.set(xlim=(-0.015 * edge, edge), ylim=(len(names) - 0.5, -0.5))
    ax.set_yticks(range(len(names)), names, **LITERAL)
    ax.tick_params(axis="y", length=0)
    ax.xaxis.set_major_formatter(_PERCENT)
    dots = f"{counted(sample.instances, 'instance')}, a dot each"
    _title(ax, f"{sample.title}\n{dots}; a box holds the middle half, and its bar is the median")


def draw_profile(ax: Axes, ratios: dict[str, list[float]]) -> None:
    """`ratios` are each method's makespans over the best method's, ascending."""
    largest = max(ratio for own in ratios.values() for ratio in own if isfinite(ratio))
    edge = max(105 * (largest - 1), 1)
    keys: list[Key] = []
    for index, (method, own) in enumerate(ratios.items()):
        excess, shares = _steps(own, edge)
        (line,) = ax.step(excess, shares, where="post", clip_on=False, **style.line_style(index))
        keys.append((line, style.label(method, 32)))
    style.tidy(ax, "Makespan at most this far above the best method's")
    ax.set(xlim=(0, edge), ylim=(0, 100))
    ax.set_ylabel("Share of instances", fontsize=NORMAL)
    ax.xaxis.set_major_formatter(_PERCENT)
    ax.yaxis.set_major_formatter(_PERCENT)
    ax.grid(color=MUTED, alpha=0.15)
    _title(ax, "How often each method is near the best\nA performance profile: higher is better")
    style.add_legend(ax, keys, loc="upper left", bbox_to_anchor=(1, 1), handlelength=3)


def _steps(ratios: Sequence[float], edge: float) -> tuple[list[float], list[float]]:
    reached = {0.0: 0.0}
    for count, ratio in enumerate(ratios, 1):
        if isfinite(ratio):
            reached[100 * (ratio - 1)] = 100 * count / len(ratios)
    reached[edge] = max(reached.values())
    return list(reached), list(reached.values())


def _title(ax: Axes, text: str) -> None:
    ax.set_title(text, loc="left", fontsize=NORMAL, pad=9)
