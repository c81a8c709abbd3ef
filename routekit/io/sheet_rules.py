"""The columns of a sheet of stops that state a working day, and those that are the user's own."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from routekit.io.cells import Cell, DateCell, NumberParser, Row, TimeCell, folded, text_of, word_key
from routekit.io.companies import SheetFault, Stop
from routekit.io.headings import Header
from routekit.io.reading import Request, warn
from routekit.io.sheet_lists import listed_words
from routekit.io.sheet_rows import Record
from routekit.io.times_of_day import Windows
from routekit.io.vocabulary import DAY_ROLES, NO
from routekit.schema.clock import TimeOfDay, time_of_day
from routekit.schema.fields import MAX_SALESMEN
from routekit.schema.own_columns import OwnColumns
from routekit.wording import listed, quoted

City = dict[str, Any]
Order = tuple[str, Stop]
_MAX_OWN_COLUMNS = 50


def rules_note(records: list[Record], header: Header) -> list[str]:
    """Whoever had such a column for her own use must learn that it now binds the plan."""
    filled = [
        header.heading(role) or role
        for role in DAY_ROLES
        if role in header.columns and any(text_of(own.get(role, "")) for _, own in records)
    ]
    return [f"{listed(filled)} as rules to keep (--column ROLE= leaves one out)"] if filled else []


def add_windows_and_skills(
    cities: list[City],
    records: list[Record],
    header: Header,
    delimiter: str,
    request: Request,
    faults: list[SheetFault],
    notes: list[str],
) -> None:
    """`cities` has one for each record."""
    team = request.team
    if not header.columns.keys().isdisjoint(("earliest", "latest", "window")):
        in_minutes = (
            request.has_clock
            or bool(team and team.has_times_of_day)
            or any("lat" in city for city in cities)
        )
        units = {role: header.unit(role) for role in header.columns}
        windows = Windows(NumberParser(delimiter), units, in_minutes)
        for city, window in zip(cities, windows.read([own for _, own in records]), strict=True):
            city.update(window)
        faults += [(records[at][0], role, problem) for at, role, problem in windows.faults]
        notes += windows.notes
    names = set(team.names if team else ())
    for city in cities if "skills" in header.columns else ():
        city["skills"] = listed_words(city.get("skills", ""), names, notes)


def bases_with_hours(cities: list[City], bases: set[str | None], notes: list[str]) -> list[str]:
    found = [
        city["id"]
        for city in cities
        if city["id"] in bases and (city.get("earliest") or city.get("latest") is not None)
    ]
    if found:
        notes.append(f"the window of {listed(found)} as the shift of those who start and end there")
    return found


def hours_to_shifts(document: dict[str, Any], bases: Sequence[str]) -> None:
    """Nobody leaves a base before it opens or is back after it closes.

    Hours that cannot be handed on stay where they are, for validation to refuse.
    """
    if not bases:
        return
    count = document.get("salesmen")
    if not document.get("team") and isinstance(count, int) and 0 < count <= MAX_SALESMEN:
        document["team"] = [{} for _ in range(count)]
    team = [man for man in document.get("team") or () if isinstance(man, dict)]
    starts = [man.get("start") or document["depot"] for man in team]
    ends = [man.get("end") or start for man, start in zip(team, starts, strict=True)]
    for city in (city for city in document["cities"] if city["id"] in bases):
        opens, closes = city.get("earliest"), city.get("latest")
        is_reversed = _are_comparable(opens, closes) and opens > closes
        if is_reversed or city["id"] not in (*starts, *ends):
            continue
        for key, places, tighter in (("earliest", starts, max), ("latest", ends, min)):
            if (hour := city.get(key)) is None:
                continue
            bound = [man for man, at in zip(team, places, strict=True) if at == city["id"]]
            own = [
                hour if man.get(key) is None else time_of_day(man[key]) or man[key] for man in bound
            ]
            if all(_are_comparable(hour, time) for time in own):
                for man, time in zip(bound, own, strict=True):
                    man[key] = tighter(hour, time)
                del city[key]


def _are_comparable(hour: Any, time: Any) -> bool:
    """A time of day and a time since the start are not, until the clock is known."""
    alike = isinstance(hour, TimeOfDay) == isinstance(time, TimeOfDay)
    return alike and all(isinstance(each, int | float) for each in (hour, time))


def take_groups(cities: list[City], source: str, notes: list[str]) -> list[list[str]]:
    """The stops that share a word under `together`."""
    groups: dict[str, list[str]] = defaultdict(list)
    spelt: dict[str, str] = {}
    for city in cities:
        for word in listed_words(city.pop("together"), (), notes) if "together" in city else ():
            # A letter or a digit may well name a group.
            if len(word) > 1 and word_key(word) in NO:
                notes.append(f"{quoted(word)} under together as no group")
            else:
                groups[spelt.setdefault(folded(word), word)].append(city["id"])
    if alone := [word for word, group in groups.items() if len(group) < 2]:
        remedy = "write the same word beside each stop of a group"
        warn(f"together: only one row has {listed(alone)}, which binds nothing; {remedy}", source)
    return [group for group in groups.values() if len(group) > 1]


def take_delays(
    cities: list[City], companies: list[list[Stop]], orders: list[Order], source: str
) -> tuple[dict[str, float], list[float]]:
    """Each stop's delay and each company's. Branches that differ get an order each instead."""
    delay = {city["id"]: city.pop("delay") for city in cities if "delay" in city}
    shared = []
    for head, *branches in companies:
        own = {delay.get(branch.id, 0) for branch in branches}
        shared.append(max(own) if len(own) == 1 else 0)
        if len(own) > 1:
            orders += [(head.id, branch) for branch in branches if delay.get(branch.id)]
    if delay:
        waiting = {stop.id for _, stop in orders} | {b.id for rows in companies for b in rows[1:]}
        if idle := [name for name, time in delay.items() if time and name not in waiting]:
            remedy = "a delay belongs in the row of the stop that waits"
            warn(f"delay: {listed(idle)} has no predecessor to wait for; {remedy}", source)
    return delay, shared


def own_columns(body: list[Row], header: Header, stops: list[Stop]) -> OwnColumns:
    used = set(header.columns.values())
    cells_of = dict(body)
    spare = [at for at, heading in enumerate(header.headings) if heading and at not in used]
    columns = []
    for at in spare[:_MAX_OWN_COLUMNS]:
        filled = ((stop.id, cells_of[stop.row][at : at + 1]) for stop in stops)
        if texts := {name: text for name, cell in filled if cell and (text := _shown(cell[0]))}:
            columns.append((header.headings[at], texts))
    return OwnColumns(columns, header.bracketed("demand"))


def _shown(cell: Cell) -> str:
    if isinstance(cell, TimeCell | DateCell):
        return cell.shown
    return ", ".join(filter(None, map(str.strip, text_of(cell).splitlines())))
