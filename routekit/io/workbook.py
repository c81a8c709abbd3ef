"""Rows of the sheet of stops in an xlsx file."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io.cells import (
    MAX_CELLS,
    MAX_ROWS,
    MAX_SHEET_BYTES,
    BadCell,
    Cell,
    Row,
    header_score,
    text_of,
)
from routekit.io.text import MEGABYTE, read_bytes
from routekit.wording import listed, quoted, suggestion

SUFFIXES = (".xlsx", ".xlsm")
OTHER_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")
_LAST_ROW = 1_048_576
_UNCACHED = BadCell(
    "a formula without a saved value; open the workbook in a spreadsheet program and save it again"
)
_MAX_UNPACKED = 100 * MEGABYTE
_MAX_TAGS = 3_000_000
# Styles and the like are held whole, at a far higher cost per tag than cells.
_MAX_OTHER_TAGS = 300_000
_OLE = b"\xd0\xcf\x11\xe0"


def read_workbook(path: Path, sheet: str | None) -> tuple[str, list[Row]]:
    """The sheet's name and rows."""
    import openpyxl

    raw = read_bytes(path, MAX_SHEET_BYTES)
    try:
        _check_archive(raw, path)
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
    scores = {name: header_score(_rows(values[name], formulas[name], path)) for name in visible}
    # A lone 'name' heading is no rival to a sheet that has other known headings too.
    enough = min(max(scores.values()), 2)
    fitting = [name for name in visible if scores[name] >= enough]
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
        if number > _LAST_ROW or seen > MAX_CELLS:
            limit = f"{MAX_CELLS:,} cells or {_LAST_ROW:,} rows"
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
        return BadCell(f"found the error {quoted(value)}; mend the formula or type a value")
    if isinstance(value, str | bool):
        return str(value)
    if not isinstance(value, int | float):
        remedy = "format the cell as a number or text and type it again (times as plain minutes)"
        return BadCell(f"found the date or time {value}; {remedy}")
    if isinstance(value, int) and re.fullmatch("0+|00+-0+", shape := cell.number_format or ""):
        # The sheet shows 007, or a postcode such as 00-950.
        digits = str(value).zfill(shape.count("0"))
        cut = shape.find("-")
        return digits if cut < 0 else f"{digits[:cut]}-{digits[cut:]}"
    return value if isinstance(value, float) and math.isfinite(value) else str(value)


def _check_archive(raw: bytes, path: Path) -> None:
    """Apply the limits before openpyxl builds objects for all that the file holds."""
    if raw.startswith(_OLE):
        problem = "is an old .xls workbook or has a password; save it as plain .xlsx or as CSV"
        raise InputError(problem, path)
    remedy = "copy the stops to a new workbook, or save them as CSV"
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > _MAX_UNPACKED:
            limit = f"{_MAX_UNPACKED // MEGABYTE} MB"
            raise InputError(f"unpacks to more than the limit of {limit}; {remedy}", path)
        tags = 0
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            # With a size given, a part that understates its own is not unpacked beyond it.
            with archive.open(part) as file:
                content = file.read(part.file_size + 1)
            if "/media/" in part.filename:
                continue
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise InputError(f"declares XML entities, as no spreadsheet does; {remedy}", path)
            count = content.count(b"<")
            tags += count
            is_data = any(word in part.filename for word in ("sheets/", "Strings", "calcChain"))
            if tags > _MAX_TAGS or (count > _MAX_OTHER_TAGS and not is_data):
                raise InputError(f"is past the limit of cells and styles; {remedy}", path)
