"""Small pieces that messages share."""

import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """Spell out the control characters that would drive a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in _UNPRINTABLE or char in _REORDERING
        else char
        for char in text
    )


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(names: Sequence[object], limit: int = 8) -> str:
    shown = ", ".join(quoted(name) for name in names[:limit])
    return shown if len(names) <= limit else f"{shown} and {len(names) - limit} more"


def loop(names: Sequence[str], limit: int = 12) -> str:
    """A cycle, written back to its first member."""
    shown = [quoted(name) for name in names[:limit]]
    if len(names) > limit:
        shown.append(f"({len(names) - limit} more)")
    return " -> ".join([*shown, quoted(names[0])])


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """' (did you mean ...?)', or nothing if no known word is close."""
    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=cutoff)
    return f" (did you mean {quoted(by_folded[close[0]])}?)" if close else ""


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def number(value: float) -> str:
    """A time for people: whole numbers bare, others to two decimals or four digits."""
    if value == int(value):
        return str(int(value))
    return f"{value:.2f}" if abs(value) >= 10 else f"{value:.4g}"
