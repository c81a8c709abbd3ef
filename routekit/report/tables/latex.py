"""A table as a LaTeX tabular that needs no package."""

import re
from collections.abc import Sequence

from routekit.report.tables.table import Cell, Table, shown

_SPELLINGS = str.maketrans(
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


def to_latex(table: Table) -> str:
    columns = "".join("r" if right else "l" for right in table.aligned_right)
    lines = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
        _line(table.headings),
        r"\hline",
        *map(_line, table.rows),
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def escape(cell: Cell) -> str:
    return _LIGATURE.sub(r"\1{}", shown(cell).translate(_SPELLINGS))


def _line(cells: Sequence[Cell]) -> str:
    return " & ".join(map(escape, cells)) + r" \\"
