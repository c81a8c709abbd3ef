"""The sheets of xlsx, ods and xls files, each read through its library."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from routekit.io.cells import BadCell, Cell, DateCell, Layout, Merged, Row, TimeCell
from routekit.wording import quoted

LAST_ROW = 1_048_576
_LAST_COLUMN = 16_384
_UNCOMPUTED = BadCell(
    "a formula that was never computed; open the workbook in a spreadsheet program, "
    "recalculate it and save it again"
)
_ODS_CELLS = "table:table-cell|table:covered-table-cell"


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    # Each call reads the rows afresh.
    rows: Callable[[], Iterator[Row]]
    # Complete for the rows that have been read.
    layout: Callable[[], Layout]


def _cell(value: Any, shape: str = "") -> Cell:
    """A library's value, under the number format `shape`."""
    if isinstance(value, str | bool):
        return str(value)
    if not isinstance(value, int | float):
        remedy = "format the cell as a number or text and type it again (times as plain minutes)"
        problem = f"found the date or time {value}; {remedy}"
        if isinstance(value, datetime.time):
            value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
        if not isinstance(value, datetime.timedelta):
            return DateCell(problem, str(value).removesuffix(" 00:00:00"))
        units = set(shape.lower())
        form = "h:mm" if "s" not in units else "h:mm:ss" if "h" in units else "m:ss"
        return TimeCell(problem, value.total_seconds(), form)
    if isinstance(value, int) and re.fullmatch("0+|00+-0+", shape):
        # The sheet shows 007, or a postcode such as 00-950.
        digits = str(value).zfill(shape.count("0"))
        cut = shape.find("-")
        return digits if cut < 0 else f"{digits[:cut]}-{digits[cut:]}"
    return value if isinstance(value, float) and math.isfinite(value) else str(value)


def _error(code: str) -> BadCell:
    return BadCell(f"found the error {quoted(code)}; mend the formula or type a value")


def _whole(value: float) -> float:
    return int(value) if value.is_integer() else value


def xlsx_sheets(raw: bytes) -> list[Sheet]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=cached, keep_links=False)
        for cached in (True, False)
    )
    archive = zipfile.ZipFile(io.BytesIO(raw))
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    is_stale = any(re.search(rb"fullCalcOnLoad=.[1t]", archive.read(name)) for name in books)
    return [
        _xlsx_sheet(sheet, formulas[sheet.title], archive, is_stale) for sheet in values.worksheets
    ]


