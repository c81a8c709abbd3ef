"""Groups a sheet's stops into companies, however each row spells the name."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from routekit.io.cells import folded, word_key
from routekit.io.quantities import BLANKS
from routekit.io.vocabulary import LEGAL_FORMS
from routekit.wording import listed, quoted

# A row, a role and what is wrong there.
SheetFault = tuple[int, str, str]
_SLIP_LENGTHS = range(4, 40)


@dataclass(frozen=True)
class Stop:
    row: int
    id: str
    company: str
    # In its standard form, or None if the word is unknown.
    role: str | None
    after: str


def by_company(stops: list[Stop], notes: list[str]) -> list[list[Stop]]:
    """Spellings that differ in case, accents or punctuation are joined under one head office."""
    spellings: dict[str | int, dict[str, list[Stop]]] = defaultdict(lambda: defaultdict(list))
    for stop in stops:
        if stop.company or stop.role == "head office":
            key = word_key(folded(stop.company)) or stop.company or stop.row
            spellings[key][stop.company].append(stop)
    groups = []
    for spelt in spellings.values():
        rows = sorted((stop for rows in spelt.values() for stop in rows), key=lambda stop: stop.row)
        if len(rows) > 1 and all(_is_placeholder(stop) for stop in rows):
            notes.append(f"{listed(list(spelt))} as no company")
        elif len(spelt) > 1 and len(_heads(rows)) == 1:
            notes.append(f"{listed(list(spelt))} as one company")
            groups.append(rows)
        else:
            groups += spelt.values()
    return sorted(groups, key=lambda rows: rows[0].row)


def namesakes(groups: list[list[Stop]]) -> Iterator[str]:
    """Companies that were kept apart, though their names are nearly the same."""
    by_stem: dict[str, Stop] = {}
    by_slip: dict[str, Stop] = {}
    for rows in sorted(groups, key=lambda rows: not _heads(rows)):
        stop, stem = rows[0], _stem(rows[0].company)
        # Names that differ by a digit are numbered on purpose.
        cuts = [at for at, char in enumerate(stem) if char.isalpha() and len(stem) in _SLIP_LENGTHS]
        slips = [stem, *(stem[:at] + stem[at + 1 :] for at in cuts)]
        other = by_stem.setdefault(stem, stop) if stem else stop
        if _heads(rows):
            by_slip.update(dict.fromkeys(slips if stem else [], stop))
        elif other is stop:
            other = next((by_slip[slip] for slip in slips if slip in by_slip), stop)
        if other is not stop:
            yield (
                f"{quoted(stop.company)} (row {stop.row}) and {quoted(other.company)} "
                f"(row {other.row}) are read as two companies; if they are one, spell them alike"
            )


def head_first(groups: list[list[Stop]], depot: str, faults: list[SheetFault]) -> list[list[Stop]]:
    """Each company's stops, its head office first."""
    companies = []
    for rows in groups:
        first, name, heads = rows[0], quoted(rows[0].company), _heads(rows)
        if len(rows) == 1 and first.role != "branch":
            # The planner's own firm beside the depot orders nothing.
            heads = [] if first.id == depot else rows
        elif not heads and all(stop.role is not None for stop in rows):
            remedy = (
                "give one of its rows the role 'head office', check its spelling, "
                "or leave companies out with --column company="
            )
            faults.append((first.row, "company", f"{name} has no head office; {remedy}"))
        for stop in heads[1:]:
            problem = f"{name} has its head office in row {heads[0].row}; make this one a branch"
            faults.append((stop.row, "role", problem))
        if heads:
            companies.append([heads[0], *(stop for stop in rows if stop is not heads[0])])
    return companies


def _is_placeholder(stop: Stop) -> bool:
    return stop.company.casefold() in BLANKS and stop.role not in ("head office", "branch")


def _heads(rows: list[Stop]) -> list[Stop]:
    return [stop for stop in rows if stop.role == "head office"]


def _stem(name: str) -> str:
    words = map(word_key, re.split(r"[\s,]+", name))
    return "".join(word for word in words if word not in LEGAL_FORMS) or word_key(name)
