"""What every picture of a plan shares, whatever draws it: looks and places.

Nothing is told by colour alone. A city is drawn at its coordinates, projected, or laid out from
travel times.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from routekit.core.arrays import Floats
from routekit.core.metrics import EARTH_RADIUS_KM, geo_degrees
from routekit.report.day import Day
from routekit.schema.consistency import metric_of
from routekit.schema.instance import Instance

# Okabe and Ito's colours, with indigo for their yellow, which is lost on white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#332288", "#56b4e9")
# In line widths. Five dashes against seven colours give 35 salesmen a pair each.
DASHES: tuple[tuple[float, ...], ...] = ((), (4, 1.5), (1.2, 1.2), (5, 1.3, 1.2, 1.3), (8, 2))
# Corners around the origin, y upwards, of about the area of a unit circle.
SHAPES: dict[str, tuple[tuple[float, float], ...]] = {
    "square": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    "triangle": ((0, 1.35), (-1.25, -0.85), (1.25, -0.85)),
    "diamond": ((0, 1.3), (-1.15, 0), (0, -1.3), (1.15, 0)),
    "wedge": ((0, -1.35), (1.25, 0.85), (-1.25, 0.85)),
    "pentagon": ((0, 1.15), (-1.1, 0.35), (-0.68, -0.95), (0.68, -0.95), (1.1, 0.35)),
}
INK = "#1c2430"
MUTED = "#5b6675"
WAITING = "#8a94a3"
# Past this the marks repeat, and their colours would only drown the routes'.
MAX_COMPANIES_COLOURED = 35
# Further than this from their centre (60 degrees), cities need a map of the world.
_REGIONAL_COSINE = 0.5
# Larger instances scale this many cities and place the rest by their distances to those.
_LANDMARKS = 100
_ROADS_KEPT = 20


@dataclass(frozen=True)
class Stroke:
    colour: str
    dashes: tuple[float, ...]
    """Lengths on and off, in line widths; empty for a solid line."""


@dataclass(frozen=True)
class CompanyMark:
    """Shared by a head office, drawn large and filled, and its branches, small and hollow."""

    number: int
    """Counted from 1."""
    name: str
    shape: str
    """A key of SHAPES."""
    colour: str
    head_office: str


@dataclass(frozen=True)
class BaseMark:
    role: Literal["start", "end", "unused"]
    """A base that is both counts as a start."""
    colour: str
    """That of its salesman, if it is his alone."""


def base_marks(day: Day) -> dict[str, BaseMark]:
    """By city id."""
    instance, users, starts = day.instance, defaultdict(set), set()
    if len(instance.bases) == 1:
        return {instance.depot: BaseMark("start", INK)}
    for salesman in range(1, instance.salesmen + 1):
        start, end = day.bases(salesman)
        starts.add(start)
        for base in (start,) if instance.open_routes else (start, end):
            users[base].add(salesman)
    return {
        base: BaseMark(
            "start" if base in starts else "end" if users[base] else "unused",
            stroke(min(users[base]) - 1).colour if len(users[base]) == 1 else INK,
        )
        for base in instance.bases
    }


def base_keys(marks: dict[str, BaseMark]) -> dict[str, str]:
    """The legend's words for each role that occurs."""
    names = {"start": "Start" if len(marks) > 1 else "Depot", "end": "End", "unused": "Unused base"}
    roles = {mark.role for mark in marks.values()}
    return {role: name for role, name in names.items() if role in roles}


def stroke(index: int) -> Stroke:
    """For a salesman or a method, counted from 0."""
    return Stroke(COLOURS[index % len(COLOURS)], DASHES[index % len(DASHES)])


def company_marks(instance: Instance) -> dict[str, CompanyMark]:
    """By city id. The depot and cities outside any company have none."""
    shapes, marks = list(SHAPES), {}
    coloured = len(instance.companies) <= MAX_COMPANIES_COLOURED
    for index, company in enumerate(instance.companies):
        mark = CompanyMark(
            number=index + 1,
            name=company.name or company.head_office,
            shape=shapes[index % len(shapes)],
            # From the far end, so that the first companies do not look like the first salesmen.
            colour=COLOURS[-1 - index % len(COLOURS)] if coloured else WAITING,
            head_office=company.head_office,
        )
        marks.update(dict.fromkeys([company.head_office, *company.branches], mark))
    return marks


