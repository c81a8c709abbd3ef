"""Instances from and to files."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from routekit.core.rules import FORMAT_2, Support
from routekit.errors import InputError
from routekit.io.headings import chosen_columns
from routekit.io.instance_formats import TSPLIB_SUFFIXES, read_instance
from routekit.io.json_text import format_object
from routekit.io.matrices import read_matrix
from routekit.io.output import refuse_undeclared, write_atomically
from routekit.io.reading import Matrix, NumberCache, RawInstance, Request, warn
from routekit.io.sheet_rules import hours_to_shifts
from routekit.io.source import Source
from routekit.io.team_sheets import NO_TEAM, read_team
from routekit.io.text import unpacked_name
from routekit.io.times_of_day import clock_time
from routekit.io.tsplib.writer import format_instance
from routekit.schema.clock import time_of_day
from routekit.schema.consistency import metric_of
from routekit.schema.fields import MAX_CITIES, MAX_SALESMEN
from routekit.schema.instance import Instance, parse_instance
from routekit.wording import listed, quoted

FilePath = str | PathLike[str]
JSON_SUPPORT = Support("an instance file", keeps=FORMAT_2)


def load_instance(
    path: FilePath,
    *,
    salesmen: int | None = None,
    depot: str | int | None = None,
    rule: str | None = None,
    metric: str | None = None,
    open_routes: bool | None = None,
    matrix: FilePath | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    team: FilePath | None = None,
    clock: str | None = None,
    speed: float | None = None,
) -> Instance:
    """Read JSON, TSPLIB or a sheet of stops. The other arguments override or complete it.

    `matrix` is a CSV table of travel times or a routing service's saved reply. `encoding` is
    that of any file that is not Unicode, and `sheet` names one in a workbook. `columns` gives a
    sheet's headings by role, as in `{"id": "Shop"}`; an empty heading leaves that role out.
    `team` is a sheet with a row per salesman, or "none" to pass over a workbook's own. `clock` is
    the time of day at time 0, and `speed` is in km/h.
    """
    file = Path(path)
    clock = None if clock is None else _clock(clock)
    given = None if team is None or str(team) == NO_TEAM else read_team(Path(team), encoding)
    request = Request(
        depot=None if depot is None else str(depot),
        sheet=sheet,
        has_salesmen=salesmen is not None,
        has_matrix=matrix is not None,
        metric=metric,
        columns=chosen_columns(columns or {}),
        has_clock=clock is not None,
        team=given.outline() if given else None,
        wants_team_sheet=team is None,
    )
    raw = read_instance(Source(file, encoding), request)
    document = raw.document
    if "routes" in document and "cities" not in document:
        raise InputError("is a plan, not an instance; give the instance first", file)
    document.setdefault("name", unpacked_name(file).stem)
    if given:
        given.join(raw, request.has_clock)
    elif team is not None and document.get("team"):
        raise InputError(f"--team {NO_TEAM} passes over a sheet only; remove the key team", file)
    stated_clock = document.get("clock")
    if metric is not None:
        # A matrix would win over the metric that was asked for.
        document.pop("matrix", None)
    overrides = {
        "salesmen": salesmen,
        "depot": None if raw.has_chosen_depot else depot,
        "rule": rule,
        "metric": metric,
        "open_routes": open_routes,
        "clock": clock,
        "speed_kmh": speed,
    }
    document.update({key: value for key, value in overrides.items() if value is not None})
    if raw.has_one_vehicle_type and salesmen in range(1, MAX_SALESMEN + 1):
        document["team"] = document["team"][:1] * int(salesmen or 1)
    hours_to_shifts(document, raw.bases_with_hours)
    if matrix is None:
        _share_times(document.get("matrix"))
        instance = _validate(raw)
    else:
        instance = _with_matrix(raw, Path(matrix), encoding)
        if metric is not None:
            warn("--metric is unused, since --matrix gives the travel times", Path(matrix))
    for message in _warnings(instance):
        warn(message, Path(matrix or file))
    for message in _clock_and_speed_warnings(instance, raw, stated_clock, clock, speed):
        warn(message, file)
    instance._own_columns = raw.own_columns
    return instance


def _clock(text: str) -> str:
    if (time := clock_time(str(text))) is None:
        raise InputError(f"--clock: found {quoted(text)}; give a time of day such as 08:00")
    return str(time)


def _clock_and_speed_warnings(
    instance: Instance, raw: RawInstance, stated: Any, clock: str | None, speed: float | None
) -> Iterator[str]:
    if speed is not None and (instance.matrix is not None or metric_of(instance) != "haversine"):
        yield "--speed is unused, since travel times do not come from lat and lon"
    if clock and stated and str(time_of_day(stated)) != clock:
        yield f"--clock replaces {quoted(stated)}, and moves every time that is stated as a number"
    is_sheet = raw.has_chosen_depot or raw.team_source
    if is_sheet and instance.clock and not (clock or stated):
        yield f"the day starts at {instance.clock}, its earliest time; --clock sets another start"


def save_instance(instance: Instance, path: FilePath) -> None:
    """Write JSON, or TSPLIB if the suffix is .tsp, .atsp or .sop."""
    file = Path(path)
    suffix = file.suffix.lower()
    if suffix in TSPLIB_SUFFIXES:
        write_atomically(file, format_instance(instance, file))
    elif suffix == ".json":
        write_atomically(file, instance_json(instance, file))
    else:
        raise InputError("unknown kind of file; end its name in .json, .tsp, .atsp or .sop", file)
    if own := [heading for heading, _ in instance._own_columns.columns]:
        remedy = "solve from the sheet to have them in a timetable"
        warn(f"your own columns {listed(own)} are not saved; {remedy}", file)


def instance_json(instance: Instance, path: Path | None = None) -> str:
    refuse_undeclared(JSON_SUPPORT, instance, path)
    stated = instance.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    return format_object({"format": instance.format, "name": instance.name, **stated})


def _validate(raw: RawInstance) -> Instance:
    try:
        instance = parse_instance(raw.document, raw.source, raw.locate)
    except InputError as error:
        raise _refusal(raw.problems + error.problems, raw) from None
    if raw.problems:
        raise _refusal(raw.problems, raw)
    return instance


def _refusal(problems: list[str], raw: RawInstance) -> InputError:
    team = f"{raw.team_source}: "
    if not any(problem.startswith(team) for problem in problems):
        return InputError(problems, raw.source)
    return InputError([p if p.startswith(team) else f"{raw.source}: {p}" for p in problems])


def _with_matrix(raw: RawInstance, path: Path, encoding: str | None) -> Instance:
    """The ids must be valid before labels are matched to them, so they are validated first."""
    document = {key: value for key, value in raw.document.items() if key != "matrix"}
    trial = {**document, "metric": "euclidean"}
    if isinstance(cities := document.get("cities"), list) and len(cities) <= MAX_CITIES:
        trial["cities"] = [_placed(city) for city in cities]
    valid = _validate(replace(raw, document=trial))
    document["matrix"] = read_matrix(path, valid.cities, encoding)
    return _validate(replace(raw, document=document))


def _placed(city: Any) -> Any:
    """A stand-in point satisfies the metric until the matrix is there."""
    lacks = isinstance(city, dict) and city.get("x") is None and city.get("y") is None
    return {**city, "x": 0, "y": 0} if lacks else city


def _share_times(matrix: Any) -> None:
    """Validation would make a new float of every whole number."""
    known = NumberCache[float, float](float)
    for origin, row in enumerate(matrix if isinstance(matrix, list) else []):
        if isinstance(row, list) and set(map(type, row)) <= {int, float}:
            with suppress(OverflowError):
                matrix[origin] = list(map(known.__getitem__, row))


def _warnings(instance: Instance) -> Iterator[str]:
    """Of input that is legal but probably wrong."""
    cities = instance.cities
    if len(cities) < 3:
        return
    if instance.matrix is not None:
        yield from _matrix_warnings(instance.matrix)
    elif len({(city.x, city.y, city.lat, city.lon) for city in cities}) == 1:
        yield "all cities lie at one point, so every travel time is 0; check the coordinates"
    elif lost := [city.id for city in cities if city.lat == 0 and city.lon == 0]:
        yield f"lat and lon are 0 for {listed(lost)}, as after a failed address search; check them"


def _matrix_warnings(matrix: Matrix) -> Iterator[str]:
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
