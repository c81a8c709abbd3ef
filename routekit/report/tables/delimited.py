"""A table as CSV that a spreadsheet opens safely."""

import csv
import io

from routekit.report.tables.table import Cell, Table, shown, stored

_FORMULA_STARTS = ("=", "+", "-", "@")


def to_csv(table: Table) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_field, row) for row in (table.headings, *table.rows))
    # Without a BOM, Excel reads the file in the local code page.
    return text.getvalue().encode("utf-8-sig")


def _field(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return None if cell is None else stored(cell)
    text = shown(cell)
    # CSV has no types, and quotes do not stop a formula; a leading apostrophe does.
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
