"""Finds a sheet's headings, and the role of each column."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from itertools import islice

from routekit.errors import InputError
from routekit.io.cells import MAX_TITLE_ROWS, Cell, Row, folded, letters, place, text_of, word_key
from routekit.io.quantities import is_readable
from routekit.io.reading import warn
from routekit.io.times_of_day import is_time, is_time_of_day
from routekit.io.vocabulary import (
    DAY_ROLES,
    NO,
    QUALIFIERS,
    ROLE_WORDS,
    ROLES,
    STOP_ROLES,
    TIME_UNITS,
    YES,
    Role,
    keys,
)
from routekit.wording import listed, quoted, suggestion

DOCUMENTED, SYNONYM, VAGUE = range(3)
_MAX_HEADING_LENGTH = 80
_MAX_COLUMNS = 1000
_SAMPLE = 50
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PAIRS = (("lat", "lon"), ("x", "y"))
_PLAIN = {key: name for name, role in ROLES.items() for key in keys(role.documented)}
_TIME_KINDS = ("moment", "window")


@dataclass(frozen=True, order=True)
class Match:
    """How well a heading fits a role: the least is the best."""

    tier: int
    rank: tuple[int, int]


@dataclass
class Header:
    row: int
    headings: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    # The roles whose heading is neither documented nor chosen by the user, with its tier.
    inferred: dict[str, int] = field(default_factory=dict)

    def heading(self, role: str) -> str:
        column = self.columns.get(role, len(self.headings))
        return self.headings[column] if column < len(self.headings) else ""

    def unit(self, role: str) -> str:
        # "Opening hours" names no unit.
        is_name = role == "window" and not self.bracketed(role)
        return "" if is_name else _time_unit(self.heading(role))[1]

    def bracketed(self, role: str) -> str:
        return found[1].strip() if (found := _BRACKETS.search(self.heading(role))) else ""

    def inferences(self) -> list[str]:
        named = [f"{quoted(self.heading(role))} as {role}" for role in self.inferred]
        return [", ".join(named)] if named else []

    def place(self, row: int, role: str) -> str:
        if role not in self.columns and any(role in pair for pair in _PAIRS):
            role = "coordinates"
        if role not in self.columns and role in ("earliest", "latest"):
            role = "window"
        if role not in self.columns:
            return f"row {row}"
        return f"{place(row, self.columns[role])} ({self.heading(role) or role})"

    def has_coordinates(self) -> bool:
        return "coordinates" in self.columns or any(map(self.has_pair, _PAIRS))

    def has_pair(self, pair: tuple[str, str]) -> bool:
        return all(role in self.columns for role in pair)

    def refusal(self, lacking: str, example: str) -> str:
        found = listed([heading for heading in self.headings if heading], limit=30)
        return (
            f"row {self.row}: no {lacking} among the headings {found or '(none)'}; name columns "
            f"by heading or letter, as in {example} (travel times go with --matrix)"
        )


def chosen_columns(columns: Mapping[str, str]) -> dict[str, str]:
    """The user's headings by role, checked."""
    if not isinstance(columns, Mapping):
        raise InputError("columns: give headings by role, as in {'id': 'Shop'}")
    chosen = {}
    for name, heading in columns.items():
        key = str(name).strip().casefold()
        if (role := _PLAIN.get(key, key)) not in ROLES:
            found = f"{quoted(name)} is no role{suggestion(key, ROLES)}"
            raise InputError(f"--column: {found}; give ROLE=HEADING with one of {', '.join(ROLES)}")
        chosen[role] = "" if heading is None else str(heading).strip()
    return chosen


def header_score(rows: Iterable[Row], chosen: Mapping[str, str] | None = None) -> int:
    """How many roles the likeliest header names."""
    return max((row_fit(cells, chosen)[0] for _, cells in islice(rows, MAX_TITLE_ROWS)), default=0)


