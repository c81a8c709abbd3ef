"""Instances from and to files, by the file's suffix."""

from os import PathLike
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.files import tsplib
from routekit.files.json_text import format_object, parse_object
from routekit.files.output import write_atomically
from routekit.files.text import read_text
from routekit.schema.instance import Instance, parse_instance

FilePath = str | PathLike[str]
TSPLIB_SUFFIXES = (".tsp", ".atsp", ".sop")


def load_instance(
    path: FilePath,
    *,
    salesmen: int | None = None,
    depot: str | int | None = None,
    rule: str | None = None,
    metric: str | None = None,
    open_routes: bool | None = None,
) -> Instance:
    """Read a JSON or TSPLIB file. The other arguments override or complete what it says."""
    file = Path(path)
    document = {"name": file.stem, **_read_document(file)}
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
    return parse_instance(document, str(file))


def save_instance(instance: Instance, path: FilePath) -> None:
    """Write JSON, or TSPLIB if the suffix is .tsp, .atsp or .sop."""
    file = Path(path)
    suffix = file.suffix.lower()
    if suffix in TSPLIB_SUFFIXES:
        write_atomically(file, tsplib.format_instance(instance, file))
    elif suffix == ".json":
        stated = instance.model_dump(mode="json", exclude_defaults=True)
        write_atomically(file, format_object({"format": 1, "name": instance.name, **stated}))
    else:
        raise InputError("unknown kind of file; end its name in .json, .tsp, .atsp or .sop", file)


def _read_document(file: Path) -> dict[str, Any]:
    suffix = file.suffix.lower()
    text = read_text(file)
    if suffix in TSPLIB_SUFFIXES:
        return tsplib.parse_document(text, file)
    if suffix == ".json" or text.lstrip().startswith("{"):
        return parse_object(text, file)
    raise InputError("unknown kind of file; routekit reads .json, .tsp, .atsp and .sop", file)
