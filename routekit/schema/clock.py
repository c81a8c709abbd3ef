"""Times of day, which an instance turns into minutes since its clock started."""

import re
from typing import Any

from routekit.wording import number

MINUTES_PER_DAY = 24 * 60
_TIME_OF_DAY = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?(?:\s*([ap])\.?m\.?)?", re.I)


class TimeOfDay(float):
    """Minutes since midnight. Hours go on past 24 for the next day."""

    def __str__(self) -> str:
        minutes, seconds = divmod(round(self * 60), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def time_of_day(text: Any) -> TimeOfDay | None:
    """None if the text is no time of day."""
    if not isinstance(text, str) or not (match := _TIME_OF_DAY.fullmatch(text.strip())):
        return None
    hours, half = int(match[1]), (match[4] or "").lower()
    if half:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if half == "p" else 0)
    return TimeOfDay(60 * hours + int(match[2]) + int(match[3] or 0) / 60)


def on_clock(clock: str | None, minutes: float) -> str:
    """A point in time as the time of day, to the nearest minute; without a clock, as a number."""
    if not clock:
        return number(minutes)
    return str(TimeOfDay(round((time_of_day(clock) or 0) + minutes)))
