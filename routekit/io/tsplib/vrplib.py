"""From a VRPLIB file to an instance document: TSPLIB's, with loads, windows and depots.

The `vrplib` package gives no line numbers and takes any keyword, so TSPLIB's parser reads it.
"""

from typing import Any

from routekit.io.reading import RawInstance, Request, warn_of_objective
from routekit.io.source import Source
from routekit.io.tsplib import reader
from routekit.io.tsplib.entries import Entries, Entry, parse_entries, parse_numbers, whole_number
from routekit.io.tsplib.weights import Rows, parse_rows
from routekit.schema.fields import MAX_SALESMEN
from routekit.schema.messages import Place, json_path
from routekit.wording import quoted

_LOADS, _WINDOWS = ("DEMAND_SECTION",), ("TIME_WINDOW_SECTION",)
# With the sections that each promises, whose absence shows that a file was cut short.
_TYPES = {
    "VRP": (),
    **dict.fromkeys(("CVRP", "ACVRP", "DCVRP", "OVRP", "MDVRP", "HFVRP"), _LOADS),
    **dict.fromkeys(("VRPTW", "TSPTW", "MDVRPTW"), _WINDOWS),
    "CVRPTW": _LOADS + _WINDOWS,
}
_DURATIONS = ("DISTANCE", "VEHICLES_MAX_DURATION")
_KNOWN = (*reader.KNOWN, *reader.VRPLIB_KEYWORDS)
_REFUSED = {
    **{key: reason for key, reason in reader.REFUSED.items() if key not in _KNOWN},
    "BACKHAUL_SECTION": "adds loads on the way, which routekit cannot do; remove it",
    "PRIZE_SECTION": "makes stops optional, but routekit visits all; remove it",
    "RELEASE_TIME_SECTION": "holds vehicles at the depot, which routekit cannot do; remove it",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "is not read; remove it, convert the file to .json and "
    "state it there as skills",
}
Fields = dict[str, Any]


def is_vrplib(source: Source) -> bool:
    if source.has_line(rf"TYPE[ \t:]+(?:{'|'.join(reader.PROBLEM_TYPES)})\b"):
        return False
    marks = "|".join((r"TYPE[ \t:]+\w*(?:VRP|TW)", *reader.VRPLIB_KEYWORDS))
    return source.has_line(r"DIMENSION[ \t:]+[0-9]") and source.has_line(marks)


def read_vrplib(source: Source, request: Request) -> RawInstance:
    entries = parse_entries(source.text, source.path, _KNOWN, _REFUSED)
    kind = reader.choice(entries["TYPE"], tuple(_TYPES)) if "TYPE" in entries else "VRP"
    for keyword in _TYPES[kind]:
        entries.require(keyword, f"add it, as TYPE {kind} promises")
    document = reader.parse_cities(entries, request.has_matrix, request.metric is not None)
    cities = document["cities"]
    depots = _depots(entries, len(cities))
    _add_city_rules(entries, cities, depots)
    # A depot's window is the shift of those who start there.
    shifts = {
        depot: {key: cities[depot - 1].pop(key, None) for key in ("earliest", "latest")}
        for depot in depots
    }
    listing = entries.get("VEHICLES_DEPOT_SECTION") or entries.get("CAPACITY_SECTION")
    count = _vehicles(entries, listing, request.has_salesmen or kind == "TSPTW")
    team = [
        {"start": str(home) if len(depots) > 1 else None, **shifts[home], "capacity": capacity}
        for home, capacity in zip(
            _homes(entries, depots, count), _capacities(entries, count), strict=True
        )
    ]
    _limit_durations(entries, team)
    document.update(depot=str(depots[0]), team=team, open_routes=kind == "OVRP")
    warn_of_objective(source.path)
    return RawInstance(document, str(source.path), _locate, has_one_vehicle_type=not listing)


def _locate(place: Place) -> str:
    match place:
        case ("cities" | "team" as among, int(index), *keys):
            owner = f"{'node' if among == 'cities' else 'vehicle'} {index + 1}"
            return ", ".join((owner, *map(str, keys)))
    return json_path(place)


