"""A file's format, told by its content first and by its suffix second."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from routekit.io.json_text import opens_as_json, parse_json
from routekit.io.reading import warn
from routekit.io.text import MAX_BYTES, is_workbook, read_text, too_large, unpacked_name

_HEAD_LENGTH = 1 << 16
Reader = TypeVar("Reader")


@dataclass
class Source:
    """A file that is read once, since it may be a pipe."""

    path: Path
    encoding: str | None = None
    limit: int = MAX_BYTES

    @property
    def suffix(self) -> str:
        return unpacked_name(self.path).suffix.lower()

    @cached_property
    def is_workbook(self) -> bool:
        return is_workbook(self.path)

    @cached_property
    def text(self) -> str:
        return read_text(self.path, self.encoding, self.limit)

    def text_within(self, limit: int) -> str:
        """For a format whose limit is lower than that of the others."""
        if len(self.text) > limit:
            raise too_large(self.path, limit)
        return self.text

    @cached_property
    def head(self) -> str:
        """The first lines, which are enough to tell the format."""
        cut = self.text.rfind("\n", 0, _HEAD_LENGTH) if len(self.text) > _HEAD_LENGTH else -1
        return self.text[: cut if cut > 0 else _HEAD_LENGTH]

    @cached_property
    def json(self) -> Any:
        """None for a file of another kind."""
        return parse_json(self.text, self.path) if opens_as_json(self.text) else None

    def has_line(self, start: str) -> bool:
        return bool(re.search(rf"^[ \t]*(?:{start})", self.head, re.IGNORECASE | re.MULTILINE))


@dataclass(frozen=True)
class Format(Generic[Reader]):
    name: str
    suffixes: Sequence[str]
    fits: Callable[[Source], bool]
    read: Reader


def tell_format(formats: Sequence[Format[Reader]], source: Source) -> Format[Reader] | None:
    """The first that fits. Failing that, the last with the suffix, whose reader names the fault."""
    by_suffix = [kind for kind in formats if source.suffix in kind.suffixes]
    fitting = next((kind for kind in formats if kind.fits(source)), None)
    if fitting is None:
        return by_suffix[-1] if by_suffix else None
    if by_suffix and fitting not in by_suffix:
        warn(f"read as {fitting.name}, by its content", source.path)
    return fitting
