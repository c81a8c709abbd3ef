"""The cities on a sheet of SVG units, and routes between them."""

from dataclasses import dataclass
from itertools import pairwise
from math import atan2, degrees, dist

from routekit.report.drawing.palette import CompanyMark, company_marks
from routekit.report.drawing.positions import positions
from routekit.report.html.labels import Label, Point, place_labels
from routekit.schema.instance import Instance
from routekit.schema.plan import Tour

MAX_CITIES_NAMED = 60
_WIDTH, _MARGIN = 480, 30
_ARROWS_PER_ROUTE, _SHORTEST_WITH_ARROW = 12, 32


@dataclass(frozen=True)
class BaseMap:
    """What the maps of all plans have in common."""

    width: float
    height: float
    points: dict[str, Point]
    marks: dict[str, CompanyMark]
    labels: list[Label]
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
    heads = [company.head_office for company in instance.companies]
    named = [instance.depot, *heads, *points] if len(points) <= MAX_CITIES_NAMED else []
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
        labels=place_labels(named or [instance.depot], points, (_WIDTH, height)),
        radius=round(min(4, max(0.6, 42 / len(points) ** 0.5)), 1),
        line_width=2.2 if len(points) <= 200 else 1.5 if len(points) <= 2000 else 0.9,
        links="".join(
            _path([points[company.head_office], points[branch]])
            for company in instance.companies
            for branch in company.branches
        ),
        caption=caption,
    )


def route_line(instance: Instance, tour: Tour, ground: BaseMap) -> RouteLine:
    back = [] if instance.open_routes else [instance.depot]
    cities = [instance.depot, *(stop.city for stop in tour.stops), *back]
    points = [ground.points[city] for city in cities]
    legs = [leg for leg in pairwise(points) if dist(*leg) >= _SHORTEST_WITH_ARROW]
    most = _ARROWS_PER_ROUTE if instance.salesmen <= 10 else 1
    return RouteLine(_path(points), [_arrow(*leg) for leg in legs[:: len(legs) // most + 1]])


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
