"""Bare coordinates, a line of `x y` or `id x y` for each city, turned into a sheet's rows."""

import re
from dataclasses import dataclass
from itertools import islice

from routekit.errors import InputError
from routekit.io.cells import MAX_SHEET_BYTES, Row
from routekit.io.headings import header_score
from routekit.io.reading import warn
from routekit.io.source import Source
from routekit.schema.fields import MAX_CITIES
from routekit.wording import listed

# A comma comes last because it may be a decimal mark. None stands for any run of spaces.
_SEPARATORS = (";", "\t", None, ",")
_NUMBER = re.compile(r"[+\u2212-]?(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_WHOLE = re.compile(r"[0-9]+(?:\.0*)?|[0-9]\.[0-9]+e\+[0-9]+")
_NO_DATA = re.compile(r"#|//|(?:EOF|sep=.|[\s,;]*)$")
# As Python prints a point.
_BRACKETED = re.compile(r"[(\[](.*)[)\]],?")
_SAMPLE = 40
_MAX_TITLES = 5
Line = tuple[int, str]


@dataclass(frozen=True)
class _Layout:
    separator: str | None
    width: int
    # The lines above the first point. The last of them may hold the headings.
    titles: list[Line]
    headed: bool


def is_coordinates(source: Source) -> bool:
    return _layout(source) is not None


def coordinate_rows(source: Source) -> tuple[list[Row], str, str | None]:
    """The rows, their delimiter, and the id of the first point unless there are headings."""
    layout = _layout(source)
    assert layout is not None
    text = source.text_within(MAX_SHEET_BYTES)
    lines = _lines(text, _MAX_TITLES + MAX_CITIES + 1)[len(layout.titles) :]
    points = [(line, _split(text, layout.separator)) for line, text in lines]
    for line, words in points:
        if len(words) != layout.width:
            problem = f"found {listed(words)}, but the other lines have {layout.width} values"
            raise InputError(f"line {line}: {problem}; correct or remove it", source.path)
    titles, first = [text for _, text in layout.titles], None
    if layout.headed:
        headings, how = titles.pop().split(), "read as columns between spaces"
    else:
        headings, how = ["id", "x", "y"], "read as id, x, y, having no headings"
        if layout.width == 2:
            how = "read as x, y, having no headings, and numbered from 1"
            points = [(line, [str(node), *xy]) for node, (line, xy) in enumerate(points, start=1)]
        points = [(line, [_plain_id(name), *xy]) for line, (name, *xy) in points]
        first = points[0][1][0]
        how += "; the first point is the depot unless --depot names another"
    stated = [title for title in titles if re.fullmatch("[0-9]{1,9}", title)]
    # Some files leave the depot out of their count.
    if len(stated) == 1 and len(points) < int(stated[0]):
        problem = f"the file announces {stated[0]} points but holds {len(points)}"
        warn(f"{problem}; check that it is not cut off", source.path)
    warn(how + (f"; skipped {listed(titles)}" if titles else ""), source.path)
    rows: list[Row] = [(line, [*words]) for line, words in [(0, headings), *points]]
    return rows, layout.separator or " ", first


def _lines(text: str, count: int) -> list[Line]:
    rows = enumerate((row[0].strip() for row in re.finditer(r".*\n?", text)), start=1)
    return list(islice(((line, row) for line, row in rows if not _NO_DATA.match(row)), count))


def _split(text: str, separator: str | None) -> list[str]:
    if bracketed := _BRACKETED.fullmatch(text):
        text = bracketed[1]
    return [word.strip().strip('"') for word in text.rstrip(separator).split(separator)]


def _plain_id(word: str) -> str:
    """NumPy writes the id 3 as 3.000e+00."""
    is_float = "." in word and _WHOLE.fullmatch(word) and float(word).is_integer()
    return str(int(float(word))) if is_float else word


def _is_point(words: list[str]) -> bool:
    return len(words) in (2, 3) and bool(words[0]) and all(map(_NUMBER.fullmatch, words[-2:]))


def _layout(source: Source) -> _Layout | None:
    lines = _lines(source.head, _SAMPLE)
    for separator in _SEPARATORS:
        rows = [_split(text, separator) for _, text in lines]
        start = next((at for at, row in enumerate(rows[: _MAX_TITLES + 1]) if _is_point(row)), None)
        if start is None or not _are_points(rows[start:]):
            continue
        width, titles = len(rows[start]), lines[:start]
        # With any other separator, or a heading on its own, this is a sheet.
        if titles and (separator or not all(_is_title(text, width) for _, text in titles)):
            continue
        return _Layout(separator, width, titles, bool(titles) and len(rows[start - 1]) == width)
    return None


def _is_title(text: str, width: int) -> bool:
    """Or the number of points, or headings between spaces; but no point with a slip in it."""
    words = text.split()
    if len(words) == width:
        return not any(map(_NUMBER.fullmatch, words)) and not re.search("[,;\t]", text)
    is_heading = header_score([(0, [*re.split("[,;\t]", text)])]) > 0
    return not is_heading and (len(words) == 1 or not _NUMBER.fullmatch(words[0]))


def _are_points(rows: list[list[str]]) -> bool:
    """Most are, so that a slip in one line is reported as such."""
    width = len(rows[0])
    points = [row for row in rows if _is_point(row) and len(row) == width]
    has_headings = any(not any(map(_NUMBER.fullmatch, row)) for row in rows)
    if has_headings or 2 * len(points) <= max(len(rows), 2):
        return False
    if len(points) == width and all(row[at].strip("0.,e+") == "" for at, row in enumerate(points)):
        return False  # A matrix, by its diagonal.
    # Three numbers may also be x, y, z, or an origin, a target and a time.
    ids = [_plain_id(row[0]) for row in points]
    named = all(name.isdigit() or not _NUMBER.fullmatch(name) for name in ids)
    return width == 2 or (named and len(set(ids)) == len(ids))