@dataclass(frozen=True)
class Positions:
    """x grows to the right and y upwards, in one unit: draw them with an equal aspect."""

    xy: dict[str, tuple[float, float]]
    from_matrix: bool = False
    """Laid out from travel times, so directions mean nothing."""
    geographic: bool = False
    """Projected from the globe: kilometres, with north up."""


def positions(instance: Instance) -> Positions:
    cities, metric = instance.cities, metric_of(instance)
    planar = np.array([(city.x, city.y) for city in cities], dtype=float)
    globe = np.array([(city.lat, city.lon) for city in cities], dtype=float)
    has_planar, has_globe = not np.isnan(planar).any(), not np.isnan(globe).any()
    from_matrix = geographic = False
    if has_globe and (metric == "haversine" or not has_planar):
        points, geographic = _project(globe), True
    elif has_planar and metric == "geo":
        points, geographic = _project(geo_degrees(planar)), True
    elif has_planar:
        points = planar
    else:
        points, from_matrix = _lay_out(np.array(instance.matrix, dtype=float)), True
    xy = {city.id: (x, y) for city, (x, y) in zip(cities, points.tolist(), strict=True)}
    return Positions(xy, from_matrix, geographic)


def _project(degrees: Floats) -> Floats:
    """Azimuthal equidistant about the cities' centre, which also suits the poles."""
    lat, lon = np.radians(degrees).T
    east = _from_middle(lon)
    outward, sideways = np.cos(lat) * np.cos(east), np.cos(lat) * np.sin(east)
    centre = np.arctan2(np.sin(lat).mean(), outward.mean())
    cosine = np.sin(centre) * np.sin(lat) + np.cos(centre) * outward
    if cosine.min() < _REGIONAL_COSINE:
        return EARTH_RADIUS_KM * np.column_stack([east * np.cos(np.abs(lat).mean()), lat])
    north = np.cos(centre) * np.sin(lat) - np.sin(centre) * outward
    stretch = 1 / np.sinc(np.arccos(np.minimum(cosine, 1)) / np.pi)
    return EARTH_RADIUS_KM * np.column_stack([stretch * sideways, stretch * north])


def _from_middle(lon: Floats) -> Floats:
    """Cuts the globe where it is emptiest, which need not be the date line."""
    ordered = np.sort(lon)
    gaps = np.diff(ordered, prepend=ordered[-1] - 2 * np.pi)
    east = (lon - ordered[gaps.argmax()]) % (2 * np.pi)
    return east - east.max() / 2


def _lay_out(matrix: Floats) -> Floats:
    """Classical multidimensional scaling: a row of x, y per city. NaN is a closed road."""
    size = len(matrix)
    # The quicker way, since a huge time often stands for a one-way road.
    times = np.fmin(matrix, matrix.T)
    times[np.isnan(times)] = np.inf
    np.fill_diagonal(times, 0)
    landmarks = np.linspace(0, size - 1, min(size, _LANDMARKS)).round().astype(np.int64)
    distances = _distances(times, landmarks)
    if not distances.any():
        angles = 2 * np.pi * np.arange(size) / size
        return np.column_stack([np.cos(angles), np.sin(angles)])
    squares = distances**2
    among = squares[:, landmarks]
    centred = among - among.mean(axis=0) - among.mean(axis=1)[:, None] + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = np.zeros((size, 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[:-3:-1], strict=True)):
        if value > 1e-9 * abs(values[-1]):
            along = vector @ (among.mean(axis=1)[:, None] - squares) / (2 * np.sqrt(value))
            # An eigenvector's sign is arbitrary; the picture should not be.
            points[:, axis] = -along if along[0] > 0 else along
    return points


def _distances(times: Floats, landmarks: NDArray[np.int64]) -> Floats:
    """From each landmark to every city, going round closed roads."""
    direct = times[landmarks]
    if np.isfinite(direct).all():
        return direct
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    kept = min(_ROADS_KEPT, len(times) - 1)
    longest_kept = np.array([np.partition(row, kept)[kept] for row in times])
    roads = np.where(times <= longest_kept[:, None], times, np.inf)
    roads[landmarks] = direct
    graph = csgraph_from_dense(roads, null_value=np.inf)
    paths = dijkstra(graph, directed=False, indices=landmarks)
    reached = np.isfinite(paths)
    return np.where(reached, paths, 1.5 * paths[reached].max())
