"""The syntax of a TSPLIB file: keywords and sections of numbers, each knowing its line."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from routekit.core.arrays import Floats
from routekit.errors import InputError
from routekit.wording import printable, quoted, suggestion

# A literal newline, unlike ^, lets the search skip quickly over megabytes of numbers.
_KEYWORD = re.compile(r"\n[^\S\n]*([A-Za-z]\w*)[^\S\n]*:?")
_WORD = re.compile(r"\S+")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,30}")
# Pieces bound both the parser's memory and the search for a bad word.
_PIECE_LENGTH = 1 << 18
_SPACE = re.compile(r"\s")
# A comma that cannot mark thousands shows that the section has decimal commas.
_DECIMAL_COMMA = re.compile(r",(?:[0-9]{1,2}|[0-9]{4,})(?![0-9,])")


def fault_at(path: Path, line: int, message: str) -> InputError:
    return InputError(f"line {line}: {message}", path)


def whole_number(word: str) -> int | None:
    return int(word) if _WHOLE_NUMBER.fullmatch(word) else None


@dataclass(frozen=True)
class Entry:
    """A keyword, and the text from there to the next one."""

    keyword: str
    text: str
    line: int
    path: Path

    @property
    def value(self) -> str:
        return self.text.strip()

    @property
    def choice(self) -> str:
        """The first word in capitals. A remark may follow it, as in 'TSP (M.~Hofmeister)'."""
        return next(iter(self.text.upper().split(maxsplit=1)), "")

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The number and words of each line that has any."""
        for line, row in enumerate(self.text.split("\n"), start=self.line):
            if words := row.split():
                yield line, words

    def fault(self, message: str) -> InputError:
        return fault_at(self.path, self.line, message)

    def fault_in_word(self, position: int, message: str) -> InputError:
        word = next(islice(_WORD.finditer(self.text), position, None))
        return fault_at(self.path, self.line + self.text.count("\n", 0, word.start()), message)


@dataclass
class Entries(dict[str, Entry]):
    """A file's entries, by keyword."""

    last_line: int
    path: Path

    def require(self, keyword: str, remedy: str) -> Entry:
        if entry := self.get(keyword):
            return entry
        raise fault_at(self.path, self.last_line, f"the file ends without {keyword}; {remedy}")


def parse_entries(
    text: str, path: Path, known: Collection[str], refused: Mapping[str, str]
) -> Entries:
    """`refused` gives the reason and remedy for each keyword that is real but unsupported."""
    entries = Entries(text.rstrip().count("\n") + 1, path)
    for entry in _cut(text, path):
        if entry.keyword in refused:
            raise entry.fault(f"{entry.keyword} {refused[entry.keyword]}")
        if entry.keyword not in known:
            raise entry.fault(
                f"unknown keyword {quoted(entry.keyword)}{suggestion(entry.keyword, known)}; "
                "correct the line or remove it"
            )
        if entry.keyword in entries and entry.keyword != "COMMENT":
            first = entries[entry.keyword].line
            raise entry.fault(f"{entry.keyword} already stands on line {first}; keep one")
        if not entry.keyword.endswith("_SECTION"):
            for line, words in entry.rows():
                if line > entry.line:
                    raise _stray(path, line, words)
        entries[entry.keyword] = entry
    return entries


def _cut(text: str, path: Path) -> Iterator[Entry]:
    # EOF may share its line with the last numbers.
    text = "\n" + text.rstrip().removesuffix(" EOF")
    match = _KEYWORD.search(text)
    start = match.start() if match else len(text)
    for line, words in Entry("", text[:start], 0, path).rows():
        raise _stray(path, line, words)
    line = text.count("\n", 0, start) + 1
    while match and match[1].upper() != "EOF":
        following = _KEYWORD.search(text, match.end())
        body = text[match.end() : following.start() if following else None]
        yield Entry(match[1].upper(), body, line, path)
        line += body.count("\n") + 1
        match = following


def _stray(path: Path, line: int, words: list[str]) -> InputError:
    remedy = "put the name of its section on the line above, or remove it"
    return fault_at(path, line, f"{quoted(' '.join(words))} is in no section; {remedy}")


def one_line(name: str) -> str:
    """A line break in a name would start a keyword."""
    return printable(" ".join(name.split()))


def parse_numbers(section: Entry) -> Floats:
    """A section as one stream of numbers, wherever its lines wrap."""
    parts = [np.empty(0)]
    commas = "." not in section.text and _DECIMAL_COMMA.search(section.text)
    for piece in _pieces(section.text):
        numbers = _finite_numbers(piece.replace(",", ".") if commas else piece)
        if numbers is None:
            words = piece.split()
            place = next(at for at, word in enumerate(words) if _finite_numbers(word) is None)
            raise section.fault_in_word(
                sum(map(len, parts)) + place,
                f"{quoted(words[place])} in {section.keyword} is not a finite number; "
                "write numbers like 12 or 3.5, with spaces between them",
            )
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