def row_fit(cells: list[Cell], chosen: Mapping[str, str] | None = None) -> tuple[int, int]:
    """How many roles a row names, and how many of them beyond doubt.

    Those of a working day do not count, since a sheet of the team has them too.
    """
    named = {folded(heading): role for role, heading in (chosen or {}).items() if heading}
    roles, sure = set(), set()
    for text in map(text_of, cells[:_MAX_COLUMNS]):
        clear = [r for r, match in _matches(text).items() if match.tier < VAGUE and r in STOP_ROLES]
        if (role := named.get(folded(text))) or (
            role := _PLAIN.get(text.casefold(), "")
        ) in STOP_ROLES:
            sure.add(role)
        elif clear:
            roles.add(clear[-1])
    return len(roles | sure), len(sure)


def find_header(
    rows: Sequence[Row], source: str, chosen: Mapping[str, str], team_keys: Collection[str] = ()
) -> Header:
    """`chosen` has the user's heading or letter by role; an empty one switches a role off."""
    if not rows:
        raise InputError("is empty; add a row of headings such as id, x, y and the stops", source)
    row, cells = max(rows[:MAX_TITLE_ROWS], key=lambda row: row_fit(row[1], chosen))
    if chosen and _is_data(cells, chosen):
        row, cells = rows[0][0] - 1, [""] * max(len(cells) for _, cells in rows)
    header = Header(row, [text_of(cell) for cell in cells])
    body = [cells for number, cells in rows if number > row]
    problems = list(_take_chosen(header, chosen))
    for role in ROLES:
        if role not in chosen and not (role == "coordinates" and header.has_coordinates()):
            problems += _take_best(header, role, body, team_keys)
        if role == "y":
            _drop_stray_axes(header)
    _drop_idle_company(header, body)
    # Synonyms are judged by their cells, so without any it is the stops that are lacking.
    is_unfilled = not body and row_fit(cells)[0] >= 2
    if not problems and not is_unfilled and "id" not in header.columns and "id" not in chosen:
        # Numbers under `after` could be meant as rows, or as positions from 0 or 1.
        can_number = header.has_coordinates() and "after" not in header.columns
        problems += [] if can_number else [header.refusal("id column", "--column id=HEADING")]
    if problems:
        raise InputError(problems, source)
    return header


def warn_of_unused(
    body: list[Row],
    header: Header,
    source: str,
    roles: Mapping[str, Role] = ROLES,
    remedy: str = "an .xlsx timetable keeps them, and --column ROLE=HEADING reads one",
) -> None:
    headings = dict(enumerate(header.headings))
    present = {column for column, heading in headings.items() if heading}
    for _, cells in body:
        if len(cells) > len(headings) or len(present) < len(headings):
            present.update(at for at, cell in enumerate(cells) if cell != "" and text_of(cell))
    lacking = (role for name, role in roles.items() if name not in header.columns)
    free = [word for role in lacking for word in role.documented.split(", ") if word]
    unused = sorted(present - set(header.columns.values()))
    names = [
        quoted(heading) + suggestion(heading, set(free) - {heading.casefold()}, cutoff=0.75)
        if (heading := headings.get(column))
        else f"{letters(column)} (no heading)"
        for column in unused[:50]
    ]
    if names:
        more = f" and {len(unused) - len(names)} more" if len(unused) > len(names) else ""
        warn(f"unused columns: {', '.join(names)}{more}; {remedy}", source)


def heading_words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return [key for word in re.split(r"[\s_.,;/()\[\]-]+", spaced) if (key := word_key(word))]


@lru_cache(maxsize=256)
def _time_unit(heading: str) -> tuple[str, str]:
    """The heading without the unit of time that ends it, and that unit."""
    *words, last = heading_words(heading) or [""]
    return (" ".join(words), TIME_UNITS[last]) if last in TIME_UNITS else (heading, "")


@lru_cache(maxsize=4096)
def _matches(heading: str) -> dict[str, Match]:
    return _matches_among(heading, ROLES)


def best_match(heading: str, roles: Mapping[str, Role]) -> tuple[Match, str] | None:
    """The role that a heading fits best, a word for word fit before one with qualifiers."""
    found = [(match, name) for name, match in _matches_among(heading, roles).items()]
    return min(found, key=lambda pair: (pair[0].rank[1], pair[0]), default=None)


