"""The cities and their names on a sheet of SVG units, and routes between them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import atan2, degrees, dist

from routekit.report.drawing import CompanyMark, company_marks, positions
from routekit.report.verdict import route_ids
from routekit.schema.instance import Instance
from routekit.schema.plan import Tour

Point = tuple[float, float]
_Box = tuple[float, float, float, float]
_MAX_LETTERS, _LETTER, _LINE, _CLEAR = 22, 6.4, 12, 7
MAX_CITIES_NAMED = 60
_WIDTH, _MARGIN = 480, 30
_ARROWS_PER_ROUTE, _SHORTEST_WITH_ARROW = 12, 32


@dataclass(frozen=True)
class Label:
    text: str
    at: Point
    offset: Point
    anchor: str


def place_labels(names: Iterable[str], points: Mapping[str, Point], size: Point) -> list[Label]:
    """Earlier names choose first. Only the points of `names` are kept clear."""
    spots = {name: points[name] for name in names}
    taken: list[_Box] = [(x - 5, y - 5, x + 5, y + 5) for x, y in spots.values()]
    labels = []
    for name, (x, y) in spots.items():
        text = name if len(name) <= _MAX_LETTERS else name[: _MAX_LETTERS - 1] + "…"
        width = _LETTER * len(text)
        for anchor, share, dx, dy in (
            ("start", 0, _CLEAR + 2, 0),
            ("end", 1, -_CLEAR - 2, 0),
            ("middle", 0.5, 0, -2 * _CLEAR),
            ("middle", 0.5, 0, 2 * _CLEAR),
            ("start", 0, 2, -2 * _CLEAR),
            ("end", 1, -2, 2 * _CLEAR),
        ):
            left, top = x + dx - share * width, y + dy - _LINE / 2
            box = (left, top, left + width, top + _LINE)
            inside = left >= 0 and top >= 0 and box[2] <= size[0] and box[3] <= size[1]
            if inside and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                labels.append(Label(text, (x, y), (dx, dy), anchor))
                break
    return labels


def _overlap(a: _Box, b: _Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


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
