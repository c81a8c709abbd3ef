"""Numbers as people type them: with a decimal point or comma, perhaps with thousands marked."""

import math
import re
from collections.abc import Iterator

from routekit.io.sheets.cells import Cell, Unusable, text_of
from routekit.wording import quoted

_PLAIN = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,'\s])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_LONGEST = 100


class Numbers:
    """Reads one table's numbers, and learns from them whether 1,234 has a decimal comma."""

    def __init__(self, delimiter: str = "") -> None:
        self._usual_marks = ".," if delimiter == ";" else "."
        self._shown_marks: set[str] = set()
        self._unclear: dict[str, str] = {}

    def read(self, cell: Cell, *, small: bool = False) -> float | None:
        """None for an empty cell; ValueError gives the fault. A `small` number has no thousands."""
        if isinstance(cell, Unusable):
            raise ValueError(cell.problem)
        if not isinstance(cell, str):
            return cell
        text = text_of(cell).replace("\u2212", "-")
        if not text:
            return None
        digits = text if len(text) <= _LONGEST else ""
        if not _PLAIN.fullmatch(digits):
            grouped = _GROUPED.fullmatch(digits)
            digits = digits.replace(grouped[1], "") if grouped else "nan"
        value = float(digits.replace(",", "."))
        if not math.isfinite(value):
            raise ValueError(f"found {quoted(text)}, but a number is needed, such as 12 or 3.5")
        if mark := "," if "," in digits else "." if "." in digits else "":
            if not small and _EITHER_WAY.fullmatch(text):
                self._unclear.setdefault(mark, cell)
            else:
                self._shown_marks.add(mark)
        return value

    def unclear(self) -> Iterator[tuple[str, str]]:
        """Once all are read: a cell whose mark may stand for thousands, and the fault."""
        for mark, cell in self._unclear.items():
            if mark not in (self._shown_marks or self._usual_marks):
                whole, decimal = cell.strip().replace(mark, ""), cell.strip().replace(",", ".")
                yield cell, f"{quoted(cell)} may be {whole} or {decimal}; write {whole} or {cell}0"
