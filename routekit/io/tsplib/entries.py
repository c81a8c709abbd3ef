"""A TSPLIB file cut at its keywords, each part knowing its line."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from routekit.errors import InputError
from routekit.wording import quoted, suggestion

# A literal newline, unlike ^, lets the search skip quickly over megabytes of numbers.
_KEYWORD = re.compile(r"\n[^\S\n]*([A-Za-z]\w*)[^\S\n]*:?")
_WORD = re.compile(r"\S+")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,30}")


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


@dataclass(frozen=True)
class Entries:
    by_keyword: dict[str, Entry]
    last_line: int
    path: Path

    def get(self, keyword: str) -> Entry | None:
        return self.by_keyword.get(keyword)

    def require(self, keyword: str, remedy: str) -> Entry:
        if entry := self.get(keyword):
            return entry
        raise fault_at(self.path, self.last_line, f"the file ends without {keyword}; {remedy}")


def parse_entries(
    text: str, path: Path, known: Collection[str], refused: Mapping[str, str]
) -> Entries:
    """`refused` gives the reason and remedy for each keyword that is real but unsupported."""
    by_keyword: dict[str, Entry] = {}
    for entry in _cut(text, path):
        if entry.keyword in refused:
            raise entry.fault(f"{entry.keyword} {refused[entry.keyword]}")
        if entry.keyword not in known:
            raise entry.fault(
                f"unknown keyword {quoted(entry.keyword)}{suggestion(entry.keyword, known)}; "
                "correct the line or remove it"
            )
        if entry.keyword in by_keyword and entry.keyword != "COMMENT":
            first = by_keyword[entry.keyword].line
            raise entry.fault(f"{entry.keyword} already stands on line {first}; keep one")
        if not entry.keyword.endswith("_SECTION"):
            _check_single_line(entry)
        by_keyword[entry.keyword] = entry
    return Entries(by_keyword, text.rstrip().count("\n") + 1, path)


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


def _check_single_line(entry: Entry) -> None:
    for line, words in entry.rows():
        if line > entry.line:
            raise _stray(entry.path, line, words)


def _stray(path: Path, line: int, words: list[str]) -> InputError:
    remedy = "put the name of its section on the line above, or remove it"
    return fault_at(path, line, f"{quoted(' '.join(words))} is in no section; {remedy}")
