"""A matrix file of any kind, put in the order of the cities."""

import re
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io.json_text import parse_object
from routekit.io.matrices.replies import parse_reply
from routekit.io.matrices.tables import parse_table
from routekit.io.matrices.times import Matrix
from routekit.io.sheets.delimited import open_delimited
from routekit.io.text import read_text
from routekit.schema.fields import MAX_MATRIX_CITIES


def read_matrix(path: Path, cities: list[dict[str, Any]], encoding: str | None) -> Matrix:
    if len(cities) > MAX_MATRIX_CITIES:
        problem = f"{len(cities):,} cities are past the limit of {MAX_MATRIX_CITIES:,} by matrix"
        raise InputError(f"{problem}; use fewer, or coordinates alone", path)
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        raise InputError("a matrix is not read from a workbook; save its sheet as CSV", path)
    text = read_text(path, encoding)
    if path.suffix.lower() == ".json" or re.match(r"\s*\{", text):
        reply = parse_object(text, path)
        del text
        return parse_reply(reply, cities, path)
    return parse_table(open_delimited(text, path), [str(city["id"]) for city in cities])
