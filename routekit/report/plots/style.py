"""The look that the plots share, and users' text made safe for matplotlib."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from routekit.report.drawing import MUTED, stroke
from routekit.report.formats import shown
from routekit.report.labels import shortened

SMALL, NORMAL = 7.5, 9
# Keeps $...$ as typed, whatever the caller's rcParams say.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}

Key = tuple[Artist, str]


def label(text: str, max_length: int = 24) -> str:
    return shortened(shown(text), max_length)


def text_width(text: str, size: float = SMALL) -> float:
    """In points."""
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=size), False)[0]


def size_in_points(ax: Axes) -> tuple[float, float]:
    points = 72 / ax.figure.dpi
    return ax.bbox.width * points, ax.bbox.height * points


def line_style(index: int) -> dict[str, Any]:
    chosen = stroke(index)
    return {"color": chosen.colour, "linestyle": (0, chosen.dashes) if chosen.dashes else "-"}


def tidy(ax: Axes, x_label: str) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(color=MUTED, labelsize=NORMAL - 1)
    ax.set_xlabel(x_label, fontsize=NORMAL)


def add_legend(ax: Axes, keys: Sequence[Key], **placement: Any) -> None:
    if not keys:
        return
    # Texts are set afterwards, since matplotlib hides a label that begins with an underscore.
    legend = ax.legend(
        [handle for handle, _ in keys],
        ["key"] * len(keys),
        fontsize=SMALL,
        frameon=False,
        columnspacing=1.4,
        **placement,
    )
    for text, (_, words) in zip(legend.get_texts(), keys, strict=True):
        text.set(text=words, **LITERAL)
