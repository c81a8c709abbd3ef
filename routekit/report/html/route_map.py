"""The cities and their names on a sheet of SVG units, and routes between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import atan2, degrees, dist

import numpy as np

from routekit.report.day import Day
from routekit.report.drawing import BaseMark, CompanyMark, base_marks, company_marks, positions
from routekit.report.html.charts import text_width
from routekit.report.labels import Point, place_names, shortened
from routekit.report.verdict import route_ids
from routekit.schema.instance import Instance
from routekit.schema.plan import Tour
from routekit.wording import printable

_MAX_LETTERS, _FONT_SIZE, _MARK_RADIUS = 22, 11, 6
MAX_CITIES_NAMED = 60
_WIDTH, _MARGIN = 480, 40
_ARROWS_PER_ROUTE, _SHORTEST_WITH_ARROW = 12, 32


@dataclass(frozen=True)
class Label:
    text: str
    at: Point
    offset: Point
    """To its middle, in ems, so that it stays by its mark at any zoom."""
    covers_line: bool


@dataclass(frozen=True)
class BaseMap:
    """What the maps of all plans have in common."""

    width: float
    height: float
    points: dict[str, Point]
    marks: dict[str, CompanyMark]
    bases: dict[str, BaseMark]
    radius: float
    line_width: float
    links: str
    """From each head office to its branches."""
    caption: str


@dataclass(frozen=True)
class RouteLine:
    path: str
    arrows: list[tuple[float, float, int]]
    """x, y and heading."""


def base_map(instance: Instance) -> BaseMap:
    found, marks = positions(instance), company_marks(instance)
    points, height = _fit(found.xy)
    caption = "Lines join stops directly; they are not roads."
    if found.from_matrix:
        caption = "Laid out from travel times: distances are approximate, directions arbitrary."
    elif found.geographic:
        caption = f"North is up. {caption}"
    return BaseMap(
        width=_WIDTH,
        height=height,
        points=points,
        marks=marks,
        bases=base_marks(Day(instance)),
        radius=round(min(4, max(0.6, 42 / len(points) ** 0.5)), 1),
        line_width=2.2 if len(points) <= 200 else 1.5 if len(points) <= 2000 else 0.9,
        links="".join(
            _path([points[company.head_office], points[branch]])
            for company in instance.companies
            for branch in company.branches
        ),
        caption=caption,
    )


def city_labels(instance: Instance, tours: Sequence[Tour], ground: BaseMap) -> list[Label]:
    """Clear of these routes. In a crowd, the star is enough to tell the depot."""
    if len(ground.points) > MAX_CITIES_NAMED:
        return []
    points = ground.points
    texts = [shortened(printable(city), _MAX_LETTERS) for city in points]
    places = place_names(
        np.array(list(points.values())),
        _FONT_SIZE * np.array([(text_width(text), 1.1) for text in texts]),
        [np.array([points[city] for city in route_ids(instance, tour)]) for tour in tours],
        np.array([(0, 0), (ground.width, ground.height)]),
        _MARK_RADIUS,
    )
    return [
        Label(text, at, _in_ems(place.offset), place.covers_line)
        for text, at, place in zip(texts, points.values(), places, strict=True)
        if place
    ]


def _in_ems(offset: Point) -> Point:
    return round(offset[0] / _FONT_SIZE, 2), round(offset[1] / _FONT_SIZE, 2)


def route_line(instance: Instance, tour: Tour, ground: BaseMap) -> RouteLine:
    points = [ground.points[city] for city in route_ids(instance, tour)]
    legs = [leg for leg in pairwise(points) if dist(*leg) >= _SHORTEST_WITH_ARROW]
    max_arrows = _ARROWS_PER_ROUTE if instance.salesmen <= 10 else 1
    return RouteLine(_path(points), [_arrow(*leg) for leg in legs[:: len(legs) // max_arrows + 1]])


def _fit(xy: dict[str, Point]) -> tuple[dict[str, Point], float]:
    xs, ys = zip(*xy.values(), strict=True)
    wide, tall = max(xs) - min(xs), max(ys) - min(ys)
    extent, room = max(wide, tall) or 1, _WIDTH - 2 * _MARGIN
    height = max(120, round(tall / extent * room) + 2 * _MARGIN)
    centre_x, centre_y = min(xs) + wide / 2, min(ys) + tall / 2
    return {
        city: (
            round(_WIDTH / 2 + (x - centre_x) / extent * room, 1),
            round(height / 2 - (y - centre_y) / extent * room, 1),
        )
        for city, (x, y) in xy.items()
    }, height


def _path(points: list[Point]) -> str:
    return "M" + " ".join(f"{x:g},{y:g}" for x, y in points)


def _arrow(origin: Point, target: Point) -> tuple[float, float, int]:
    dx, dy = target[0] - origin[0], target[1] - origin[1]
    # Past the middle, so that the arrows of a trip out and back do not cover each other.
    x, y = round(origin[0] + 0.6 * dx, 1), round(origin[1] + 0.6 * dy, 1)
    return x, y, round(degrees(atan2(dy, dx)))