@cache
def _known(role: Role) -> dict[str, tuple[int, int]]:
    """Each of its words' tier, and place in that."""
    return {
        key: (tier, order)
        for tier, words in enumerate((role.documented, role.synonyms, role.vague))
        for order, key in enumerate(keys(words))
    }


def _matches_among(heading: str, roles: Mapping[str, Role]) -> dict[str, Match]:
    if len(heading) > _MAX_HEADING_LENGTH or not any(map(str.isalpha, heading)):
        return {}
    matches = {}
    plain = heading_words(_BRACKETS.sub(" ", heading))
    timed, unit = _time_unit(heading)
    for name, role in roles.items():
        # Brackets after a time hold its unit, and so cannot be passed over.
        has_unit = role.kind == "duration" or (role.kind in _TIME_KINDS and unit and timed)
        words = heading_words(timed) if has_unit else plain
        if role.kind == "number" and words[-1:] in (["m"], ["km"]):
            words = words[:-1]
        core = [word for word in words if word not in QUALIFIERS]
        if role.kind == "pair":
            core = core or [word for word in words if word.startswith("coord")]
        whole = [plain] if role.kind in _TIME_KINDS else []
        for qualified, key in enumerate(map("".join, (words, core, *whole))):
            if key in _known(role):
                tier, order = _known(role)[key]
                is_plain = _PLAIN.get(heading.casefold()) == name
                rank = (order if tier == DOCUMENTED else 100 * tier + order, qualified)
                matches[name] = Match(DOCUMENTED if is_plain else max(tier, SYNONYM), rank)
                break
    return matches


def _is_data(cells: list[Cell], chosen: Mapping[str, str]) -> bool:
    """A sheet without headings has all its columns chosen by letter."""
    texts = [text_of(cell) for cell in cells]
    if {folded(name) for name in chosen.values() if name} & set(map(folded, texts)):
        by_letter = all(re.fullmatch("[A-Z]?", name) for name in chosen.values())
        if not by_letter:
            return False
    return row_fit(cells)[0] < 2 and any(
        ROLES[role].kind != "text" and text and is_readable(text, role, ROLES[role].kind)
        for role, name in chosen.items()
        for column, text in enumerate(texts[:_MAX_COLUMNS])
        if letters(column) == name
    )


def _take_chosen(header: Header, chosen: Mapping[str, str]) -> Iterator[str]:
    columns = range(len(header.headings))
    for role, name in chosen.items():
        if not name:
            continue
        fits = (
            [column for column in columns if form(header.headings[column]) == form(name) != ""]
            for form in (str, folded, word_key)
        )
        found = next(filter(None, fits), [at for at in columns if letters(at) == name])
        if len(found) == 1:
            header.columns[role] = found[0]
        elif found:
            both = " and ".join(map(letters, found[:2]))
            yield f"--column {role}: {quoted(name)} heads the columns {both}; give its letter"
        else:
            lacking = quoted(name) + suggestion(name, header.headings)
            yield header.refusal(lacking, f"--column {role}=B")


