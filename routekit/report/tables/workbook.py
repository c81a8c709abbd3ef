"""A table as an xlsx workbook of one sheet."""

import io
import re
from typing import Any

from routekit.report.tables.table import Cell, Table, shown, stored

_WIDEST_COLUMN = 40
# Excel reads _x0041_ as "A", unless its underscore is itself written in that way.
_ESCAPE_START = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def to_xlsx(table: Table, title: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book = Workbook()
    sheet = book.active
    sheet.title = title
    rows = [table.headings, *table.rows]
    for line, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            _fill(sheet.cell(line, column), cell)
    for column, (heading, right) in enumerate(zip(sheet[1], table.aligned_right, strict=True)):
        heading.font = Font(bold=True)
        heading.alignment = Alignment(horizontal="right" if right else "left")
        width = max(len(shown(row[column])) for row in rows) + 3
        sheet.column_dimensions[heading.column_letter].width = min(width, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(target: Any, cell: Cell) -> None:
    if isinstance(cell, str):
        target.value = _ESCAPE_START.sub("_x005F_", shown(cell))
        # openpyxl takes "=..." for a formula and "#N/A" for an error.
        target.data_type = "s"
        # It stays text after someone edits the cell, too.
        target.quotePrefix = True
    elif cell is not None:
        target.value = stored(cell)
        if isinstance(target.value, float) and abs(cell) >= 1:
            target.number_format = "0.00"
