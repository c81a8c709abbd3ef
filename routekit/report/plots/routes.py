"""The map: routes by salesman, cities by company, and each name where it hides least."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path

from routekit.core.arrays import Floats
from routekit.report.day import Day
from routekit.report.drawing import (
    INK,
    MUTED,
    SHAPES,
    base_keys,
    base_marks,
    company_marks,
    positions,
    stroke,
)
from routekit.report.labels import place_names
from routekit.report.plots import style
from routekit.report.plots.style import LITERAL, SMALL, Key
from routekit.report.verdict import route_ids
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck

MAX_NAMED = 60
MAX_SALESMEN_KEYED = 12
_ARROWHEAD = np.array([(1, 0), (-1, 0.7), (-0.5, 0), (-1, -0.7), (1, 0)])
_MARK_RADIUS = 4.5
_MAX_KEY_LETTERS = 48


def draw_map(ax: Axes, instance: Instance, check: PlanCheck) -> None:
    day, placed = Day(instance), positions(instance)
    xy, few = placed.xy, len(instance.cities) <= MAX_NAMED
    # Marks and lines thin out as the cities crowd.
    zoom = float(np.clip((40 / len(xy)) ** 0.3, 0.2, 1))
    keys: list[Key] = []
    routes = []
    for tour in (tour for tour in check.timetable if tour.stops):
        cities = route_ids(instance, tour)
        route = np.array([xy[city] for city in cities])
        (line,) = ax.plot(
            *route.T, linewidth=0.8 + 0.8 * zoom, **style.line_style(tour.salesman - 1)
        )
        keys.append((line, style.label(day.key(tour.salesman), _MAX_KEY_LETTERS)))
        routes.append(route)
        if few:
            _show_direction(ax, route, stroke(tour.salesman - 1).colour, _extent(xy))
    if instance.team:
        keys += [_idle_key(day, tour.salesman) for tour in check.timetable if not tour.stops]
    if len(keys) > MAX_SALESMEN_KEYED:
        keys = keys[: len(routes)] if len(routes) <= MAX_SALESMEN_KEYED else []
    keys += _draw_bases(ax, day, xy)
    keys += _draw_cities(ax, instance, xy, zoom)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.12 if few else 0.02, 0.06 if few else 0.02)
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    if placed.from_matrix:
        ax.set_title("Laid out from travel times", loc="right", fontsize=SMALL, color=MUTED)
    if few:
        name_cities(ax, xy, routes)
    widest = max(style.text_width(text) for _, text in keys) + 26 if instance.team else 72
    columns = max(1, int(style.size_in_points(ax)[0] // widest))
    style.add_legend(ax, keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns)


def _idle_key(day: Day, salesman: int) -> Key:
    text = f"{day.title(salesman)}, idle at {day.bases(salesman)[0]}"
    return Line2D([], [], ls=""), style.label(text, _MAX_KEY_LETTERS)


def _draw_bases(ax: Axes, day: Day, xy: dict[str, tuple[float, float]]) -> list[Key]:
    marks = base_marks(day)
    for base, mark in marks.items():
        ax.plot(*xy[base], zorder=2.7, **_base_look(mark.role, mark.colour, 16))
    keys = base_keys(marks).items()
    return [(Line2D([], [], **_base_look(role, INK, 9, INK)), name) for role, name in keys]


def _base_look(role: str, colour: str, size: float, rim: str = "white") -> dict[str, Any]:
    if role == "unused":
        return {"ls": "", "marker": "x", "ms": size / 2.5, "mec": MUTED}
    face, edge = (colour, rim) if role == "start" else ("white", colour)
    return {
        "ls": "",
        "marker": "*",
        "ms": size,
        "mfc": face,
        "mec": edge,
        "mew": 0.8 if rim == "white" else 1,
    }


def _extent(xy: dict[str, tuple[float, float]]) -> float:
    return float(np.ptp(list(xy.values()), axis=0).max())


def _show_direction(ax: Axes, route: Floats, colour: str, extent: float) -> None:
    """An arrowhead on each leg with room for one, off the middle so that a way back shows."""
    for start, step in zip(route[:-1], np.diff(route, axis=0), strict=True):
        if np.hypot(*step) > 0.08 * extent:
            turned = _ARROWHEAD @ np.array([step, [-step[1], step[0]]]) / np.hypot(*step)
            ax.plot(*(start + 0.6 * step), marker=Path(turned), color=colour, ms=8, mew=0)


def _draw_cities(
    ax: Axes, instance: Instance, xy: dict[str, tuple[float, float]], zoom: float
) -> list[Key]:
    marks, groups, lone = company_marks(instance), defaultdict(list), []
    bases = set(instance.bases)
    for city, point in xy.items():
        if mark := marks.get(city):
            groups[mark.shape, mark.colour, mark.head_office == city].append(point)
        elif city not in bases:
            lone.append(point)
    if lone:
        ax.plot(*np.transpose(lone), "o", color=MUTED, ms=4.5 * zoom, mew=0)
    for (shape, colour, head), points in groups.items():
        corners = np.array([*SHAPES[shape], SHAPES[shape][0]])
        ax.plot(
            *np.transpose(points),
            linestyle="",
            marker=Path(corners, closed=True),
            # matplotlib scales a marker by its furthest corner, which would undo the equal areas.
            ms=(8 if head else 5) * zoom * np.abs(corners).max(),
            mfc=colour if head else "white",
            mec=INK if head else colour,
            mew=(0.8 if head else 1.3) * zoom,
            zorder=2.6 if head else 2.5,
        )
    keys: list[Key] = []
    if groups:
        keys.append((Line2D([], [], ls="", marker="s", ms=7, mfc=MUTED, mec=INK), "Head office"))
        branch = Line2D([], [], ls="", marker="s", ms=4.5, mfc="white", mec=MUTED)
        keys.append((branch, "Its branch"))
    return keys


def name_cities(ax: Axes, xy: Mapping[str, tuple[float, float]], routes: list[Floats]) -> None:
    """A name with no room is left out."""
    points = np.array(list(xy.values()))
    extent = np.ptp(points, axis=0) * (1 + 2 * np.array(ax.margins()))
    scale = 1 / ((extent / style.size_in_points(ax)).max() or 1)
    middle = scale * (points.min(axis=0) + points.max(axis=0)) / 2
    reach = np.array(style.size_in_points(ax)) / 2
    texts = [style.label(city) for city in xy]
    places = place_names(
        points * scale,
        np.array([(style.text_width(text) + 2, SMALL + 1) for text in texts]),
        [route * scale for route in routes],
        np.array([middle - reach, middle + reach]),
        _MARK_RADIUS,
    )
    for text, point, place in zip(texts, xy.values(), places, strict=True):
        if place:
            ax.annotate(
                text,
                point,
                xytext=place.offset,
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=SMALL,
                color=INK,
                bbox=style.BACKING if place.covers_line else None,
                **LITERAL,
            )
