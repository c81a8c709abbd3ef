"""A sheet of stops, from either kind of file."""

from itertools import islice
from pathlib import Path

from routekit.errors import InputError
from routekit.files.draft import Draft
from routekit.files.sheets import delimited, workbook
from routekit.files.sheets.header import MAX_SHEET_BYTES, MOST_ROWS, header_merit
from routekit.files.sheets.stops import parse_stops
from routekit.files.text import read_text
from routekit.wording import quoted

SUFFIXES = (*delimited.SUFFIXES, *workbook.SUFFIXES)
_MOST_CELLS = 5_000_000


def read_stops(path: Path, depot: str | None, encoding: str | None, sheet: str | None) -> Draft:
    if path.suffix.lower() in workbook.SUFFIXES:
        name, rows = workbook.read_workbook(path, sheet)
        return parse_stops(rows, f"{path}, sheet {quoted(name)}", depot)
    text = read_text(path, encoding, MAX_SHEET_BYTES)
    table = delimited.open_delimited(text, path, header_merit)
    if text.count(table.delimiter) > _MOST_CELLS:
        raise InputError(f"is past the limit of {_MOST_CELLS:,} cells; use a smaller sheet", path)
    return parse_stops(list(islice(table.rows(), MOST_ROWS)), str(path), depot, table.delimiter)
