"""Tables as an xlsx workbook that is ready to print. Text stays text."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from routekit.report.formats import Cell, Table, shown, stored
from routekit.schema.clock import MINUTES_PER_DAY, TimeOfDay

_MAX_COLUMN_WIDTH = 40
_MAX_PRINTED_WIDTH = 28
# Excel reads _x0041_ as "A", unless its underscore is itself written in that way.
_ESCAPE_START = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_TAB = re.compile(r"[\\/*?:\[\]'\U00010000-\U0010ffff]")
_MAX_TAB_LENGTH = 31
_HANDOUT_HEADER_ROW = 4


@dataclass(frozen=True)
class Handout:
    """A sheet for one person, on paper."""

    title: str
    summary: str
    table: Table


def to_xlsx(table: Table, title: str, handouts: Sequence[Handout] = ()) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.active.title = title
    _fill_table(book.active, table, 1, _MAX_COLUMN_WIDTH)
    # Excel keeps the name History for itself.
    tabs = {title.casefold(), "history"}
    for handout in handouts:
        _fill_handout(book.create_sheet(_free_tab(handout.title, tabs)), handout)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _free_tab(title: str, taken: set[str]) -> str:
    name = _NOT_IN_TAB.sub(" ", shown(title)).strip() or "Sheet"
    endings = (f" ({copy})" if copy > 1 else "" for copy in count(1))
    tabs = (name[: _MAX_TAB_LENGTH - len(ending)] + ending for ending in endings)
    tab = next(tab for tab in tabs if tab.casefold() not in taken)
    taken.add(tab.casefold())
    return tab


def _fill_handout(sheet: Any, handout: Handout) -> None:
    from openpyxl.styles import Alignment, Border, Font, Side

    _fill_table(sheet, handout.table, _HANDOUT_HEADER_ROW, _MAX_PRINTED_WIDTH)
    rule = Border(bottom=Side(style="thin", color="999999"))
    aligned = [
        Alignment(horizontal="center" if is_number else "left", vertical="top", wrap_text=True)
        for is_number in handout.table.aligned_right
    ]
    for row in sheet.iter_rows(min_row=_HANDOUT_HEADER_ROW):
        for cell, alignment in zip(row, aligned, strict=True):
            cell.border, cell.alignment = rule, alignment
    _fill_cell(sheet["A1"], handout.title)
    _fill_cell(sheet["A2"], handout.summary)
    sheet["A1"].font = Font(name="Calibri", bold=True, size=16)
    sheet.sheet_view.showGridLines = False


def _fill_table(sheet: Any, table: Table, top: int, max_width: int) -> None:
    from openpyxl.styles import Alignment, Font

    rows = [table.headings, *table.rows]
    # The indent parts a text from the number before it.
    aligned = [
        Alignment(horizontal="right") if right else Alignment(horizontal="left", indent=1)
        for right in table.aligned_right
    ]
    for line, row in enumerate(rows, top):
        for column, cell in enumerate(row):
            _fill_cell(target := sheet.cell(line, column + 1), cell)
            target.alignment = aligned[column]
    for column, heading in enumerate(sheet[top]):
        heading.font = Font(name="Calibri", bold=True, size=11)
        width = max(len(shown(row[column])) for row in rows) + 3
        sheet.column_dimensions[heading.column_letter].width = min(width, max_width)
    sheet.freeze_panes = f"A{top + 1}"
    _set_up_pages(sheet, top)


def _set_up_pages(sheet: Any, header_row: int) -> None:
    """One page wide, with the headings on each."""
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.print_title_rows = f"1:{header_row}"
    sheet.oddFooter.center.text = "&A, page &P"


def _fill_cell(target: Any, cell: Cell) -> None:
    if isinstance(cell, str):
        target.value = _ESCAPE_START.sub("_x005F_", shown(cell))
        # openpyxl takes "=..." for a formula and "#N/A" for an error.
        target.data_type = "s"
        # It stays text after someone edits the cell, too.
        target.quotePrefix = True
    elif isinstance(cell, TimeOfDay):
        target.value = cell / MINUTES_PER_DAY
        target.number_format = "[hh]:mm"
    elif cell is not None:
        target.value = stored(cell)
        if isinstance(target.value, float) and abs(cell) >= 1:
            target.number_format = "0.00"
