"""Windows and shifts, as people write them and as spreadsheets store them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from routekit.io.cells import BadCell, Cell, DateCell, NumberParser, TimeCell, text_of, word_key
from routekit.io.quantities import BLANKS, SECONDS
from routekit.io.vocabulary import ANY_TIME, NAMED_TIMES, RANGE_WORDS, WINDOW_ENDS
from routekit.schema.clock import MINUTES_PER_DAY, TimeOfDay, time_of_day
from routekit.wording import listed, quoted

ENDS = ("earliest", "latest")
_MAX_LENGTH = 100
_WRITTEN = re.compile(
    r"(?P<hours>[0-9]{1,2})(?:(?P<mark>[:.,]|\s*h\s*)(?P<minutes>[0-5][0-9]))?"
    r"\s*(?:(?P<half>[ap])\.?\s?m?\.?|(?P<word>h|hrs?|uhr|uur|o'clock))?",
    re.IGNORECASE,
)
_MILITARY = re.compile(r"0[0-9][0-5][0-9]")
_HALF = re.compile(r"[ap]\.?\s?m\.?$", re.IGNORECASE)
_DATED = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4}),?[ T](.+)")
_RANGE = re.compile(rf"\s*(?:[-\u2010-\u2015~|]|\.\.+|\s(?:{'|'.join(RANGE_WORDS)})\s)\s*", re.I)
_HUNDREDTHS = re.compile(r"[0-9]{1,2}[.,][0-9]{2}")
# What spreadsheets show of a day's fraction, four digits at the least, is this near to a minute.
_ROUNDING = 0.08
_REMEDY = "write it like 09:30, or end the heading in (min), (h) or (h:mm)"


class _Time(NamedTuple):
    record: int
    role: str
    end: str
    text: str
    value: float


@dataclass
class Windows:
    """Reads one sheet's times. Only all its bare numbers together tell what each of them means."""

    numbers: NumberParser
    # The headings' units by role.
    units: Mapping[str, str]
    # Whether anything else about the instance says that its times are minutes.
    in_minutes: bool
    # A record's place, a role and what is wrong there.
    faults: list[tuple[int, str, str]] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)
    _dates: dict[str, None] = field(default_factory=dict)

    def read(self, records: Sequence[Mapping[str, Cell]]) -> list[dict[str, float]]:
        """Each record's `earliest` and `latest`, where it has them."""
        stated: list[_Time] = []
        for at, own in enumerate(records):
            taken: set[str] = set()
            for role in (role for role in (*ENDS, "window") if role in own):
                try:
                    for end, text in self._ends(own[role], role):
                        if end in taken:
                            raise ValueError(f"this row has its {end} already; give it once")
                        taken.add(end)
                        stated.append(_Time(at, role, end, text, self._value(text, role)))
                except ValueError as error:
                    self.faults.append((at, role, str(error)))
        windows: list[dict[str, float]] = [{} for _ in records]
        for time in self._settled(stated):
            windows[time.record][time.end] = time.value
        for text, problem in self.numbers.unclear():
            self.faults += [(t.record, t.role, problem) for t in stated if t.text == text][:1]
        return windows

    def _ends(self, cell: Cell, role: str) -> list[tuple[str, str]]:
        """The cell's one or two times, each with the end of the window that it is."""
        if isinstance(cell, TimeCell):
            text = str(TimeOfDay(cell.seconds / 60))
        elif isinstance(cell, DateCell):
            text = cell.shown
        elif isinstance(cell, BadCell):
            raise ValueError(cell.problem)
        else:
            text = " ".join(text_of(cell).split())
        if text.casefold() in BLANKS or word_key(text) in ANY_TIME:
            if text:
                self.notes[f"{quoted(text)} as no limit in time"] = None
            return []
        if len(text) > _MAX_LENGTH:
            raise ValueError(_no_time(text))
        if dated := _DATED.fullmatch(text):
            text = self._undated(*dated.groups())
        word, _, rest = text.partition(" ")
        end = WINDOW_ENDS.get(word_key(word)) if rest else None
        halves = _RANGE.split(rest if end else text.strip("[]() "))
        if len(halves) == 2 and (all(halves) or role == "window"):
            return [pair for pair in zip(ENDS, _alike(*halves), strict=True) if pair[1]]
        if end and len(halves) == 1:
            return [(end, rest)]
        if role == "window":
            remedy = "write one window like 09:00-10:00, 'from 09:00' or 'by 10:00'"
            raise ValueError(f"found {quoted(text)}; {remedy}")
        return [(role, text)]

    def _undated(self, date: str, time: str) -> str:
        self._dates[date] = None
        if date != (first := next(iter(self._dates))):
            remedy = "leave the dates out, and write the next day's 01:00 as 25:00"
            raise ValueError(f"found the dates {listed([first, date])}; {remedy}")
        self.notes[f"the times on {date} as times of day"] = None
        return time

    def _value(self, text: str, role: str) -> float:
        if (time := written_time(text)) is not None:
            return time
        try:
            value = self.numbers.read(text, small=text.startswith("0"))
        except ValueError:
            value = None
        if value is None or value < 0:
            raise ValueError(_no_time(text))
        unit = self.units.get(role, "")
        if unit == "h:mm":
            if (time := _by_digits(value)) is None:
                raise ValueError(_no_time(text))
            return time
        if unit == "hours":
            self.notes[f"{role} as hours of the day"] = None
            return TimeOfDay(round(value * 60, 6))
        if SECONDS.get(unit, 60) != 60:
            self.notes[f"{role} as {unit}, turned into minutes"] = None
        return value * SECONDS[unit] / 60 if unit in SECONDS else value

    def _settled(self, stated: list[_Time]) -> Iterator[_Time]:
        bare = []
        for time in stated:
            if isinstance(time.value, TimeOfDay) or self.units.get(time.role) in SECONDS:
                yield time
            else:
                bare.append(time)
        if not any(time.value for time in bare):
            yield from bare
            return
        is_mixed = any(isinstance(time.value, TimeOfDay) for time in stated)
        is_day = is_mixed or self.in_minutes
        shown = next((time for time in bare if time.value % 1), max(bare, key=lambda t: t.value))
        example = f"times such as {quoted(shown.text)}"
        if _are_day_fractions(bare, is_day):
            self.notes[f"{example} as fractions of a day"] = None
            bare = [_at(time, round(time.value * MINUTES_PER_DAY)) for time in bare]
        elif _are_dotted(bare, is_day):
            self.notes[f"{example} as times of day, {_by_digits(shown.value)}"] = None
            bare = [_at(time, _by_digits(time.value) or 0) for time in bare]
        elif _may_be_hours(bare) and (is_mixed or (is_day and shown.value % 1)):
            problem = f"{quoted(shown.text)} may be a time of day or minutes; {_REMEDY}"
            self.faults.append((shown.record, shown.role, problem))
            return
        elif is_mixed or _may_be_hours(bare):
            kind = "minutes" if is_day else "time"
            note = f"{example} as {kind} since the start, not as times of day"
            self.notes[f"{note} (for those, write 09:30 or end the heading in (h:mm))"] = None
        yield from bare


