"""City names on a map, each where it hides least."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from routekit.core.arrays import Floats
from routekit.report.drawing.palette import INK
from routekit.report.plots.style import LITERAL, SMALL, label, size_in_points, text_width

_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))
_MARK_RADIUS = 4.0
_CLEARANCE = 6.5


def name_cities(ax: Axes, xy: Mapping[str, tuple[float, float]], routes: list[Floats]) -> None:
    """Earlier cities choose first. A name with no room is left out."""
    points = np.array(list(xy.values()))
    extent = np.ptp(points, axis=0) * (1 + 2 * np.array(ax.margins()))
    scale = 1 / ((extent / size_in_points(ax)).max() or 1)
    steps = [np.linspace(route[:-1], route[1:], 30).reshape(-1, 2) for route in routes]
    roads = np.concatenate([points, *steps]) * scale
    marks = [_box(point, _MARK_RADIUS, _MARK_RADIUS) for point in points * scale]
    middle, reach = scale * (points[:, 0].min() + points[:, 0].max()) / 2, size_in_points(ax)[0] / 2
    left, right = middle - reach, middle + reach
    names: list[Bbox] = []
    for city, point in zip(xy, points, strict=True):
        text = label(city)
        half = np.array([text_width(text) / 2 + 1, SMALL / 2 + 0.5])
        offsets = [side * (half + _CLEARANCE / np.hypot(*side)) for side in np.array(_SIDES)]
        places = [(_box(point * scale + offset, *half), offset) for offset in offsets]
        free = [place for place in places if not place[0].count_overlaps([*marks, *names])]
        if not free:
            continue
        box, offset = min(
            free,
            key=lambda place: (
                place[0].x0 < left or place[0].x1 > right,
                place[0].count_contains(roads),
            ),
        )
        names.append(box)
        ax.annotate(
            text,
            tuple(point),
            xytext=tuple(offset),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=SMALL,
            color=INK,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.4},
            **LITERAL,
        )


def _box(centre: Floats, half_width: float, half_height: float) -> Bbox:
    x, y = centre
    return Bbox.from_extents(x - half_width, y - half_height, x + half_width, y + half_height)
