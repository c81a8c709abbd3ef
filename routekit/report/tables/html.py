"""A table as an HTML fragment."""

from collections.abc import Sequence
from html import escape as escape_html

from routekit.report.tables.table import Cell, Table, shown


def to_html(table: Table) -> str:
    head = _row("th", table.headings, table.aligned_right)
    body = "".join(_row("td", row, table.aligned_right) for row in table.rows)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def escape(cell: Cell) -> str:
    # MathJax typesets what lies between two dollars, unless an element parts them.
    return escape_html(shown(cell)).replace("$", "<span>$</span>")


def _row(tag: str, cells: Sequence[Cell], aligned_right: Sequence[bool]) -> str:
    parts = (
        f'<{tag} style="text-align: {"right" if right else "left"}">{escape(cell)}</{tag}>'
        for cell, right in zip(cells, aligned_right, strict=True)
    )
    return f"<tr>{''.join(parts)}</tr>"
