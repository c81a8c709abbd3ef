"""Saved replies of routing services. Their seconds become minutes."""

from collections.abc import Iterator
from itertools import islice
from math import isqrt
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io.reading import Matrix, NumberCache, warn
from routekit.io.reply_order import in_order_of_cities
from routekit.schema.fields import MAX_NUMBER
from routekit.schema.instance import City
from routekit.schema.messages import MAX_FAULTS
from routekit.wording import counted, quoted

_VALHALLA = "sources_to_targets"
_GOOGLE = "rows"
# Google's computeRouteMatrix replies with a bare list, which is kept under this key.
_ROUTES = "elements"
# Where each service keeps its times; a path comes before its own beginning.
_KEYS = (
    f"{_VALHALLA}.durations",
    _VALHALLA,
    "durations",  # OSRM and openrouteservice
    "times",  # GraphHopper
    "solution.times",  # GraphHopper's batch requests
    _GOOGLE,
    _ROUTES,
)
_ORIGIN_KEYS = ("from_index", "originIndex", "origin_index")
_TARGET_KEYS = ("to_index", "destinationIndex", "destination_index")
# The first that a cell has is its time.
_TIME_KEYS = ("time", "duration_in_traffic", "duration", "staticDuration", "static_duration")
_NO_ROUTE = ("ZERO_RESULTS", "ROUTE_NOT_FOUND")
_SUCCESS = ("Ok", "OK", "finished", 200)
_ALL_TO_ALL = "ask for all cities as both sources and destinations, in their order"


def reply_size(document: Any) -> int | None:
    """The number of cities, if the document is a reply."""
    reply = _as_object(document)
    key, rows = _find_rows(reply)
    if not rows or "cities" in reply or "stops" in reply:
        return None
    first = rows[0]
    if key == _GOOGLE:
        return len(rows) if isinstance(first, dict) and "elements" in first else None
    if isinstance(first, dict):
        indexed = any(name in first for name in (*_ORIGIN_KEYS, *_TARGET_KEYS, "condition"))
        return isqrt(len(rows)) if indexed else None
    return len(rows) if isinstance(first, list) and key != _ROUTES else None


def parse_reply(document: Any, cities: list[City], path: Path) -> Matrix:
    reply = _as_object(document)
    key, rows = _durations(reply, path)
    ids = [city.id for city in cities]
    if key == _GOOGLE:
        rows = [row.get("elements") if isinstance(row, dict) else row for row in rows]
    elif key in (_VALHALLA, _ROUTES) and rows and all(isinstance(row, dict) for row in rows):
        if len(rows) != len(ids) ** 2:
            found = f"{counted(len(rows), 'cell')} for {counted(len(ids), 'city', 'cities')}"
            raise InputError(f"{key}: {found}; {_ALL_TO_ALL}", path)
        rows = [rows[at : at + len(ids)] for at in range(0, len(rows), len(ids))]
    _check_shape(key, rows, len(ids), path)
    if key in (_VALHALLA, _GOOGLE, _ROUTES):
        rows = _from_cells(key, rows, path)
    rows = in_order_of_cities(rows, reply, cities, path)
    if problems := list(islice(_to_minutes(key, rows, ids), MAX_FAULTS)):
        raise InputError(problems, path)
    if isinstance(estimated := reply.get("fallback_speed_cells"), list) and estimated:
        warn(f"fallback_speed_cells: {counted(len(estimated), 'time')} not along roads", path)
    return rows


def _as_object(document: Any) -> dict[str, Any]:
    if isinstance(document, list):
        # An error of computeRouteMatrix is an entry of its list.
        failed = (entry for entry in document if isinstance(entry, dict) and "error" in entry)
        return next(failed, {_ROUTES: document})
    return document if isinstance(document, dict) else {}


def _find_rows(reply: dict[str, Any]) -> tuple[str, list[Any] | None]:
    for key in _KEYS:
        rows: Any = reply
        for name in key.split("."):
            rows = rows.get(name) if isinstance(rows, dict) else None
        if isinstance(rows, list):
            return key, rows
    return "durations", None


