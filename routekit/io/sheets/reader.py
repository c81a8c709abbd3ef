"""A sheet of stops, from either kind of file."""

from itertools import islice
from pathlib import Path

from routekit.errors import InputError
from routekit.io.draft import Draft
from routekit.io.sheets import delimited, workbook
from routekit.io.sheets.header import MAX_ROWS, MAX_SHEET_BYTES, header_merit
from routekit.io.sheets.stops import parse_stops
from routekit.io.text import read_text
from routekit.wording import quoted

SUFFIXES = (*delimited.SUFFIXES, *workbook.SUFFIXES)
_MAX_CELLS = 5_000_000


def read_stops(path: Path, depot: str | None, encoding: str | None, sheet: str | None) -> Draft:
    if path.suffix.lower() in workbook.SUFFIXES:
        name, rows = workbook.read_workbook(path, sheet)
        return parse_stops(rows, f"{path}, sheet {quoted(name)}", depot)
    text = read_text(path, encoding, MAX_SHEET_BYTES)
    table = delimited.open_delimited(text, path, header_merit)
    if text.count(table.delimiter) > _MAX_CELLS:
        raise InputError(f"is past the limit of {_MAX_CELLS:,} cells; use a smaller sheet", path)
    return parse_stops(list(islice(table.rows(), MAX_ROWS)), str(path), depot, table.delimiter)
