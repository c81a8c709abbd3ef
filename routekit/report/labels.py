"""Where names go on a map and along a timeline, whatever draws them."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from routekit.core.arrays import Floats

Point = tuple[float, float]
# Beside a mark reads best, then above and below it, then the corners and what lies between.
_ANGLES = np.radians(
    [0, 180, 90, 270, 45, 315, 135, 225, 20, 340, 160, 200, 70, 290, 110, 250], dtype=float
)
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# In radii of a mark. Any further, and a name could be a neighbour's.
_DISTANCES = (1.3, 2.1, 2.9)


@dataclass(frozen=True)
class Place:
    offset: Point
    """From the mark to the middle of its name."""
    covers_line: bool
    """No place was free of lines, so the name needs a ground that hides them."""


def place_names(
    points: Floats, sizes: Floats, routes: Sequence[Floats], frame: Floats, radius: float
) -> list[Place | None]:
    """A place for each point's name, or None where it would hide a mark or another name.

    `sizes` are the names' widths and heights, `frame` the lowest and the highest corner of the
    picture, and `radius` that of a mark, all in the unit of `points`.
    The names with the fewest places clear of the routes choose first.
    """
    legs = np.concatenate([np.empty((0, 2, 2)), *(np.stack([r[:-1], r[1:]], 1) for r in routes)])
    options = [
        _options(city, points, size / 2, legs, frame, radius) for city, size in enumerate(sizes)
    ]
    places: list[Place | None] = [None] * len(points)
    centres = halves = np.empty((0, 2))
    for city in sorted(range(len(points)), key=lambda city: (options[city][1] == 0).sum()):
        (spots, crossings), half = options[city], sizes[city] / 2
        if len(free := np.flatnonzero(~_overlap(spots, half, centres, halves))):
            best = free[crossings[free].argmin()]
            centres, halves = np.vstack([centres, spots[best]]), np.vstack([halves, half])
            across, up = (spots[best] - points[city]).tolist()
            places[city] = Place((across, up), covers_line=bool(crossings[best]))
    return places


def _options(
    city: int, points: Floats, half: Floats, legs: Floats, frame: Floats, radius: float
) -> tuple[Floats, Floats]:
    """The middles that keep a name in the frame and off the marks, and the legs that each meets."""
    beside = points[city] + half * np.clip(1.6 * _DIRECTIONS, -1, 1)
    spots = np.concatenate([beside + radius * distance * _DIRECTIONS for distance in _DISTANCES])
    inside = ((spots - half >= frame[0]) & (spots + half <= frame[1])).all(axis=1)
    spots = spots[inside & ~_overlap(spots, half, points, np.full_like(points, radius))]
    return spots, _crossings(spots, half + radius / 4, legs)


def _overlap(centres: Floats, half: Floats, others: Floats, halves: Floats) -> NDArray[np.bool_]:
    meets = np.asarray((np.abs(centres[:, None] - others) < half + halves).all(axis=2))
    return np.asarray(meets.any(axis=1))


def _crossings(centres: Floats, half: Floats, legs: Floats) -> Floats:
    """How many legs meet each box: those that no axis, nor the leg's normal, parts from it."""
    reach = (legs[:, 1] - legs[:, 0]) / 2
    apart = centres[:, None] - legs.mean(axis=1)
    near = (np.abs(apart) <= half + np.abs(reach)).all(axis=2)
    aside = np.abs(apart[..., 0] * reach[:, 1] - apart[..., 1] * reach[:, 0])
    return (near & (aside <= np.abs(reach) @ half[::-1])).sum(axis=1)


def spread(wanted: Sequence[float], pitch: float, limits: Sequence[float]) -> dict[int, float]:
    """Places `pitch` apart, each from 0 to its limit, as near as can be to the ascending `wanted`.

    They are keyed by index. If not all fit, those that crowd the one before are left out.
    """
    # Less the room of the names before it, each place need only be no lower than the last.
    room = pitch * np.arange(len(wanted))
    highest = np.minimum.accumulate((limits - room)[::-1])[::-1]
    if (highest >= 0).all():
        slack = np.clip(isotonic_regression(wanted - room).x, 0, highest)
        return dict(enumerate((slack + room).tolist()))
    places, last = {}, -inf
    for index, place in enumerate(map(min, wanted, limits)):
        if place >= max(0, last + pitch):
            places[index] = last = place
    return places


def shortened(text: str, max_length: int) -> str:
    return text if len(text) <= max_length else text[: max_length - 1] + "…"