def written_time(text: str) -> TimeOfDay | None:
    """A text that can only be a time of day: 9:30, 9.30 pm, 9h30, 9 Uhr, 0930 or noon."""
    if (time := time_of_day(NAMED_TIMES.get(word_key(text), text))) is not None:
        return time
    if _MILITARY.fullmatch(text):
        return _by_digits(float(text[:2] + "." + text[2:]))
    found = _WRITTEN.fullmatch(text)
    if not found or not (found["half"] or found["word"] or (found["mark"] or ".") not in ".,"):
        return None
    half = f"{found['half']}m" if found["half"] else ""
    return time_of_day(f"{found['hours']}:{found['minutes'] or '00'}{half}")


def is_time_of_day(cell: Cell) -> bool:
    """Whether the cell holds one beyond doubt, or a window of them."""
    if isinstance(cell, TimeCell):
        return True
    windows = Windows(NumberParser(), {}, in_minutes=False)
    return any(isinstance(time, TimeOfDay) for time in windows.read([{ENDS[0]: cell}])[0].values())


def is_time(cell: Cell, role: str) -> bool:
    windows = Windows(NumberParser(), {}, in_minutes=False)
    return bool(windows.read([{role: cell}])[0])


def clock_time(text: str) -> TimeOfDay | None:
    """Where nothing but a time of day can be meant, so that 8 and 8.30 are clear too."""
    if re.fullmatch(r"[0-9]{1,2}(?:[.,][0-9]{2})?|[0-9]{3,4}", text := text.strip()):
        return _by_digits(float(text.replace(",", ".")))
    return written_time(text)


def _no_time(text: str) -> str:
    return f"found {quoted(text)}, but a time is needed, such as 09:30, or 90 for minutes"


def _at(time: _Time, minutes: float) -> _Time:
    return time._replace(value=TimeOfDay(minutes))


def _alike(first: str, last: str) -> tuple[str, str]:
    """In 9-11:30 and 2-4 pm, one end tells how to read the other."""
    opens, closes = written_time(first), written_time(last)
    if closes is not None and (half := _HALF.search(last)) and not _HALF.search(first):
        halves = (written_time(f"{first} {each}") for each in (half[0], "am"))
        opens = next((time for time in halves if time is not None and time <= closes), opens)
    if opens is None and closes is None:
        return first, last
    opens = clock_time(first) if opens is None else opens
    closes = clock_time(last) if closes is None else closes
    return first if opens is None else str(opens), last if closes is None else str(closes)


def _by_digits(value: float) -> TimeOfDay | None:
    """9, 9.30 or 930."""
    digits = value if value >= 100 else value * 100
    hours, minutes = divmod(round(digits), 100)
    fits = hours < 48 and minutes < 60 and abs(digits - round(digits)) < 1e-6
    return TimeOfDay(60 * hours + minutes) if fits else None


def _are_day_fractions(bare: list[_Time], is_day: bool) -> bool:
    """A time cell that has lost its format. Thirds, as in 0.416667, give it away even alone."""
    minutes = [time.value * MINUTES_PER_DAY for time in bare]
    fit = all(each <= MINUTES_PER_DAY and abs(each - round(each)) < _ROUNDING for each in minutes)
    has_fraction = any(time.value % 1 for time in bare)
    return fit and has_fraction and (is_day or any(len(time.text) > 6 for time in bare))


def _are_dotted(bare: list[_Time], is_day: bool) -> bool:
    """9.30, which a spreadsheet stores as 9.3; but 9.25 and 9.5 are as likely decimal hours."""
    times = [_by_digits(time.value) if time.value < 25 else None for time in bare]
    minutes = {time % 60 for time in times if time is not None}
    if None in times or any(each % 5 for each in minutes):
        return False
    is_padded = any(_HUNDREDTHS.fullmatch(time.text) and time.text[-1] == "0" for time in bare)
    if minutes == {0}:
        return is_day and (is_padded or all(time.role == "window" for time in bare))
    return (is_day or is_padded) and not minutes <= {0, 25, 50}


def _may_be_hours(bare: list[_Time]) -> bool:
    def is_military(value: float) -> bool:
        return 500 <= value <= 2400 and value % 5 == 0 and _by_digits(value) is not None

    return all(time.value <= 24 or is_military(time.value) for time in bare)