def _xlsx_sheet(values: Any, formulas: Any, archive: zipfile.ZipFile, is_stale: bool) -> Sheet:
    # Row by row, openpyxl tells nothing of merged cells and hidden rows.
    markup = partial(archive.read, values._worksheet_path)
    struck: set[int] = set()

    def rows() -> Iterator[Row]:
        # A program that cannot compute formulas saves 0 for each, and asks for a recalculation.
        zero_is_unknown = is_stale and not re.search(rb"(?:</f>|/>)<v>(?!0?<)", markup())
        # The declared size may be wrong in either direction.
        values.reset_dimensions()
        formulas.reset_dimensions()
        for number, (row, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
            first = next((cell for cell in row if cell.value is not None), None)
            if first is not None and first.font.strike:
                struck.add(number)
            yield number, list(map(partial(_xlsx_cell, zero_is_unknown), row, sources))

    return Sheet(
        values.title, values.sheet_state != "visible", rows, lambda: _xlsx_layout(markup(), struck)
    )


def _xlsx_cell(zero_is_unknown: bool, cell: Any, source: Any) -> Cell:
    value, is_formula = cell.value, source.data_type == "f"
    if value is None:
        # A formula whose saved value is empty text has the type 'str'.
        return _UNCOMPUTED if is_formula and cell.data_type != "str" else ""
    if is_formula and zero_is_unknown:
        return _UNCOMPUTED
    return _error(value) if cell.data_type == "e" else _cell(value, cell.number_format or "")


def _xlsx_layout(markup: bytes, struck: set[int]) -> Layout:
    from openpyxl.utils import range_boundaries

    layout, number = Layout(struck_rows=struck), 0
    for tag in re.finditer(rb"<(?:\w+:)?(row|mergeCell)\b([^<>]*)>", markup):
        stated = dict(re.findall(r"""\s(r|ref|hidden)=["']([\w:]+)""", tag[2].decode()))
        if tag[1] == b"row":
            number = int(stated.get("r", number + 1))
            if stated.get("hidden") in ("1", "true"):
                layout.hidden_rows.add(number)
        else:
            left, top, right, bottom = range_boundaries(stated["ref"])
            layout.merged.append(Merged(top, left - 1, bottom, right - 1))
    return layout


def xls_sheets(raw: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def cell(source: Any) -> Cell:
        value = source.value
        if source.ctype == xlrd.XL_CELL_ERROR:
            return _error(xlrd.error_text_from_code[value])
        if source.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return str(bool(value) if source.ctype == xlrd.XL_CELL_BOOLEAN else value)
        shape = book.format_map[book.xf_list[source.xf_index].format_key].format_str or ""
        if source.ctype == xlrd.XL_CELL_NUMBER:
            return _cell(_whole(value), shape)
        if re.search("[dy]", shape, re.IGNORECASE):
            return _cell(xlrd.xldate_as_datetime(value, book.datemode))
        return _cell(datetime.timedelta(seconds=round(value * 86_400, 3)), shape)

    def rows(sheet: Any) -> Iterator[Row]:
        return ((at + 1, list(map(cell, sheet.row(at)))) for at in range(sheet.nrows))

    def layout(sheet: Any) -> Layout:
        return Layout(
            [Merged(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells],
            {at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden},
        )

    return [
        Sheet(sheet.name, bool(sheet.visibility), partial(rows, sheet), partial(layout, sheet))
        for sheet in book.sheets()
    ]


def ods_sheets(raw: bytes) -> list[Sheet]:
    from odfdo import Document

    document = Document(io.BytesIO(raw))
    hiding = "//style:style[style:table-properties/@table:display='false']"
    hidden = {style.get_attribute("style:name") for style in document.content.get_elements(hiding)}
    return [_ods_sheet(table, table.style in hidden) for table in document.body.tables]


def _ods_sheet(table: Any, hidden: bool) -> Sheet:
    layout = Layout()

    def rows() -> Iterator[Row]:
        layout.merged.clear()
        number = 1
        for row in table.get_elements("descendant::table:table-row"):
            cells = _ods_cells(row, number, layout)
            end = number + _count(row, "rows-repeated")
            # The empty rest of a sheet is one row, repeated a million times.
            for repeat in range(number, end) if cells else ():
                if row.get_attribute("table:visibility") in ("collapse", "filter"):
                    layout.hidden_rows.add(repeat)
                yield repeat, list(cells)
            number = end

    return Sheet(table.name or "", hidden, rows, lambda: layout)


def _count(element: Any, what: str) -> int:
    return max(int(element.get_attribute(f"table:number-{what}") or 1), 1)


def _ods_cells(row: Any, number: int, layout: Layout) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for source in row.get_elements(_ODS_CELLS):
        height, width = _count(source, "rows-spanned"), _count(source, "columns-spanned")
        repeats = _count(source, "columns-repeated")
        if source.tag == "table:table-cell" and (cell := _ods_cell(source)) != "":
            if column + max(repeats, width) > _LAST_COLUMN:
                raise OverflowError
            cells += [""] * (column - len(cells)) + [cell] * repeats
            if height * width > 1:
                layout.merged.append(
                    Merged(number, column, number + height - 1, column + width - 1)
                )
        column += repeats
    return cells


def _ods_cell(source: Any) -> Cell:
    kind = source.get_attribute("office:value-type")
    shown = "\n".join(line.inner_text for line in source.get_elements("text:p"))
    if source.formula and shown.startswith(("#", "Err:")) and kind != "float":
        return _error(shown)
    if source.formula and not shown and kind != "string" and not source.value:
        # An empty result has an empty paragraph.
        return "" if source.get_elements("text:p") else _UNCOMPUTED
    if kind in ("float", "percentage", "currency"):
        shape = re.sub("[0-9]", "0", shown) if shown.startswith("0") else ""
        return _cell(_whole(float(source.get_attribute("office:value"))), shape)
    if kind in ("date", "time", "boolean"):
        return _cell(source.value, "h:mm:ss" if shown.count(":") > 1 else "")
    return shown or source.get_attribute_string("office:string-value") or ""
