"""Cells that list several ids, skills or groups."""

import re
from collections.abc import Container

from routekit.io.cells import Labels
from routekit.io.quantities import BLANKS
from routekit.io.vocabulary import CONJUNCTIONS
from routekit.wording import quoted

_BETWEEN_IDS = (r"[;\n]", r"[,;\n]", r"[,;\s/&+]", rf"[,;\n&]| (?:{'|'.join(CONJUNCTIONS)}) ")


def listed_ids(text: str, labels: Labels, depot: str | None) -> list[str]:
    """An id may hold commas and spaces itself, so the whole text is tried first."""
    if (whole := labels.city(text)) == text:
        return [text]
    # pandas writes a list as Python shows it.
    bare = re.sub(r"""['"]""", "", text[1:-1]) if text[0] + text[-1] == "[]" else text
    splits = [
        list(filter(None, map(str.strip, re.split(between, bare)))) for between in _BETWEEN_IDS
    ]
    for parts in splits:
        ids = [name for name in map(labels.city, parts) if name is not None]
        # 1,0 is the number 1 with a decimal comma where the stop 0 is the depot.
        if len(ids) == len(parts) and not (whole and depot in ids):
            return ids
    if whole or text.casefold() in BLANKS:
        return [whole] if whole else []
    return [labels.city(part) or part for part in splits[1]]


def listed_words(text: str, names: Container[str], notes: list[str]) -> list[str]:
    """Separated by |, or else by commas or semicolons, unless the whole is one of the `names`."""
    if text.casefold() in BLANKS and text not in names:
        if text:
            notes.append(f"{quoted(text)} as an empty list")
        return []
    parts = text.split("|")
    if len(parts) == 1 and text not in names and len(parts := re.split(r"[,;\n]", text)) > 1:
        notes.append("commas and semicolons in lists as |")
    return list(dict.fromkeys(filter(None, map(str.strip, parts))))
