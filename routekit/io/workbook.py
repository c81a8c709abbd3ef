"""A workbook's sheets, within the limits, and the choice of the sheet of stops."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from routekit.errors import InputError
from routekit.io.cells import MAX_CELLS, MAX_SHEET_BYTES, MAX_TITLE_ROWS, Layout, Row, text_of
from routekit.io.headings import row_fit
from routekit.io.text import MEGABYTE, read_bytes
from routekit.io.workbook_formats import LAST_ROW, ods_sheets, xls_sheets, xlsx_sheets
from routekit.io.workbook_formats import Sheet as Sheet
from routekit.wording import listed, quoted, suggestion

SUFFIXES = (".xlsx", ".xlsm", ".ods", ".xls")
_MAX_UNPACKED = 100 * MEGABYTE
_MAX_TAGS = 3_000_000
# Styles and the like are held whole, at a far higher cost per tag than cells.
_MAX_OTHER_TAGS = 300_000
# An ods file writes a run of spaces as its length.
_SPACES = re.compile(rb""":c\s*=\s*["']([^"']*)""")
_MAX_SPACES = 5_000_000
_OLE = b"\xd0\xcf\x11\xe0"


def read_sheets(path: Path) -> list[Sheet]:
    """Every sheet of a workbook, in its order, with the rows that hold anything."""
    raw = read_bytes(path, MAX_SHEET_BYTES)
    with _guarded(path):
        if raw.startswith(_OLE):
            sheets = xls_sheets(raw)
        else:
            is_ods = "content.xml" in _checked_parts(raw, path)
            sheets = ods_sheets(raw) if is_ods else xlsx_sheets(raw)
    return [
        replace(sheet, rows=partial(_rows, sheet, path), layout=partial(_layout, sheet, path))
        for sheet in sheets
    ]


def stops_sheet(
    sheets: list[Sheet], path: Path, wanted: str | None, columns: Mapping[str, str]
) -> tuple[Sheet, list[str]]:
    """The sheet of stops, and the names of those that hold something the user may miss."""
    if not sheets:
        raise InputError("has no sheet of cells; add one with the stops", path)
    fits = {sheet.name: _fit(sheet, columns) for sheet in sheets}
    if wanted is not None:
        chosen = named_sheet(sheets, wanted, path)
    else:
        visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
        best = max(fits[sheet.name] for sheet in visible)
        chosen, *rivals = (sheet for sheet in visible if fits[sheet.name] == best)
        if rivals and best[0] > 0:
            names = listed([sheet.name for sheet in (chosen, *rivals)])
            raise InputError(f"the sheets {names} hold stops; choose one with --sheet", path)
    # Whoever chose between sheets of stops knows of the others.
    known = fits[chosen.name] if wanted is not None else None
    others = [
        name for name, fit in fits.items() if name != chosen.name and fit[0] >= 0 and fit != known
    ]
    return chosen, others


def named_sheet(sheets: list[Sheet], wanted: str, path: Path) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().casefold() == wanted.strip().casefold():
            return sheet
    names = [sheet.name for sheet in sheets]
    problem = f"has no sheet {quoted(wanted)}{suggestion(wanted, names)}"
    raise InputError(f"{problem}; give --sheet with one of {listed(names)}", path)


def _fit(sheet: Sheet, columns: Mapping[str, str]) -> tuple[int, bool]:
    """A lone 'name' heading is no rival to a sheet that has other known headings too."""
    fits = (row_fit(cells, columns) for _, cells in islice(sheet.rows(), MAX_TITLE_ROWS))
    roles, sure = max(fits, default=(-1, 0))
    return min(roles, 2), sure >= min(roles, 2)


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
        problem = "is damaged, has a password, or is not an xlsx, ods or xls workbook"
        raise InputError(f"{problem}; {remedy}", path) from error


def _rows(sheet: Sheet, path: Path) -> Iterator[Row]:
    """The guard is lifted between rows, so that it does not cover the caller's code."""
    rows, seen = sheet.rows(), 0
    while True:
        with _guarded(path):
            row = next(rows, None)
        if row is None:
            return
        seen += len(row[1])
        if row[0] > LAST_ROW or seen > MAX_CELLS:
            limit = f"{MAX_CELLS:,} cells or {LAST_ROW:,} rows"
            raise InputError(f"is past the limit of {limit}; delete those not in use", path)
        if any(map(text_of, row[1])):
            yield row


def _layout(sheet: Sheet, path: Path) -> Layout:
    with _guarded(path):
        return sheet.layout()


def _checked_parts(raw: bytes, path: Path) -> list[str]:
    """Apply the limits before a library builds objects for all that the file holds."""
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
            if "/media/" in part.filename or part.filename.endswith((".png", ".jpg")):
                continue
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise InputError(f"declares XML entities, as no spreadsheet does; {remedy}", path)
            runs = _SPACES.findall(content) if part.filename == "content.xml" else []
            if sum(abs(int(length)) for length in runs) > _MAX_SPACES:
                raise InputError(f"is past the limit of {_MAX_SPACES:,} spaces; {remedy}", path)
            count = content.count(b"<")
            tags += count
            is_data = any(
                word in part.filename for word in ("sheets/", "Strings", "calcChain", "content.xml")
            )
            if tags > _MAX_TAGS or (count > _MAX_OTHER_TAGS and not is_data):
                raise InputError(f"is past the limit of cells and styles; {remedy}", path)
        return archive.namelist()