def _durations(reply: dict[str, Any], path: Path) -> tuple[str, list[Any]]:
    key, rows = _find_rows(reply)
    state = reply.get("code", reply.get("status", "Ok") if not rows else "Ok")
    error = reply.get("error") or (state if state not in _SUCCESS else None)
    if error or (rows is None and "message" in reply):
        told = error if isinstance(error, dict) else reply
        parts = (error, told.get("message"), told.get("error_message"))
        said = ": ".join(quoted(part) for part in parts if isinstance(part, str | int))
        raise InputError(f"the service reported an error ({said}); save a successful reply", path)
    if rows is None:
        services = "OSRM, Valhalla, openrouteservice, GraphHopper or Google"
        remedy = f"save a matrix of {services} with durations, not distances"
        raise InputError(f"{key}: no rows of travel times; {remedy}", path)
    return key, rows


def _check_shape(key: str, rows: list[Any], size: int, path: Path) -> None:
    cities = counted(size, "city", "cities")
    if len(rows) != size:
        raise InputError(f"{key}: {counted(len(rows), 'row')} for {cities}; {_ALL_TO_ALL}", path)
    for origin, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != size:
            found = counted(len(row), "cell") if isinstance(row, list) else quoted(row)
            raise InputError(f"{key}[{origin}]: {found} for {cities}; {_ALL_TO_ALL}", path)


def _from_cells(key: str, rows: list[Any], path: Path) -> list[Any]:
    """Cells that are objects may say where they belong, and come in any order."""
    size = len(rows)
    times: list[list[Any]] = [[...] * size for _ in rows]
    for origin, row in enumerate(rows):
        for target, cell in enumerate(row):
            place = (
                f"[{origin * size + target}]" if key == _ROUTES else f"{key}[{origin}][{target}]"
            )
            if not isinstance(cell, dict):
                raise InputError(f"{place}: {quoted(cell)} has no time; save the reply whole", path)
            # Google may leave out an index that is 0.
            start = _first(cell, _ORIGIN_KEYS, 0 if key == _ROUTES else origin)
            end = _first(cell, _TARGET_KEYS, 0 if key == _ROUTES else target)
            known = all(type(index) is int and 0 <= index < size for index in (start, end))
            if not known or times[start][end] is not ...:
                road = f"origin index {quoted(start)} and destination index {quoted(end)}"
                raise InputError(f"{place}: {road} are repeated or unknown; {_ALL_TO_ALL}", path)
            times[start][end] = _seconds(cell, start == end, place, path)
    if any("duration_in_traffic" in cell for row in rows for cell in row):
        warn("travel times are read from duration_in_traffic, where it is given", path)
    return times


def _first(cell: dict[str, Any], keys: tuple[str, ...], default: Any) -> Any:
    return next((cell[key] for key in keys if key in cell), default)


def _seconds(cell: dict[str, Any], on_diagonal: bool, place: str, path: Path) -> Any:
    status = cell.get("status", "OK")
    if isinstance(status, dict):
        status = status.get("message", status["code"]) if status.get("code") else "OK"
    if status not in ("OK", *_NO_ROUTE):
        problem = f"{place}: the service reported an error ({quoted(status)})"
        raise InputError(f"{problem}; check both places, and ask again", path)
    if status in _NO_ROUTE or cell.get("condition") in _NO_ROUTE:
        return None
    time = _first(cell, _TIME_KEYS, 0 if on_diagonal else ...)
    if time is ...:
        remedy = "ask for durations, and save the reply whole"
        raise InputError(f"{place}: {quoted(cell)} has no time; {remedy}", path)
    if isinstance(time, dict):
        return time.get("value", time)
    return time.removesuffix("s") if isinstance(time, str) else time


def _minutes(seconds: Any) -> float | None:
    if seconds is None:
        return None
    if isinstance(seconds, bool) or not isinstance(seconds, int | float | str):
        raise ValueError
    if not 0 <= (value := float(seconds) if isinstance(seconds, str) else seconds) <= MAX_NUMBER:
        raise ValueError
    return value / 60


def _to_minutes(key: str, rows: list[Any], ids: list[str]) -> Iterator[str]:
    """Convert in place, which spares a second matrix, and give the faults."""
    known = NumberCache(_minutes)
    for origin, row in enumerate(rows):
        row[origin] = 0
        try:
            # The cache would take true for 1.
            rows[origin] = list(map(_minutes if bool in map(type, row) else known.__getitem__, row))
        except (ValueError, TypeError):
            for target, cell in enumerate(row):
                try:
                    _minutes(cell)
                except ValueError:
                    yield (
                        f"{key}[{origin}][{target}]: the time from {quoted(ids[origin])} to "
                        f"{quoted(ids[target])} is {quoted(cell)}; give seconds from 0 to "
                        f"{MAX_NUMBER:g}, or null for a closed road"
                    )
