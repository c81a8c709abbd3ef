"""A section as one stream of numbers, wherever its lines wrap."""

import re
from collections.abc import Iterator

import numpy as np

from routekit.core.arrays import Floats
from routekit.io.tsplib.entries import Entry
from routekit.wording import quoted

# Pieces bound both the parser's memory and the search for a bad word.
_PIECE_LENGTH = 1 << 18
_SPACE = re.compile(r"\s")
# A comma that cannot mark thousands shows that the section has decimal commas.
_DECIMAL_COMMA = re.compile(r",(?:[0-9]{1,2}|[0-9]{4,})(?![0-9,])")


def parse_numbers(section: Entry) -> Floats:
    parts = [np.empty(0)]
    commas = "." not in section.text and _DECIMAL_COMMA.search(section.text)
    for piece in _pieces(section.text):
        numbers = _finite_numbers(piece.replace(",", ".") if commas else piece)
        if numbers is None:
            raise _bad_word(section, piece, sum(map(len, parts)))
        parts.append(numbers)
    return np.concatenate(parts)


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        space = _SPACE.search(text, start + _PIECE_LENGTH)
        end = space.start() if space else len(text)
        if piece := text[start:end].strip():
            yield piece
        start = end


def _finite_numbers(piece: str) -> Floats | None:
    try:
        numbers = np.loadtxt([piece.replace("\n", " ").replace("\r", " ")], comments=None, ndmin=1)
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def _bad_word(section: Entry, piece: str, words_before: int) -> Exception:
    words = piece.split()
    place = next(place for place, word in enumerate(words) if _finite_numbers(word) is None)
    return section.fault_in_word(
        words_before + place,
        f"{quoted(words[place])} in {section.keyword} is not a finite number; "
        "write numbers like 12 or 3.5, with spaces between them",
    )
