"""What the kernels read, and one thread's path from the root to the plan in hand."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.search.compiled import (
    FloatRow,
    FloatTable,
    IndexRow,
    IndexTable,
    inlined,
    record,
    records,
)

_TIME, _INDEX = np.float64, np.uint16
WORD = 64
NOWHERE = 0
"""In place of a stop or an end. The first anchor has this index."""
UNROUTED, WATCHED = -1, -2
"""Two more sets, after the slots' candidates. The watched cities were the hardest of late."""

# relatives[before:after] are a city's predecessors, and relatives[after:end] its successors.
CITY = record(
    service=_TIME,
    outside_leg=_TIME,
    tail=_TIME,
    not_before=_TIME,
    before=np.uint32,
    after=np.uint32,
    end=np.uint32,
    is_link=np.bool_,  # It has predecessors and successors.
)
# A stop is booked on a route with its whole group, in the name of the group's leader.
GROUP = record(demand=np.float64, stops=np.int64, leader=np.int64)
# `twin` is the end of the last earlier route of the same kind, or else the route's own end.
ROUTE = record(capacity=np.float64, min_stops=np.int64, max_stops=np.int64, twin=np.int64)
BOOKING = record(load=np.float64, stops=np.int64)
# The nodes are the anchors, the stops, then one end per route. An anchor is a base, as an end or
# as a start with its time. A slot is named by the node that follows it.
NODE = record(
    head=_TIME,
    due=_TIME,  # It must be done by then, for the horizon and every deadline to be kept.
    leg=_TIME,  # The least time from the previous node, through whatever may still come between.
    lag=_TIME,  # The least time from release to arrival.
    previous=_INDEX,
    next=_INDEX,  # Nowhere, while a stop is unrouted.
    city=_INDEX,  # An anchor, for the end of a route.
    in_order=_INDEX,  # Not about this node: the swept city at this place of a topological order.
    is_swept=np.bool_,  # Times and order pass through it: it is routed, or a link.
)
LEVEL = record(
    work=_TIME, city=np.int64, tried=np.int64, options=np.int64, busy=np.int64, swept=np.int64
)
TALLY = record(effort=_TIME, toll=_TIME, fits=np.uint32, owner=np.int32, untimed=np.bool_)
# A city in a slot, and the shares that it leaves of the slot's slack and of the spare work.
FIT = record(head=_TIME, due=_TIME, kept=np.float32, spared=np.float32, slot=np.uint32)
OPTION = record(length=_TIME, slot=np.int64)
CURSOR = record(depth=np.int64, floor=np.int64, nodes=np.int64)

Nodes = Annotated[Any, NODE, 1]
Sets = Annotated[Any, np.int64, 2]
"""Sets of cities, as [node, word of bits]."""


class Tables(NamedTuple):
    cities: Annotated[Any, CITY, 1]
    relatives: IndexRow
    delays: FloatRow
    """Of each link in `relatives`."""
    gaps: FloatRow
    """Of each link, the least time from the one's end to the other's start, travel included."""
    groups: Annotated[Any, GROUP, 1]
    routes: Annotated[Any, ROUTE, 1]
    direct: FloatTable
    path: FloatTable
    """The shortest way, with the service of the cities passed, and not through a base."""
    path_into: FloatTable
    """The same, by target and then origin."""
    drive: FloatTable
    """The shortest way in travel alone; from a start, counted from time zero."""
    nearest_origins: IndexTable
    total_service: float
    """Of all cities, also those outside the core, as `salesmen` counts those who serve them."""
    salesmen: int
    anchors: int
    arrive: bool
    all_alike: bool
    has_bookings: bool
    """Whether there are capacities, counts or groups."""
    takes_tolls: bool
    """Whether the detours of unrouted cities are added up."""


class Tree(NamedTuple):
    """The first four are indexed by depth, which is the number of routed stops."""

    nodes: Annotated[Any, NODE, 2]
    candidates: Annotated[Any, np.int64, 3]
    """Per slot, the set of cities that may still go into it."""
    levels: Annotated[Any, LEVEL, 1]
    options: Annotated[Any, OPTION, 2]
    earlier: Sets
    """Per node, itself and the cities that must be done before it."""
    later: Sets
    tallies: Annotated[Any, TALLY, 1]
    fits: Annotated[Any, FIT, 2]
    """Per city, as many as its tally says."""
    excess: FloatTable
    """Per slot and city, the least travel that it adds beyond the tolls of those in the slot."""
    tolls: FloatRow
    """Per slot, the sum over its candidates."""
    bookings: Annotated[Any, BOOKING, 1]
    sorted: IndexRow
    cursor: Annotated[Any, CURSOR, 1]


def new_tree(size: int, fleet: int) -> Tree:
    width, words = size + fleet, size // WORD + 1
    return Tree(
        nodes=records(size * width, NODE).reshape(size, width),
        candidates=np.zeros((size, width + 2, words), np.int64),
        levels=records(size, LEVEL),
        options=records(size * width, OPTION).reshape(size, width),
        earlier=np.zeros((width, words), np.int64),
        later=np.zeros((width, words), np.int64),
        tallies=records(size, TALLY),
        fits=records(size * width, FIT).reshape(size, width),
        excess=np.zeros((width, size)),
        tolls=np.zeros(width),
        bookings=records(fleet, BOOKING),
        sorted=np.zeros(size, np.uint32),
        cursor=records(1, CURSOR),
    )


@inlined
def share_of(part: float, whole: float) -> float:
    """Kept from 0 to 1."""
    return min(max(part, 0.0) / (whole + 1e-300), 1.0)


@inlined
def bit_of(city: int) -> int:
    return 1 << (city & (WORD - 1))


@inlined
def is_candidate(tree: Tree, depth: int, slot: int, city: int) -> bool:
    return tree.candidates[depth, slot, city // WORD] & bit_of(city) != 0


@inlined
def open_slots(tables: Tables, tree: Tree, depth: int) -> int:
    """No slot from here on is open."""
    idle = 1 if tables.all_alike else len(tables.routes)
    return min(len(tables.cities) + tree.levels[depth].busy + idle, tree.nodes.shape[1])


@inlined
def is_open(tables: Tables, tree: Tree, depth: int, slot: int) -> bool:
    """Whether a stop may go before this node. Of idle routes that are alike, the first counts."""
    if slot < len(tables.cities):
        return bool(tree.nodes[depth, slot].next != NOWHERE)
    twin = tables.routes[slot - len(tables.cities)].twin
    return bool(twin == slot or tree.nodes[depth, twin].previous >= tables.anchors)


@inlined
def leaf_depth(tables: Tables) -> int:
    return len(tables.cities) - tables.anchors
