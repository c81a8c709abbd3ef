"""What a re-planning kept and changed, in words for the terminal, the page and a notebook."""

from collections import Counter

from routekit.report.formats import Table
from routekit.report.verdict import path_text
from routekit.schema.clock import on_clock
from routekit.schema.plan import Kept
from routekit.schema.result import Changes, Result
from routekit.wording import counted

_KINDS = ("added", "dropped", "moved", "shifted")


def kept_lines(kept: Kept) -> list[str]:
    """A sentence on the whole, then a line for each salesman who has set out."""
    stops = counted(sum(len(begun.first) for begun in kept.salesmen), "stop")
    lines = [f"Kept at {on_clock(kept.clock, kept.now)}: {stops} done or under way."]
    for begun in kept.salesmen:
        homeward = ", and has set out for home" if begun.homeward else ""
        lines.append(f"Salesman {begun.salesman}: {path_text(begun.first)}{homeward}")
    return lines


def changes_table(changes: Changes, clock: str | None) -> Table:
    rows = [
        (
            change.stop,
            change.change,
            _from_to(change.old_salesman, change.salesman),
            _times(clock, change.old_start, change.start),
        )
        for change in sorted(changes.stops, key=lambda change: _KINDS.index(change.change))
    ]
    return Table(("Stop", "Change", "Salesman", "Starts"), rows)


def changes_sentence(changes: Changes, result: Result) -> str:
    counts = Counter[str](change.change for change in changes.stops)
    summary = ", ".join(f"{counts[kind]:,} {kind}" for kind in _KINDS if counts[kind])
    end = _times(result.clock, changes.old_makespan, result.makespan)
    label = "The day ends" if result.clock else "Makespan"
    return f"Against the old plan: {summary or 'no change'}. {label}: {end}."


def _times(clock: str | None, *times: float | None) -> str:
    return _from_to(*(on_clock(clock, time) for time in times if time is not None))


def _from_to(*texts: str | None) -> str:
    return " → ".join(dict.fromkeys(filter(None, texts)))
