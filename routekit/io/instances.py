"""Instances from and to files, by the file's suffix."""

import re
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io import tsplib
from routekit.io.doubts import doubts, warn
from routekit.io.draft import Draft
from routekit.io.json_text import format_object, parse_object
from routekit.io.matrices.reader import read_matrix
from routekit.io.output import write_atomically
from routekit.io.shared_numbers import Shared
from routekit.io.sheets import reader as sheets
from routekit.io.sheets import workbook
from routekit.io.text import read_text
from routekit.schema.fields import MAX_CITIES
from routekit.schema.instance import Instance, parse_instance

FilePath = str | PathLike[str]
TSPLIB_SUFFIXES = (".tsp", ".atsp", ".sop")
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")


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
) -> Instance:
    """Read JSON, TSPLIB or a sheet of stops. The other arguments override or complete it.

    `matrix` is a CSV table of travel times or a routing service's saved reply. `encoding` is
    that of any file that is not Unicode, and `sheet` names one in a workbook.
    """
    file = Path(path)
    draft = _read_draft(file, depot, encoding, sheet, roads_given=matrix is not None)
    document = draft.document
    if "routes" in document and "cities" not in document:
        raise InputError("is a plan, not an instance; give the instance first", file)
    document.setdefault("name", file.stem)
    if metric is not None:
        # A matrix would win over the metric that was asked for.
        document.pop("matrix", None)
    overrides = {
        "salesmen": salesmen,
        "depot": depot,
        "rule": rule,
        "metric": metric,
        "open_routes": open_routes,
    }
    document.update({key: value for key, value in overrides.items() if value is not None})
    if "salesmen" not in document and file.suffix.lower() in sheets.SUFFIXES:
        remedy = "give --salesmen, or salesmen= to load_instance"
        draft.problems.append(f"a sheet does not say how many salesmen there are; {remedy}")
        document["salesmen"] = 1
    if matrix is None:
        _share_times(document.get("matrix"))
        instance = _validate(draft)
    else:
        instance = _with_matrix(draft, Path(matrix), encoding)
        if metric is not None:
            warn("--metric is unused, since --matrix gives the travel times", Path(matrix))
    for doubt in doubts(instance):
        warn(doubt, Path(matrix or file))
    return instance


def save_instance(instance: Instance, path: FilePath) -> None:
    """Write JSON, or TSPLIB if the suffix is .tsp, .atsp or .sop."""
    file = Path(path)
    suffix = file.suffix.lower()
    if suffix in TSPLIB_SUFFIXES:
        write_atomically(file, tsplib.format_instance(instance, file))
    elif suffix == ".json":
        write_atomically(file, instance_json(instance))
    else:
        raise InputError("unknown kind of file; end its name in .json, .tsp, .atsp or .sop", file)


def instance_json(instance: Instance) -> str:
    stated = instance.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    return format_object({"format": 1, "name": instance.name, **stated})


def _read_draft(
    file: Path, depot: str | int | None, encoding: str | None, sheet: str | None, roads_given: bool
) -> Draft:
    suffix = file.suffix.lower()
    if suffix in _OTHER_WORKBOOKS:
        raise InputError(f"{suffix} workbooks are not read; save it as .xlsx or as CSV", file)
    if sheet is not None and suffix not in workbook.SUFFIXES:
        warn("--sheet is unused, since this is not a workbook", file)
    if suffix in sheets.SUFFIXES:
        return sheets.read_stops(file, None if depot is None else str(depot), encoding, sheet)
    text = read_text(file, encoding)
    if suffix in TSPLIB_SUFFIXES:
        return Draft(tsplib.parse_document(text, file, roads_given=roads_given), str(file))
    if suffix == ".json" or re.match(r"\s*\{", text):
        return Draft(parse_object(text, file), str(file))
    kinds = ".json, .csv, .xlsx, .tsp, .atsp and .sop"
    raise InputError(f"unknown kind of file; routekit reads {kinds}", file)


def _validate(draft: Draft) -> Instance:
    try:
        instance = parse_instance(draft.document, draft.source, draft.locate)
    except InputError as error:
        raise InputError(draft.problems + error.problems, draft.source) from None
    if draft.problems:
        raise InputError(draft.problems, draft.source)
    return instance


def _with_matrix(draft: Draft, path: Path, encoding: str | None) -> Instance:
    """The ids must be sound before labels are matched to them, so they are validated first."""
    document = {key: value for key, value in draft.document.items() if key != "matrix"}
    trial = {**document, "metric": "euclidean"}
    if isinstance(cities := document.get("cities"), list) and len(cities) <= MAX_CITIES:
        trial["cities"] = [_placed(city) for city in cities]
    sound = _validate(replace(draft, document=trial))
    document["matrix"] = read_matrix(path, [dict(city) for city in sound.cities], encoding)
    return _validate(replace(draft, document=document))


def _placed(city: Any) -> Any:
    """A stand-in point satisfies the metric until the matrix is there."""
    lacks = isinstance(city, dict) and city.get("x") is None and city.get("y") is None
    return {**city, "x": 0, "y": 0} if lacks else city


def _share_times(matrix: Any) -> None:
    """Validation would make a new float of every whole number."""
    known = Shared[float, float](float)
    for origin, row in enumerate(matrix if isinstance(matrix, list) else []):
        if isinstance(row, list) and set(map(type, row)) <= {int, float}:
            with suppress(OverflowError):
                matrix[origin] = list(map(known.__getitem__, row))
