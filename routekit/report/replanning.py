"""What a re-planning kept and changed, for the terminal."""

from collections import Counter
from functools import partial

from rich.console import Console

from routekit.report.terminal import new_table, plain
from routekit.report.verdict import path_text
from routekit.schema.clock import on_clock
from routekit.schema.plan import Kept
from routekit.schema.result import Change, Changes
from routekit.wording import counted, number

MAX_CHANGES_LISTED = 40
_KINDS = ("added", "dropped", "moved", "shifted")


def _moment(clock: str | None, time: float | None) -> str:
    if time is None:
        return ""
    return on_clock(clock, time) if clock else number(time)


def show_kept(kept: Kept, console: Console) -> None:
    stops = counted(sum(len(begun.first) for begun in kept.salesmen), "stop")
    console.print(plain(f"Kept at {_moment(kept.clock, kept.now)}: {stops} done or under way."))
    for begun in kept.salesmen:
        homeward = ", and has set out for home" if begun.homeward else ""
        console.print(plain(f"  Salesman {begun.salesman}: {path_text(begun.first)}{homeward}"))
    console.print()


def show_changes(changes: Changes, makespan: float, clock: str | None, console: Console) -> None:
    moment = partial(_moment, clock)
    listed = sorted(changes.stops, key=lambda change: _KINDS.index(change.change))
    table = new_table("Stop", "Change", "Salesman", "Starts")
    for change in listed[:MAX_CHANGES_LISTED]:
        starts = _from_to(moment(change.old_start), moment(change.start))
        table.add_row(*map(plain, (change.stop, change.change, _salesmen(change), starts)))
    if listed:
        console.print(table)
    if (more := len(listed) - MAX_CHANGES_LISTED) > 0:
        console.print(f"and {more:,} more; --json lists them all")
    counts = Counter(change.change for change in listed)
    summary = ", ".join(f"{count:,} {kind}" for kind, count in counts.items()) or "no change"
    end = _from_to(moment(changes.old_makespan), moment(makespan))
    label = "The day ends" if clock else "Makespan"
    console.print(plain(f"Against the old plan: {summary}. {label}: {end}."), end="\n\n")


def _salesmen(change: Change) -> str:
    return _from_to(change.old_salesman or "", change.salesman or "")


def _from_to(old: str, new: str) -> str:
    return " → ".join(dict.fromkeys(filter(None, (old, new))))
