"""The table of formats that an instance is read from."""

from collections.abc import Callable
from dataclasses import replace

from routekit.errors import InputError
from routekit.io import coordinates, delimited, json_stops, matrices, sheets, workbook
from routekit.io.cells import Row
from routekit.io.headings import header_score
from routekit.io.json_text import parse_object
from routekit.io.reading import RawInstance, Request, warn
from routekit.io.source import Format, Source, tell_format
from routekit.io.tsplib.reader import parse_document
from routekit.io.tsplib.vrplib import is_vrplib, read_vrplib
from routekit.io.tsptw import is_tsptw, read_tsptw

TSPLIB_SUFFIXES = (".tsp", ".atsp", ".sop")


def read_instance(source: Source, request: Request) -> RawInstance:
    kind = tell_format(_FORMATS, source)
    if kind is None:
        kinds = ", ".join(kind.name for kind in _FORMATS)
        raise InputError(f"unknown kind of file; routekit reads {kinds}", source.path)
    if request.sheet is not None and not source.is_workbook:
        warn("--sheet is unused, since this is not a workbook", source.path)
    if request.columns and kind.read in (_read_coordinates, _read_matrix):
        return _read_sheet(source, request)
    if request.columns and kind.read in (_read_json, _read_tsplib):
        warn("--column is unused, since this is not a sheet", source.path)
    return kind.read(source, request)


def _read_json(source: Source, request: Request) -> RawInstance:
    return RawInstance(source.json or parse_object(source.text, source.path), str(source.path))


def _is_tsplib(source: Source) -> bool:
    return source.has_line(r"DIMENSION[ \t:]+[0-9]") and source.has_line(r"[A-Z_]+_SECTION\b")


def _read_tsplib(source: Source, request: Request) -> RawInstance:
    document = parse_document(
        source.text,
        source.path,
        has_matrix=request.has_matrix,
        has_metric=request.metric is not None,
    )
    return RawInstance(document, str(source.path))


def _is_sheet(source: Source) -> bool:
    try:
        table = delimited.open_delimited(source.head, source.path, header_score)
        return header_score(table.rows()) >= 2
    except InputError:
        return False


def _read_sheet(source: Source, request: Request) -> RawInstance:
    return _with_salesmen(sheets.read_stops(source, request), request)


def _read_geojson(source: Source, request: Request) -> RawInstance:
    if not json_stops.is_geojson(source):
        parse_object(source.text, source.path)
        raise InputError("type: a FeatureCollection of points is needed", source.path)
    return _with_salesmen(_parse_rows(json_stops.geojson_rows(source), source, request), request)


def _read_stop_list(source: Source, request: Request) -> RawInstance:
    rows, settings = json_stops.stop_list(source)
    if (depot := settings.pop("depot", None)) is not None and request.depot is None:
        request = replace(request, depot=str(depot))
    if settings.get("team") and request.team is None:
        request = replace(request, team=json_stops.outline(settings["team"]))
    request = replace(request, has_clock=request.has_clock or "clock" in settings)
    raw = _parse_rows(rows, source, request)
    raw.document.update(settings)
    return _with_salesmen(raw, request)


def _read_coordinates(source: Source, request: Request) -> RawInstance:
    rows, delimiter, first = coordinates.coordinate_rows(source)
    request = replace(request, depot=request.depot or first)
    return _with_salesmen(_parse_rows(rows, source, request, delimiter), request)


def _read_matrix(source: Source, request: Request) -> RawInstance:
    document = matrices.matrix_document(source, request.depot, request.sheet)
    return _with_salesmen(RawInstance(document, str(source.path)), request)


def _parse_rows(
    rows: list[Row], source: Source, request: Request, delimiter: str = ""
) -> RawInstance:
    return sheets.parse_stops(rows, str(source.path), request, delimiter)


def _with_salesmen(raw: RawInstance, request: Request) -> RawInstance:
    """A stand-in lets validation go on to the other faults."""
    has_team = request.team or raw.document.get("team")
    if not (request.has_salesmen or has_team or "salesmen" in raw.document):
        remedy = "give --salesmen or --team, or salesmen= to load_instance"
        raw.problems.append(f"a sheet does not say how many salesmen there are; {remedy}")
        raw.document["salesmen"] = 1
    return raw


# The narrower of two formats comes first.
_FORMATS: tuple[Format[Callable[[Source, Request], RawInstance]], ...] = (
    Format("TSPTW", (".txt",), is_tsptw, lambda source, _: read_tsptw(source)),
    Format("a matrix", matrices.SUFFIXES, matrices.is_matrix, _read_matrix),
    Format("a workbook", workbook.SUFFIXES, lambda source: source.is_workbook, _read_sheet),
    Format("GeoJSON points", (".geojson", ".json"), json_stops.is_geojson, _read_geojson),
    Format("a JSON list of stops", (".json",), json_stops.is_stop_list, _read_stop_list),
    Format("instance JSON", (".json",), lambda source: source.json is not None, _read_json),
    Format("VRPLIB", (".vrp",), is_vrplib, read_vrplib),
    Format("TSPLIB", TSPLIB_SUFFIXES, _is_tsplib, _read_tsplib),
    Format("bare coordinates", delimited.SUFFIXES, coordinates.is_coordinates, _read_coordinates),
    Format("a CSV of stops", delimited.SUFFIXES, _is_sheet, _read_sheet),
)
