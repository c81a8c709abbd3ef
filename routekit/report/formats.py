"""A table, and how it is written as CSV, Markdown, LaTeX and HTML. Text stays text."""

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from routekit.schema.clock import TimeOfDay
from routekit.wording import number, printable

Cell = str | int | float | None
# No XML document may hold these two, though they are not control characters.
_NON_CHARACTERS = {0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"}
_FORMULA_STARTS = ("=", "+", "-", "@")
_MARKDOWN_MARKUP = re.compile(r"[\\`*_\[\]<>|~&$]")
_LATEX_ESCAPES = str.maketrans(
    {
        **{char: "\\" + char for char in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
        # At the start of a row, these would be arguments of the \\ before them.
        "[": "{[}",
        "*": "{*}",
    }
)
_LIGATURE = re.compile(r"([-',])(?=\1)")


@dataclass(frozen=True)
class Table:
    """A str is always text and a number always a number, whatever either looks like."""

    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    numeric: Sequence[str] = ()
    """The headings of the columns to align right."""

    @property
    def aligned_right(self) -> list[bool]:
        return [heading in self.numeric for heading in self.headings]


def shown(cell: Cell) -> str:
    """A cell as one line for people to read."""
    if cell is None:
        return ""
    if isinstance(cell, TimeOfDay):
        return str(cell)
    return printable(cell).translate(_NON_CHARACTERS) if isinstance(cell, str) else number(cell)


def stored(value: float) -> int | float:
    """A number without the noise that sums of floats leave in their last digits."""
    rounded = float(f"{value:.15g}")
    return int(rounded) if rounded.is_integer() else rounded


def to_csv(table: Table) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_field, row) for row in (table.headings, *table.rows))
    # Without a BOM, Excel reads the file in the local code page.
    return text.getvalue().encode("utf-8-sig")


def _csv_field(cell: Cell) -> Cell:
    if not isinstance(cell, str | TimeOfDay):
        return None if cell is None else stored(cell)
    text = shown(cell)
    # CSV has no types, and quotes do not stop a formula; a leading apostrophe does.
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def to_markdown(table: Table) -> str:
    lines = [
        _markdown_row(map(escape_markdown, table.headings)),
        _markdown_row("---:" if right else "---" for right in table.aligned_right),
        *(_markdown_row(map(escape_markdown, row)) for row in table.rows),
    ]
    return "".join(lines)


def escape_markdown(cell: Cell) -> str:
    return _MARKDOWN_MARKUP.sub(r"\\\g<0>", shown(cell))


def _markdown_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def to_latex(table: Table) -> str:
    columns = "".join("r" if right else "l" for right in table.aligned_right)
    lines = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
        _latex_row(table.headings),
        r"\hline",
        *map(_latex_row, table.rows),
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def latex_comments(*lines: str) -> str:
    """What goes with a table, since a paper words its own caption."""
    return "".join(f"% {shown(line)}\n" for line in lines)


def escape_latex(cell: Cell) -> str:
    return _LIGATURE.sub(r"\1{}", shown(cell).translate(_LATEX_ESCAPES))


def _latex_row(cells: Sequence[Cell]) -> str:
    return " & ".join(map(escape_latex, cells)) + r" \\"


def to_html(table: Table) -> str:
    head = _html_row("th", table.headings, table.aligned_right)
    body = "".join(_html_row("td", row, table.aligned_right) for row in table.rows)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def escape_html(cell: Cell) -> str:
    # MathJax typesets what lies between two dollars, unless an element parts them.
    return html.escape(shown(cell)).replace("$", "<span>$</span>")


def _html_row(tag: str, cells: Sequence[Cell], aligned_right: Sequence[bool]) -> str:
    parts = (
        f'<{tag} style="text-align: {"right" if right else "left"}">{escape_html(cell)}</{tag}>'
        for cell, right in zip(cells, aligned_right, strict=True)
    )
    return f"<tr>{''.join(parts)}</tr>"
