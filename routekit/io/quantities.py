"""Cells that hold more than a bare number: degrees, pairs of coordinates and durations."""

import re
from collections.abc import Iterator

from routekit.io.cells import BadCell, Cell, NumberParser, TimeCell, text_of, word_key
from routekit.io.vocabulary import TIME_UNITS, Kind
from routekit.wording import listed, quoted

_MAX_LENGTH = 100
_PART = r"[0-9]+(?:[.,][0-9]+)?"
_BARE = re.compile(rf"[+-]?{_PART}")
_ANGLE = re.compile(
    rf"(?P<before>[NSEWO+-])?\s*(?P<degrees>{_PART})"
    rf"(?:(?:\s*[°:D]\s*|\s+)(?P<minutes>{_PART})"
    rf"(?:(?:\s*[':]\s*|\s+)(?P<seconds>{_PART})\s*\"?|\s*')?|\s*(?:°|DEG))?"
    r"\s*(?P<after>[NSEWO])?"
)
_MARKS = str.maketrans("º˚\u2032\u2019\u00b4\u2033\u201d\u2212", "°°'''\"\"-")
# O is left out: it is east in German and west in French.
_SIGNS = {"lat": {"N": 1, "S": -1}, "lon": {"E": 1, "W": -1}}
_POINT = re.compile(r"(?:SRID=4326;)?POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", re.IGNORECASE)
_BETWEEN = (r"[;|/]", r",\s", ",", r"(?<=[NSEW])\s+", r"\s+(?=[NSEW])", r"\s+")
_CLOCK = re.compile(r"(?:0 days )?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?\s*(\w*)")
_AMOUNT = re.compile(r"([0-9][0-9.,]*)\s*([^\W\d]+\.?|')?\s*")
SECONDS = {"milliseconds": 0.001, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
_SMALLER = {"hours": "minutes", "minutes": "seconds"}
# A visit written as 10:00 is as likely ten minutes as ten hours.
_LONGEST_PLAIN_HOURS = 5
BLANKS = frozenset(("", "-", "\u2013", "\u2014", "n/a", "na", "nan", "none", "null"))


class Quantities:
    """Reads one sheet's numbers, and keeps what it inferred."""

    def __init__(self, delimiter: str = "") -> None:
        self.numbers = NumberParser(delimiter)
        # By role, in the order met: the forms that were converted.
        self._forms: dict[str, dict[str, None]] = {}
        self._blanks: dict[str, dict[str, None]] = {}

    def read(self, cell: Cell, role: str, kind: Kind, unit: str = "") -> float | None:
        """None for an empty cell; ValueError gives the fault. `unit` is the heading's."""
        if not unit and isinstance(cell, str) and _BARE.fullmatch(cell):
            # Nearly every cell of a long sheet.
            return self.numbers.read(cell, small=kind == "degrees")
        if kind in ("duration", "amount") and (text := text_of(cell)).casefold() in BLANKS:
            if text:
                self._blanks.setdefault(role, {})[text] = None
            return None
        if kind == "degrees":
            return self._degrees(cell, role)
        return self._minutes(cell, role, unit) if kind == "duration" else self.numbers.read(cell)

    def notes(self) -> Iterator[str]:
        for role, forms in self._forms.items():
            ending = "" if role in _SIGNS else ", turned into minutes"
            yield f"{role} as {' or '.join(forms)}{ending}"
        for role, words in self._blanks.items():
            yield f"{listed(list(words))} under {role} as 0"

    def _note(self, role: str, form: str) -> None:
        self._forms.setdefault(role, {})[form] = None

    def _degrees(self, cell: Cell, axis: str) -> float | None:
        text = _plain_marks(text_of(cell))
        is_other = len(text) > _MAX_LENGTH or _BARE.fullmatch(text)
        if is_other or not (angle := _ANGLE.fullmatch(text)):
            return self.numbers.read(cell, small=True)
        signs = {"+": 1, "-": -1, **_SIGNS[axis]}
        sides = [side for side in angle.group("before", "after") if side]
        if len(sides) > 1 or not signs.keys() >= set(sides):
            letters = " or ".join(_SIGNS[axis])
            raise ValueError(f"found {quoted(cell)}, but {axis} takes either a sign or {letters}")
        *larger, last = (part for part in angle.group("degrees", "minutes", "seconds") if part)
        parts = [float(part.replace(",", ".")) for part in (*larger, last)]
        is_marked = bool(re.search("[°:A-Z]", text))
        if not is_marked or not all(map(str.isdigit, larger)) or max(parts[1:], default=0) > 60:
            raise ValueError(f"found {quoted(cell)}; write degrees like 50.25 or 50°15'00\"")
        if larger:
            self._note(axis, "degrees, minutes and seconds")
        sign = signs[sides[0]] if sides else 1
        return sign * sum(part / 60**place for place, part in enumerate(parts))

    def _minutes(self, cell: Cell, role: str, unit: str) -> float | None:
        text = text_of(cell)
        if isinstance(cell, TimeCell):
            return self._clock(cell.seconds, cell.form, cell.shown, role, unit)
        if len(text) <= _MAX_LENGTH and not _BARE.fullmatch(text):
            if (clock := _CLOCK.fullmatch(text)) and _unit(clock[4] or "h") == "hours":
                seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)
                return self._clock(seconds, "h:mm:ss" if clock[3] else "h:mm", text, role, unit)
            if amounts := _amounts(text):
                self._note(role, "durations with units")
                return sum((self.numbers.read(n) or 0) * SECONDS[of] for n, of in amounts) / 60
        value = self.numbers.read(cell)
        if value is None or SECONDS.get(unit, 60) == 60:
            return value
        self._note(role, unit)
        return value * SECONDS[unit] / 60

    def _clock(self, seconds: float, form: str, shown: str, role: str, unit: str) -> float:
        is_long = seconds >= _LONGEST_PLAIN_HOURS * 3600
        if form == "h:mm" and unit == "m:ss":
            seconds, form = seconds / 60, unit
        elif form == "h:mm" and is_long and unit not in ("h:mm", "hours"):
            remedy = "write minutes, or end the heading in (h:mm) or (m:ss)"
            raise ValueError(f"{quoted(shown)} may be h:mm or m:ss; {remedy}")
        self._note(role, form)
        return seconds / 60


