"""What the kernels read, and one thread's path from the root to the plan in hand."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.search.compiled import FloatTable, IndexRow, IndexTable, inlined, record, records

_TIME, _INDEX = np.float64, np.uint16
WORD = 64

# relatives[before:after] are a city's predecessors, and relatives[after:end] its successors.
CITY = record(service=_TIME, outside_leg=_TIME, before=np.uint32, after=np.uint32, end=np.uint32)
# The nodes are the cities, then one end per route. A slot is named by the node that follows it.
NODE = record(
    head=_TIME,
    tail=_TIME,
    release=_TIME,
    leg=_TIME,  # The least time from the previous node, through whatever may still come between.
    lag=_TIME,  # The least time from release to arrival.
    previous=_INDEX,
    next=_INDEX,  # The depot, while a city is unrouted.
    city=_INDEX,  # The depot, for the end of a route.
    in_order=_INDEX,  # Not about this node: the city at this place of a topological order.
)
LEVEL = record(work=_TIME, city=np.int64, tried=np.int64, options=np.int64, busy=np.int64)
TALLY = record(head=_TIME, tail=_TIME, effort=_TIME, timed=np.bool_)
OPTION = record(length=_TIME, slot=np.int64)
CURSOR = record(depth=np.int64, floor=np.int64, nodes=np.int64)

Sets = Annotated[Any, np.int64, 2]
"""Sets of cities, as [node, word of bits]."""


class Tables(NamedTuple):
    cities: Annotated[Any, CITY, 1]
    relatives: IndexRow
    direct: FloatTable
    path: FloatTable
    """The shortest way, with the service of the cities passed, and not through the depot."""
    drive: FloatTable
    """The shortest way in travel alone."""
    nearest_origins: IndexTable
    total_service: float
    """Of all cities, also those outside the core, as `salesmen` counts those who serve them."""
    salesmen: int
    arrive: bool


class Tree(NamedTuple):
    """The first four are indexed by depth, which is the number of routed cities."""

    nodes: Annotated[Any, NODE, 2]
    candidates: Annotated[Any, np.int64, 3]
    """Per slot, the set of cities that may still go into it."""
    levels: Annotated[Any, LEVEL, 1]
    options: Annotated[Any, OPTION, 2]
    earlier: Sets
    """Per node, itself and the cities that must be done before it."""
    later: Sets
    tallies: Annotated[Any, TALLY, 1]
    sorted: IndexRow
    cursor: Annotated[Any, CURSOR, 1]


def new_tree(size: int, fleet: int) -> Tree:
    width, words = size + fleet, size // WORD + 1
    return Tree(
        nodes=records(size * width, NODE).reshape(size, width),
        candidates=np.zeros((size, width, words), np.int64),
        levels=records(size, LEVEL),
        options=records(size * width, OPTION).reshape(size, width),
        earlier=np.zeros((width, words), np.int64),
        later=np.zeros((width, words), np.int64),
        tallies=records(size, TALLY),
        sorted=np.zeros(size, np.uint32),
        cursor=records(1, CURSOR),
    )


@inlined
def bit_of(city: int) -> int:
    return 1 << (city & (WORD - 1))


@inlined
def is_candidate(tree: Tree, depth: int, slot: int, city: int) -> bool:
    return tree.candidates[depth, slot, city // WORD] & bit_of(city) != 0


@inlined
def open_slots(tables: Tables, tree: Tree, depth: int) -> int:
    """Where the nodes with a slot end. Given `all_alike`, only the first idle route counts."""
    return min(len(tables.cities) + tree.levels[depth].busy + 1, tree.nodes.shape[1])
