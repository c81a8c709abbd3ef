"""A matrix in long format: a row of origin, destination and time for each road."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from routekit.errors import InputError
from routekit.io.cells import Labels, Row, place, text_of, word_key
from routekit.io.headings import heading_words
from routekit.io.matrix_tables import Table, TimeParser, ids_by_position, is_time, warn_of_unused
from routekit.io.reading import Matrix, warn
from routekit.io.vocabulary import TIME_UNITS, TOTALS
from routekit.wording import counted, listed, quoted

# A word of a heading, without accents, tells what its column holds. The first kind that fits wins.
_WORDS = {
    "time": "time times duration durations traveltime minutes minute min mins seconds sec secs "
    "hours zeit fahrzeit dauer minuten sekunden stunden temps duree secondes heures tiempo "
    "duracion minutos segundos horas tempo durata minuti secondi czas minuty sekundy tijd duur",
    "distance": "distance dist cost weight length value km meters metres miles entfernung distanz "
    "strecke distancia distanza odlegosc dystans afstand",
    "origin": "from origin source src start orig inputid input i von de depart origine origen "
    "desde origem da od z skad van",
    "target": "to destination target dest dst end targetid j nach ziel a vers arrivee destino "
    "hasta para destinazione do dokad naar",
}
_COORDINATES = {"lat", "latitude", "lon", "lng", "long", "longitude", "x", "y"}
_SAMPLE = 30
# No grid that is three cells wide has this many rows.
_MIN_UNHEADED = 5


@dataclass(frozen=True)
class RoadList:
    table: Table
    # The row above the first road.
    header: int
    headings: list[str]
    origin: int
    target: int
    # More than one is a fault.
    times: list[int]

    @property
    def filled(self) -> list[str]:
        return [heading for heading in self.headings if heading]

    def has_other_columns(self) -> bool:
        return not all(map(_kind, self.filled))

    def rows(self) -> Iterator[Row]:
        width = max(self.origin, self.target, *self.times) + 1
        for row, cells in self.table.rows():
            padded = [*cells, *[""] * (width - len(cells))]
            ends = [text_of(padded[at]) for at in (self.origin, self.target)]
            if row <= self.header:
                continue
            if all(ends):
                yield row, padded
            elif text_of(padded[self.times[0]]) and word_key("".join(ends)) not in TOTALS:
                problem = f"{place(row, self.target if ends[0] else self.origin)}: is empty"
                remedy = "give each time its origin and its destination"
                raise InputError(f"{problem}; {remedy}", self.table.source)

    def labels(self) -> dict[str, str]:
        """Each label with its first place."""
        places: dict[str, str] = {}
        for row, cells in self.rows():
            for column in (self.origin, self.target):
                if (text := text_of(cells[column])) not in places:
                    places[text] = place(row, column)
        return places


def find_road_list(table: Table, labels: Labels) -> RoadList | None:
    top = list(islice(table.bounded_rows(), _SAMPLE))
    for row, cells in top:
        headings = [text_of(cell) for cell in cells]
        if sum(labels.city(text) is not None for text in headings) >= 2:
            break
        kinds = [_kind(text) for text in headings]
        found = {kind: [at for at, its in enumerate(kinds) if its == kind] for kind in _WORDS}
        others = [at for at, kind in enumerate(kinds) if headings[at] and not kind]
        times = found["time"] or found["distance"] or (others if labels.ids else [])
        if found["origin"] and found["target"] and times:
            origin, target = (
                max(found[end], key=lambda at: _named(top, at, labels))
                for end in ("origin", "target")
            )
            return RoadList(table, row, headings, origin, target, times)
    return _unheaded(table, top, labels)


def _named(rows: list[Row], column: int, labels: Labels) -> int:
    return sum(bool(labels.city(text_of(cells[column]))) for _, cells in rows if cells[column:])


def _kind(heading: str) -> str | None:
    words = {word.rstrip("0123456789") for word in heading_words(heading[:100])}
    if words & _COORDINATES:
        return None
    return next((kind for kind, known in _WORDS.items() if words & set(known.split())), None)


def _unheaded(table: Table, top: list[Row], labels: Labels) -> RoadList | None:
    """Three columns, of which the first two name cities."""
    if not top or any(len(cells) < 3 or any(map(text_of, cells[3:])) for _, cells in top):
        return None
    pairs = [(text_of(cells[0]), text_of(cells[1])) for _, cells in top]
    ends = [text for pair in pairs[1:] for text in pair]
    worded = len(ends) > 2 and all(labels.city(text) and not is_time(text) for text in ends)
    repeats = len(top) >= _MIN_UNHEADED and len(set(ends)) <= len(labels.ids)
    if not worded and not repeats:
        return None
    last = text_of(top[0][1][2])
    return RoadList(table, top[0][0] if last and not is_time(last) else 0, [], 0, 1, [2])


def read_road_list(roads: RoadList, labels: Labels) -> Matrix:
    source, size = roads.table.source, len(labels.ids)
    if len(roads.times) > 1:
        names = listed([roads.headings[at] for at in roads.times])
        problem = f"row {roads.header}: any of {names} may hold the travel times"
        raise InputError(f"{problem}; keep one, headed 'time'", source)
    cities = _cities(roads, labels)
    times = TimeParser(roads.table, _unit(roads))
    matrix: Matrix = [[None] * size for _ in range(size)]
    stated: dict[tuple[int, int], int] = {}
    for row, cells in roads.rows():
        origin, target = (cities.get(text_of(cells[at])) for at in (roads.origin, roads.target))
        if origin is None or target is None or origin == target:
            continue
        if any(map(text_of, cells[len(roads.headings) or 3 :])):
            problem = f"row {row}: has more cells than headings; write decimals with a point"
            raise InputError(problem, source)
        [time] = times.read(row, cells, roads.times)
        earlier = stated.setdefault((origin, target), row)
        if earlier != row and matrix[origin][target] != time:
            road = f"from {quoted(labels.ids[origin])} to {quoted(labels.ids[target])}"
            problem = f"row {row}: the time {road} differs from that in row {earlier}; keep one"
            raise InputError(problem, source)
        matrix[origin][target] = time
    times.check()
    _complete(matrix, stated, roads, labels.ids)
    if not roads.headings:
        warn("its columns are read as origin, destination and time", source)
    elif _kind(heading := roads.headings[roads.times[0]]) != "time" or len(roads.filled) > 3:
        warn(f"travel times are read from {quoted(heading)}", source)
    return times.close_roads(matrix)


def _unit(roads: RoadList) -> str:
    words = heading_words(roads.headings[roads.times[0]]) if roads.headings else []
    return next((TIME_UNITS[word] for word in words if word in TIME_UNITS), "h:mm")


def _cities(roads: RoadList, labels: Labels) -> dict[str, int]:
    """From a label to its city's place in the instance."""
    places, source = roads.labels(), roads.table.source
    names = dict(zip(places, ids_by_position(list(places), labels, source), strict=True))
    # One city may be spelt in several ways.
    distinct = {labels.city(name) or name: places[text] for text, name in names.items()}
    if problems := labels.index(list(distinct.items()), "row")[1]:
        raise InputError(problems, source)
    warn_of_unused(list(distinct), labels, source)
    index = {name: at for at, name in enumerate(labels.ids)}
    return {text: index[city] for text, name in names.items() if (city := labels.city(name))}


def _complete(
    matrix: Matrix, stated: dict[tuple[int, int], int], roads: RoadList, ids: list[str]
) -> None:
    source, size = roads.table.source, len(ids)
    if stated and not any((target, origin) in stated for origin, target in stated):
        warn("lists each road one way only, so it is read as symmetric", source)
        for (origin, target), row in list(stated.items()):
            matrix[target][origin], stated[target, origin] = matrix[origin][target], row
    for city in range(size):
        matrix[city][city] = 0.0
    if missing := size * (size - 1) - len(stated):
        pairs = ((one, other) for one in range(size) for other in range(size) if one != other)
        one, other = next(pair for pair in pairs if pair not in stated)
        example = f"such as from {quoted(ids[one])} to {quoted(ids[other])}"
        warn(f"has no row for {counted(missing, 'road')}, {example}; these are closed", source)