def _plain_marks(text: str) -> str:
    return text.translate(_MARKS).replace("''", '"').upper()


def _unit(word: str) -> str:
    return "minutes" if word == "'" else TIME_UNITS.get(word_key(word), "")


def _amounts(text: str) -> list[tuple[str, str]]:
    """The numbers and units of '15 min', '1h30' or 'PT1H30M'; nothing for any other text."""
    text = text.removeprefix("PT")
    amounts: list[tuple[str, str]] = []
    for number, word in [] if _AMOUNT.sub("", text) else _AMOUNT.findall(text):
        implied = _SMALLER.get(amounts[-1][1], "") if amounts else ""
        amounts.append((number, _unit(word) if word else implied))
    units = [unit for _, unit in amounts]
    return amounts if SECONDS.keys() >= set(units) and len(set(units)) == len(units) else []


def split_pair(cell: Cell) -> tuple[str, str, bool | None]:
    """Two coordinates, and whether the cell itself says that the east one is first."""
    if isinstance(cell, BadCell):
        raise ValueError(cell.problem)
    text = _plain_marks(text_of(cell))
    if len(text) <= _MAX_LENGTH:
        if point := _POINT.fullmatch(text):
            return point[1], point[2], True
        for between in _BETWEEN:
            halves = [half.strip() for half in re.split(between, text.strip("()[] "))]
            if len(halves) == 2 and all(map(_ANGLE.fullmatch, halves)):
                side = re.search("[NSEW]", halves[0])
                return halves[0], halves[1], side[0] in "EW" if side else None
    raise ValueError(f"found {quoted(cell)}, but two coordinates are needed, such as 50.06, 19.94")


def is_readable(cell: Cell, role: str, kind: Kind) -> bool:
    try:
        if kind == "pair":
            split_pair(cell)
        elif kind != "text":
            Quantities().read(cell, role, kind, "h:mm")
    except ValueError:
        # Such a cell is refused by name, where another heading would leave it unseen.
        return isinstance(cell, BadCell) and kind != "pair"
    return True
