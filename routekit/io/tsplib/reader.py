"""From a TSPLIB file to an instance document."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from routekit.core.arrays import Floats
from routekit.io.reading import warn
from routekit.io.text import unpacked_name
from routekit.io.tsplib import weights
from routekit.io.tsplib.entries import Entries, Entry, parse_entries, whole_number
from routekit.schema.fields import MAX_CITIES, MAX_MATRIX_CITIES, MAX_SALESMEN
from routekit.wording import listed, quoted, suggestion

# TSPLIB's distance functions that are routekit metrics too, under their names in lower case.
METRIC_TYPES = ("EUC_2D", "CEIL_2D", "ATT", "GEO")
# LKH's EXACT_2D keeps three decimals only because LKH counts in whole numbers.
_METRICS = {**{name: name.lower() for name in METRIC_TYPES}, "EXACT_2D": "euclidean"}
PROBLEM_TYPES = ("TSP", "ATSP", "SOP")

KNOWN = (
    "NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "SALESMEN", "VEHICLES", "SCALE",
    "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION",
)  # fmt: skip

VRPLIB_KEYWORDS = (
    "CAPACITY", "CAPACITY_SECTION", "DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME",
    "SERVICE_TIME_SECTION", "DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_DEPOT_SECTION",
)  # fmt: skip

_EDGES = "lists the edges of a graph; give a .json matrix with null for each missing road"

# Keywords that state another problem.
REFUSED = {
    "FIXED_EDGES_SECTION": "forces roads into the tour, which routekit cannot do; "
    "remove it to solve the problem without them",
    **dict.fromkeys(VRPLIB_KEYWORDS, "belongs to a VRP; set TYPE to VRP, or remove it"),
    "PICKUP_AND_DELIVERY_SECTION": "moves loads between stops, which routekit cannot do; remove it",
    "EDGE_DATA_FORMAT": _EDGES,
    "EDGE_DATA_SECTION": _EDGES,
    "TOUR_SECTION": "holds a plan, not an instance; keep it in a .tour file of its own",
}
_WEIGHT_TYPES = ("EXPLICIT", *_METRICS, *weights.NORMS)

# The points that draw the map, if any, and the document's keys that give the travel times.
Roads = tuple[Floats | None, dict[str, Any]]


def parse_document(
    text: str, path: Path, *, has_matrix: bool = False, has_metric: bool = False
) -> dict[str, Any]:
    """Node k gets the id "k". Unless stated, there is one salesman and node 1 is the depot.

    With `has_matrix`, the travel times come from elsewhere, and the file need not state any.
    With `has_metric`, those that it states will be replaced.
    """
    entries = parse_entries(text, path, KNOWN, REFUSED)
    stated = entries.get("TYPE")
    suffix = unpacked_name(path).suffix[1:].upper()
    is_sop = (choice(stated, PROBLEM_TYPES) if stated else suffix) == "SOP"
    if is_sop and (depot := entries.get("DEPOT_SECTION")) and depot.choice != "1":
        raise depot.fault("an SOP starts at node 1; remove DEPOT_SECTION")
    document = parse_cities(entries, has_matrix, has_metric, is_sop)
    fleet = {"salesmen": salesmen(entries), "depot": _depot(entries, len(document["cities"]))}
    return {**document, **fleet}


def parse_cities(
    entries: Entries, has_matrix: bool, has_metric: bool, is_sop: bool = False
) -> dict[str, Any]:
    """The name, the cities and their travel times."""
    if has_matrix and not is_sop:
        size = _dimension(entries, "EXPLICIT", is_sop)
        return _document(entries, size, _display_points(entries, size), {})
    stated_type = entries.require("EDGE_WEIGHT_TYPE", "add it, such as EDGE_WEIGHT_TYPE: EUC_2D")
    weight_type = choice(stated_type, ("EXPLICIT",) if is_sop else _WEIGHT_TYPES)
    size = _dimension(entries, weight_type, is_sop)
    _check_scale(entries, weight_type)
    if weight_type == "EXPLICIT":
        points, travel = _explicit_roads(entries, size, is_sop)
    else:
        points, travel = _computed_roads(entries, size, weight_type)
        if not has_metric:
            _warn_of_rounding(entries, size, weight_type)
    return _document(entries, size - 1 if is_sop else size, points, travel)


def _document(
    entries: Entries, size: int, points: Floats | None, travel: dict[str, Any]
) -> dict[str, Any]:
    cities: list[dict[str, Any]] = [{"id": str(node)} for node in range(1, size + 1)]
    if points is not None:
        for city, (x, y) in zip(cities, points[:size, :2].tolist(), strict=True):
            city.update(x=x, y=y)
    return {"name": _name(entries), "cities": cities, **travel}


def salesmen(entries: Entries) -> int:
    """LKH takes either keyword."""
    counts = set()
    for entry in filter(None, map(entries.get, ("SALESMEN", "VEHICLES"))):
        count = whole_number(entry.value)
        if count is None or not 1 <= count <= MAX_SALESMEN:
            remedy = f"give a whole number from 1 to {MAX_SALESMEN:,}"
            raise entry.fault(f"{entry.keyword} is {quoted(entry.value)}; {remedy}")
        counts.add(count)
        if len(counts) > 1:
            raise entry.fault("VEHICLES and SALESMEN differ, but mean the same; keep one")
    return max(counts, default=1)


def _depot(entries: Entries, size: int) -> str:
    section = entries.get("DEPOT_SECTION")
    if section is None:
        return "1"
    words = section.text.split()
    words = words[:-1] if words[-1:] == ["-1"] else words
    if len(words) > 1:
        raise section.fault(
            f"DEPOT_SECTION lists {listed(words)}, but there is one depot; keep one"
        )
    node = whole_number("".join(words))
    if node is None or not 1 <= node <= size:
        found = quoted("".join(words))
        raise section.fault(f"DEPOT_SECTION holds {found}; give a node from 1 to {size}, then -1")
    return str(node)


def _check_scale(entries: Entries, weight_type: str) -> None:
    """LKH multiplies distances by SCALE before it rounds them."""
    scale = entries.get("SCALE")
    if scale is None or scale.value == "1":
        return
    if not weight_type.startswith("EXACT"):
        raise scale.fault(
            "SCALE changes how distances are rounded, which routekit cannot do; remove it, "
            "and for unrounded distances use EDGE_WEIGHT_TYPE: EXACT_2D"
        )
    warn("SCALE is unused: distances are unrounded, in the coordinates' unit", entries.path)


def _warn_of_rounding(entries: Entries, size: int, weight_type: str) -> None:
    if weight_type == "GEO" or weight_type.startswith("EXACT"):
        return
    axes = 3 if weight_type.endswith("3D") else 2
    step = weights.typical_step(weights.parse_points(entries["NODE_COORD_SECTION"], size, axes))
    if step < 1:
        warn(
            f"{weight_type} rounds distances to whole numbers, but neighbours lie about {step:.2g} "
            "apart; give --metric euclidean, or multiply the coordinates",
            entries.path,
        )


def choice(entry: Entry, choices: Sequence[str]) -> str:
    if entry.choice not in choices:
        raise entry.fault(
            f"{entry.keyword} {quoted(entry.choice)} is not supported here"
            f"{suggestion(entry.choice, choices)}; use {', '.join(choices)}"
        )
    return entry.choice


def _name(entries: Entries) -> str:
    stated = entries.get("NAME")
    name = stated.value if stated else ""
    # Many files give their file name, as in 'NAME: ulysses16.tsp'.
    stem, _, suffix = name.rpartition(".")
    return (stem if stem and suffix.upper() in PROBLEM_TYPES else name) or unpacked_name(
        entries.path
    ).stem


def _dimension(entries: Entries, weight_type: str, is_sop: bool) -> int:
    entry = entries.require("DIMENSION", "add it, with the number of nodes")
    size = whole_number(entry.value)
    # Two nodes of an SOP make one city.
    spare = 1 if is_sop else 0
    if size is None or size - spare < 1:
        raise entry.fault(
            f"DIMENSION is {quoted(entry.value)}; give the number of nodes, at least {1 + spare}"
        )
    by_metric = weight_type in _METRICS
    limit, basis = (MAX_CITIES, "coordinates") if by_metric else (MAX_MATRIX_CITIES, "matrix")
    if size - spare > limit:
        raise entry.fault(
            f"DIMENSION {size:,} is past the limit of {limit:,} cities by {basis} "
            f"({weight_type}); use a smaller instance"
        )
    return size


def _explicit_roads(entries: Entries, size: int, is_sop: bool) -> Roads:
    stated = entries.require("EDGE_WEIGHT_FORMAT", "add the layout, such as FULL_MATRIX")
    layout = choice(stated, ("FULL_MATRIX",) if is_sop else weights.LAYOUTS)
    section = entries.require("EDGE_WEIGHT_SECTION", "add the weights that EXPLICIT promises")
    matrix = weights.parse_weights(section, size, layout, sop=is_sop)
    points = _display_points(entries, size)
    return points, weights.merge_ends(matrix, section) if is_sop else {"matrix": matrix.tolist()}


def _display_points(entries: Entries, size: int) -> Floats | None:
    if section := entries.get("DISPLAY_DATA_SECTION"):
        return weights.parse_points(section, size, axes=2)
    if section := entries.get("NODE_COORD_SECTION"):
        kind = entries.get("NODE_COORD_TYPE")
        norm = entries.get("EDGE_WEIGHT_TYPE")
        solid = (kind and kind.choice == "THREED_COORDS") or (norm and norm.choice.endswith("3D"))
        return weights.parse_points(section, size, axes=3 if solid else 2)
    return None


def _computed_roads(entries: Entries, size: int, weight_type: str) -> Roads:
    if unused := entries.get("EDGE_WEIGHT_SECTION"):
        raise unused.fault(
            f"{weight_type} computes the weights, so EDGE_WEIGHT_SECTION would be ignored; "
            "remove it, or set EDGE_WEIGHT_TYPE to EXPLICIT"
        )
    section = entries.require("NODE_COORD_SECTION", f"add the points that {weight_type} needs")
    if weight_type in _METRICS:
        return weights.parse_points(section, size, axes=2), {"metric": _METRICS[weight_type]}
    points, matrix = weights.tabulate(section, size, weight_type)
    if entries.get("DISPLAY_DATA_SECTION"):
        return _display_points(entries, size), {"matrix": matrix.tolist()}
    return points, {"matrix": matrix.tolist()}
