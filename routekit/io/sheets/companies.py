"""The depot and the companies, from the role and company columns."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from routekit.wording import quoted, suggestion

_ROLES = {"depot": "depot", "headoffice": "head office", "branch": "branch", "": ""}
# A row, a field and what is wrong there.
SheetFault = tuple[int, str, str]


@dataclass(frozen=True)
class Stop:
    row: int
    id: str
    company: str
    role: str
    after: str


@dataclass(frozen=True)
class Group:
    name: str
    head_office: Stop
    branches: list[Stop]


def role_of(stop: Stop) -> str | None:
    return _ROLES.get(re.sub(r"[\s_-]", "", stop.role.casefold()))


def role_faults(stops: list[Stop], depot_chosen: bool) -> Iterator[SheetFault]:
    depots = [stop for stop in stops if role_of(stop) == "depot"]
    for stop in [] if depot_chosen else depots[1:]:
        yield stop.row, "role", f"row {depots[0].row} is the depot already; mark only one"
    for stop in stops:
        if role_of(stop) is None:
            found = f"found {quoted(stop.role)}{suggestion(stop.role, _ROLES.values())}"
            yield stop.row, "role", f"{found}; write depot, head office, branch or nothing"
        elif role_of(stop) == "branch" and not stop.company:
            yield stop.row, "company", f"the branch {quoted(stop.id)} has no company; name it"


def group(stops: list[Stop], depot: str) -> tuple[list[Group], list[SheetFault]]:
    members: dict[str | int, list[Stop]] = defaultdict(list)
    for stop in stops:
        if stop.company or role_of(stop) == "head office":
            members[stop.company or stop.row].append(stop)
    groups, faults = [], []
    for rows in members.values():
        first, name = rows[0], quoted(rows[0].company)
        heads = [stop for stop in rows if role_of(stop) == "head office"]
        if len(rows) == 1 and role_of(first) != "branch":
            # The planner's own firm beside the depot orders nothing.
            heads = [] if first.id == depot else rows
        elif not heads and all(role_of(stop) is not None for stop in rows):
            remedy = "give one of its rows the role 'head office', or check its spelling"
            faults.append((first.row, "company", f"{name} has no head office; {remedy}"))
        for stop in heads[1:]:
            problem = f"{name} has its head office in row {heads[0].row}; make this one a branch"
            faults.append((stop.row, "role", problem))
        if heads:
            groups.append(Group(first.company, heads[0], [s for s in rows if s is not heads[0]]))
    return groups, faults
