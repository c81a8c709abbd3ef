"""Rows of the sheet of stops in an xlsx file."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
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


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    # Each call reads afresh the rows that hold anything.
    rows: Callable[[], Iterator[Row]]


def read_sheets(path: Path) -> list[Sheet]:
    """Every sheet of a workbook, in its order."""
    import openpyxl

    raw = read_bytes(path, MAX_SHEET_BYTES)
    with _guarded(path):
        _check_archive(raw, path)
        values, formulas = (
            openpyxl.load_workbook(
                io.BytesIO(raw), read_only=True, data_only=cached, keep_links=False
            )
            for cached in (True, False)
        )
        return [
            Sheet(
                sheet.title,
                sheet.sheet_state != "visible",
                partial(_guarded_rows, partial(_rows, sheet, formulas[sheet.title], path), path),
            )
            for sheet in values.worksheets
        ]


def read_workbook(path: Path, sheet: str | None) -> tuple[str, list[Row]]:
    """The name and rows of the sheet of stops."""
    chosen = _choose(read_sheets(path), sheet, path)
    return chosen.name, list(islice(chosen.rows(), MAX_ROWS))


@contextmanager
def _guarded(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of features that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:
        # A damaged workbook surfaces from a library as nearly any exception.
        remedy = "save it again as .xlsx, or as CSV under a name that ends in .csv"
        raise InputError(f"is damaged, or not an xlsx workbook; {remedy}", path) from error


def _guarded_rows(read: Callable[[], Iterator[Row]], path: Path) -> Iterator[Row]:
    """The guard is lifted between rows, so that it does not cover the caller's code."""
    rows = read()
    while True:
        with _guarded(path):
            row = next(rows, None)
        if row is None:
            return
        yield row


def named_sheet(sheets: list[Sheet], wanted: str, path: Path) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().casefold() == wanted.strip().casefold():
            return sheet
    names = [sheet.name for sheet in sheets]
    problem = f"has no sheet {quoted(wanted)}{suggestion(wanted, names)}"
    raise InputError(f"{problem}; give --sheet with one of {listed(names)}", path)


def _choose(sheets: list[Sheet], wanted: str | None, path: Path) -> Sheet:
    if wanted is not None:
        return named_sheet(sheets, wanted, path)
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if not visible:
        raise InputError("has no sheet of cells; add one with the stops", path)
    scores = {sheet.name: header_score(sheet.rows()) for sheet in visible}
    # A lone 'name' heading is no rival to a sheet that has other known headings too.
    enough = min(max(scores.values()), 2)
    fitting = [sheet for sheet in visible if scores[sheet.name] >= enough]
    if enough and len(fitting) > 1:
        names = listed([sheet.name for sheet in fitting])
        raise InputError(f"the sheets {names} hold stops; choose one with --sheet", path)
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
