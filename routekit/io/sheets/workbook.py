"""Rows of the sheet of stops in an xlsx file."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io.sheets.archive import check_archive
from routekit.io.sheets.cells import Cell, Row, Unusable, text_of
from routekit.io.sheets.header import MAX_ROWS, MAX_SHEET_BYTES, header_merit
from routekit.io.text import read_bytes
from routekit.wording import listed, quoted, suggestion

SUFFIXES = (".xlsx", ".xlsm")
_LAST_ROW = 1_048_576
_MAX_CELLS = 5_000_000
_UNCACHED = Unusable(
    "a formula without a saved value; open the workbook in a spreadsheet program and save it again"
)


def read_workbook(path: Path, sheet: str | None) -> tuple[str, list[Row]]:
    """The sheet's name and rows."""
    import openpyxl

    raw = read_bytes(path, MAX_SHEET_BYTES)
    try:
        check_archive(raw, path)
        with warnings.catch_warnings():
            # openpyxl warns of features that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(raw), read_only=True, data_only=cached, keep_links=False
                )
                for cached in (True, False)
            )
            name = _choose(values, formulas, sheet, path)
            return name, list(islice(_rows(values[name], formulas[name], path), MAX_ROWS))
    except InputError:
        raise
    except Exception as error:
        # A damaged workbook surfaces from openpyxl as nearly any exception.
        remedy = "save it again as .xlsx, or as CSV under a name that ends in .csv"
        raise InputError(f"is damaged, or not an xlsx workbook; {remedy}", path) from error


def _choose(values: Any, formulas: Any, wanted: str | None, path: Path) -> str:
    names: list[str] = [sheet.title for sheet in values.worksheets]
    if wanted is not None:
        for name in names:
            if name.strip().casefold() == wanted.strip().casefold():
                return name
        problem = f"has no sheet {quoted(wanted)}{suggestion(wanted, names)}"
        raise InputError(f"{problem}; give --sheet with one of {listed(names)}", path)
    visible = [name for name in names if values[name].sheet_state == "visible"] or names
    merits = {name: header_merit(_rows(values[name], formulas[name], path)) for name in visible}
    # A lone 'name' heading is no rival to a sheet that has other known headings too.
    enough = min(max(merits.values()), 2)
    fitting = [name for name in visible if merits[name] >= enough]
    if enough and len(fitting) > 1:
        raise InputError(f"the sheets {listed(fitting)} hold stops; choose one with --sheet", path)
    return fitting[0]


def _rows(values: Any, formulas: Any, path: Path) -> Iterator[Row]:
    # The declared size may be wrong in either direction.
    values.reset_dimensions()
    formulas.reset_dimensions()
    seen = 0
    for number, (row, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), start=1):
        seen += len(row)
        if number > _LAST_ROW or seen > _MAX_CELLS:
            limit = f"{_MAX_CELLS:,} cells or {_LAST_ROW:,} rows"
            raise InputError(f"is past the limit of {limit}; delete those not in use", path)
        cells = list(map(_cell, row, sources))
        if any(map(text_of, cells)):
            yield number, cells


def _cell(cell: Any, source: Any) -> Cell:
    value = cell.value
    if value is None:
        # A formula whose saved value is empty text has the type 'str'.
        return _UNCACHED if source.data_type == "f" and cell.data_type != "str" else ""
    if cell.data_type == "e":
        return Unusable(f"found the error {quoted(value)}; mend the formula or type a value")
    if isinstance(value, str | bool):
        return str(value)
    if not isinstance(value, int | float):
        remedy = "format the cell as a number or text and type it again (times as plain minutes)"
        return Unusable(f"found the date or time {value}; {remedy}")
    if isinstance(value, int) and re.fullmatch("0+|00+-0+", shape := cell.number_format or ""):
        # The sheet shows 007, or a postcode such as 00-950.
        digits = str(value).zfill(shape.count("0"))
        cut = shape.find("-")
        return digits if cut < 0 else f"{digits[:cut]}-{digits[cut:]}"
    return value if isinstance(value, float) and math.isfinite(value) else str(value)