def _take_best(
    header: Header, role: str, body: list[list[Cell]], team_keys: Collection[str]
) -> Iterator[str]:
    filled = cache(partial(_filled, body))
    candidates = sorted(
        (match, column)
        for column, heading in enumerate(header.headings[:_MAX_COLUMNS])
        if column not in header.columns.values() and (match := _matches(heading).get(role))
    )
    if role == "latest" and header.inferred.get("earliest") == SYNONYM:
        # Beside "Ready time", "Due date" is the other end of the window.
        candidates = [(Match(min(match.tier, SYNONYM), match.rank), at) for match, at in candidates]
    if role in DAY_ROLES and not ("capacity" in team_keys if role == "demand" else team_keys):
        candidates = [(match, column) for match, column in candidates if match.tier < VAGUE]
    if not candidates:
        return
    names_ids = role == "after" and "id" in header.columns
    ids = set(map(text_of, filled(header.columns["id"]))) if names_ids else set()
    fitting = [
        (match, at) for match, at in candidates if _fits(role, match, filled(at), header, ids)
    ]
    if role == "id" and fitting and header.headings[fitting[0][1]].casefold() != "id":
        # A town beside a stop's name is not its id if two stops share it.
        distinct = {at: len(set(map(text_of, filled(at)))) for _, at in fitting}
        best = max(fitting, key=lambda pair: distinct[pair[1]])
        if best != fitting[0]:
            fitting = [(Match(max(best[0].tier, SYNONYM), best[0].rank), best[1])]
    if ROLES[role].kind == "duration":
        # Beside "Service time", a column "Service" may say what is to be done.
        timed = [pair for pair in fitting if _has_readable(role, filled(pair[1]))]
        fitting = timed if fitting and filled(fitting[0][1]) and timed else fitting
    if not fitting:
        return
    match, column = fitting[0]
    header.columns[role] = column
    if match.tier != DOCUMENTED:
        header.inferred[role] = match.tier
    heading = header.headings[column]
    for twin in [at for _, at in fitting[1:] if folded(header.headings[at]) == folded(heading)][:1]:
        yield (
            f"{place(header.row, twin)}: the heading {quoted(heading)} is already in column "
            f"{letters(column)}; rename or remove one, or give --column {role}={letters(column)}"
        )


def _fits(role: str, match: Match, cells: list[Cell], header: Header, ids: set[str]) -> bool:
    if match.tier == DOCUMENTED:
        return True
    if role == "role" and match.tier == VAGUE:
        words = {word_key(text_of(cell)) for cell in cells}
        # Two inferred columns vouch for each other only if every word is a role.
        has_firms = "company" in header.columns and (
            "company" not in header.inferred or words <= ROLE_WORDS.keys()
        )
        telling = {"depot", "head office"} if has_firms else {"depot"}
        is_flag = any(
            "depot" in heading_words(heading) for heading in header.headings[:_MAX_COLUMNS]
        ) and (words <= YES | NO and sum(word_key(text_of(cell)) in YES for cell in cells) == 1)
        return is_flag or bool(telling & set(map(ROLE_WORDS.get, words)))
    if role == "role":
        return any(word_key(text_of(cell)) in ROLE_WORDS for cell in cells)
    if role == "after" and match.tier == VAGUE:
        known = sum(re.split(r"\s*[|,;]", text_of(cell))[0] in ids for cell in cells)
        return 2 * known > len(cells)
    if ROLES[role].kind in _TIME_KINDS:
        is_clear = is_time_of_day if match.tier == VAGUE else partial(is_time, role=role)
        return any(map(is_clear, cells[:_SAMPLE]))
    return _has_readable(role, cells)


def _has_readable(role: str, cells: list[Cell]) -> bool:
    return any(is_readable(cell, role, ROLES[role].kind) for cell in cells[:_SAMPLE])


def _filled(body: list[list[Cell]], column: int) -> list[Cell]:
    return [cells[column] for cells in body if column < len(cells) and text_of(cells[column])]


def _drop_idle_company(header: Header, body: list[list[Cell]]) -> None:
    """Without a head office or a branch, a firm's name is only part of the address."""
    words = _filled(body, header.columns["role"]) if "role" in header.columns else []
    roles = {ROLE_WORDS.get(word_key(text_of(word))) for word in words}
    if "company" in header.inferred and roles.isdisjoint(("head office", "branch")):
        del header.columns["company"], header.inferred["company"]


def _drop_stray_axes(header: Header) -> None:
    """Half a pair is no coordinate, and neither are a parcel's length and width."""
    for pair, other in (_PAIRS, _PAIRS[::-1]):
        tiers = {role: header.inferred[role] for role in pair if role in header.inferred}
        gives_way = pair == ("x", "y") or VAGUE in tiers.values()
        if not header.has_pair(pair) or (gives_way and header.has_pair(other)):
            for role in tiers:
                del header.columns[role], header.inferred[role]
