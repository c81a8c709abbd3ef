"""A table in GitHub's Markdown."""

import re
from collections.abc import Iterable

from routekit.report.tables.table import Cell, Table, shown

_MARKUP = re.compile(r"[\\`*_\[\]<>|~&$]")


def to_markdown(table: Table) -> str:
    lines = [
        _line(map(escape, table.headings)),
        _line("---:" if right else "---" for right in table.aligned_right),
        *(_line(map(escape, row)) for row in table.rows),
    ]
    return "".join(lines)


def escape(cell: Cell) -> str:
    return _MARKUP.sub(r"\\\g<0>", shown(cell))


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |\n"