def _amount(entry: Entry) -> float:
    numbers = parse_numbers(entry).tolist()
    if len(numbers) != 1 or numbers[0] < 0:
        raise entry.fault(f"{entry.keyword} is {quoted(entry.value)}; give one number, 0 or more")
    return float(numbers[0])


def _either(entries: Entries, keyword: str) -> tuple[Entry | None, Entry | None]:
    """The keyword that gives one value for all, or the section that gives one each."""
    single, section = entries.get(keyword), entries.get(f"{keyword}_SECTION")
    if single and section:
        raise section.fault(f"{keyword} on line {single.line} states the same; keep one")
    return single, section


def _depots(entries: Entries, size: int) -> list[int]:
    if (section := entries.get("DEPOT_SECTION")) is None:
        return [1]
    words = section.text.split()
    depots = []
    for word in (words[:-1] if words[-1:] == ["-1"] else words) or [""]:
        if (node := whole_number(word)) is None or not 1 <= node <= size:
            remedy = f"give nodes from 1 to {size}, then -1"
            raise section.fault(f"DEPOT_SECTION holds {quoted(word)}; {remedy}")
        depots.append(node)
    return list(dict.fromkeys(depots))


def _add_city_rules(entries: Entries, cities: list[Fields], depots: list[int]) -> None:
    if service := _either(entries, "SERVICE_TIME")[0]:
        time = _amount(service)
        for node in set(range(1, len(cities) + 1)).difference(depots):
            cities[node - 1]["service"] = time
    for keyword, keys, holds in (
        ("DEMAND_SECTION", ("demand",), "demand"),
        ("SERVICE_TIME_SECTION", ("service",), "service time"),
        ("TIME_WINDOW_SECTION", ("earliest", "latest"), "earliest and latest time"),
    ):
        if section := entries.get(keyword):
            rows = parse_rows(section, len(cities), Rows(len(keys), holds))
            for city, row in zip(cities, rows.tolist(), strict=True):
                city.update(zip(keys, row, strict=True))


def _vehicles(entries: Entries, listing: Entry | None, may_be_unstated: bool) -> int:
    if entries.keys() & {"VEHICLES", "SALESMEN"}:
        return reader.salesmen(entries)
    if listing:
        return min(MAX_SALESMEN, max(1, len(list(listing.rows()))))
    if not may_be_unstated:
        entries.require("VEHICLES", "add it, or give --salesmen: the makespan depends on it")
    return 1


def _homes(entries: Entries, depots: list[int], count: int) -> list[int]:
    if len(depots) == 1 and "VEHICLES_DEPOT_SECTION" not in entries:
        return depots * count
    section = entries.require("VEHICLES_DEPOT_SECTION", "add it, with each vehicle and its depot")
    homes = parse_rows(section, count, Rows(1, "depot", "vehicle", "VEHICLES"))[:, 0].tolist()
    for vehicle, home in enumerate(homes, start=1):
        if home not in depots:
            raise section.fault(
                f"vehicle {vehicle} starts at node {home:g}; give one that DEPOT_SECTION lists"
            )
    for depot in sorted(set(depots).difference(homes)):
        raise section.fault(f"the depot {depot} has no vehicle; give it one, or remove the node")
    return list(map(int, homes))


def _capacities(entries: Entries, count: int) -> list[float | None]:
    single, section = _either(entries, "CAPACITY")
    if not single and not section and "DEMAND_SECTION" not in entries:
        return [None] * count
    entries.require("DEMAND_SECTION", "add it, or remove the capacity")
    if section:
        return list(parse_rows(section, count, Rows(1, "capacity", "vehicle", "VEHICLES")).flat)
    return [_amount(entries.require("CAPACITY", "add it, or remove DEMAND_SECTION"))] * count


def _limit_durations(entries: Entries, team: list[Fields]) -> None:
    """Without windows everyone leaves at 0 and never waits, so a duration is a time to be home."""
    limits = list(filter(None, map(entries.get, _DURATIONS)))
    if limits and "TIME_WINDOW_SECTION" in entries:
        raise limits[0].fault(
            f"{limits[0].keyword} beside time windows limits a route from a start of its own "
            "choice, which routekit cannot do; remove it, or shorten the depot's window"
        )
    for man in team if limits else ():
        man["latest"] = min(map(_amount, limits))
