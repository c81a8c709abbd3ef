"""Warnings of input that is legal but probably wrong."""

import warnings
from collections.abc import Iterator
from pathlib import Path

from routekit.errors import InputWarning
from routekit.schema.instance import Instance
from routekit.wording import listed


def warn(message: str, path: Path) -> None:
    warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)


def doubts(instance: Instance) -> Iterator[str]:
    if len(instance.cities) < 3:
        return
    if instance.matrix is None:
        yield from _about_points(instance)
    else:
        yield from _about_matrix(instance.matrix)


def _about_points(instance: Instance) -> Iterator[str]:
    cities = instance.cities
    if len({(city.x, city.y, city.lat, city.lon) for city in cities}) == 1:
        yield "all cities lie at one point, so every travel time is 0; check the coordinates"
    elif lost := [city.id for city in cities if city.lat == 0 and city.lon == 0]:
        yield f"lat and lon are 0 for {listed(lost)}, as after a failed address search; check them"


def _about_matrix(matrix: list[list[float | None]]) -> Iterator[str]:
    def above() -> Iterator[float | None]:
        return (cell for origin, row in enumerate(matrix) for cell in row[origin + 1 :])

    def below() -> Iterator[float | None]:
        return (cell for origin, row in enumerate(matrix) for cell in row[:origin])

    closed = [all(cell is None for cell in half()) for half in (above, below)]
    if any(closed) and not all(closed):
        yield "one half of the matrix is empty, which closes those roads; fill in both directions"
    elif not all(closed) and not any(above()) and not any(below()):
        yield (
            "every travel time in the matrix is zero; if a routing service gave them, "
            "check that latitude and longitude were not swapped in the request"
        )
