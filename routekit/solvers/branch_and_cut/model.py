"""The rows and columns of the programme, and the bound that any duals give.

A column says how often one salesman drives one road, either way. The first rows hold each
salesman's time to the makespan. Every other row counts crossings of the borders of some sets.
"""

from __future__ import annotations

from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.core.gaps import ROUNDING_NOISE
from routekit.search.compiled import FloatRow, FloatTable, IndexTable, entry, inlined, kernel
from routekit.search.compiled.bits import count_members
from routekit.solvers.branch_and_cut.simplex import (
    ROWS,
    VARIABLES,
    IntRow,
    Programme,
    add_variable,
    close_row,
    put,
)

Counts = Annotated[Any, np.int8, 3]
FloatCube = Annotated[Any, np.float64, 3]
IntTable = Annotated[Any, np.int64, 2]

MAKESPAN = 0
"""The first variable."""
NO_ROAD = -1
# Bit 0 of a label marks the set whose border counts negatively.
MINUS, PLUS = 1, 2


class Model(NamedTuple):
    times: FloatTable
    """[a, b]: the road, and half the service at each end."""
    tie_breaks: FloatCube
    least: Counts
    """[salesman, a, b] with a < b, like `most`: the limits of a column at this node."""
    most: Counts
    road: IntTable
    """[variable]: its salesman, a and b; NO_ROAD for the makespan and the slacks."""
    labels: IndexTable
    """[row, city]: a bit for each of the row's sets that holds the city."""
    whose: IntRow
    """Per row, the salesman that it counts, or their number if it counts all."""
    floor: FloatRow
    """Per row, its least value."""
    recent: FloatCube
    """A running mean of this node's solutions."""
    tolls: FloatCube
    reduced: FloatCube
    """What driving a road once adds to the bound, at least."""


@inlined
def _is_equation(model: Model, row: int) -> bool:
    """After a time and a departure for each salesman come the two roads at each stop."""
    return 0 <= row - 2 * len(model.most) < len(model.times) - 1


@inlined
def crossings(one: int, other: int) -> int:
    """A row's coefficient for a road between cities with these labels."""
    differ = one ^ other
    return int(count_members(differ) - 2 * (differ & MINUS))


@inlined
def _put_entry(lp: Programme, model: Model, row: int, variable: int) -> None:
    salesman, whose, fleet = model.road[variable, 0], model.whose[row], len(model.most)
    if salesman != NO_ROAD and whose in (salesman, fleet):
        a, b = model.road[variable, 1], model.road[variable, 2]
        if row < fleet:
            put(lp, row, variable, -model.times[a, b])
        elif model.labels[row, a] != model.labels[row, b]:
            put(lp, row, variable, float(crossings(model.labels[row, a], model.labels[row, b])))


@kernel
def add_row(lp: Programme, model: Model) -> None:
    """Add the next row, as `labels`, `whose` and `floor` state it."""
    row = lp.count[ROWS]
    lp.row_size[row] = 0
    if row < len(model.most):
        put(lp, row, MAKESPAN, 1.0)
    for variable in range(lp.count[VARIABLES]):
        _put_entry(lp, model, row, variable)
    model.road[lp.count[VARIABLES], 0] = NO_ROAD
    close_row(lp, model.floor[row], model.floor[row] if _is_equation(model, row) else inf)


@entry
def extend(lp: Programme, model: Model, roads: IntTable, rows: int) -> None:
    """Add these columns, and then the stated rows up to that number."""
    if lp.count[VARIABLES] == MAKESPAN:
        model.road[add_variable(lp, 1.0, 0.0, inf), 0] = NO_ROAD
    for at in range(len(roads)):
        salesman, a, b = roads[at, 0], roads[at, 1], roads[at, 2]
        least, most = float(model.least[salesman, a, b]), float(model.most[salesman, a, b])
        variable = add_variable(lp, model.tie_breaks[salesman, a, b], least, most)
        model.road[variable, 0], model.road[variable, 1], model.road[variable, 2] = salesman, a, b
        for row in range(lp.count[ROWS]):
            _put_entry(lp, model, row, variable)
    while lp.count[ROWS] < rows:
        add_row(lp, model)


@inlined
def _at_most(term: float) -> float:
    """Less what rounding can add to a sum on this term's account."""
    return term - ROUNDING_NOISE * abs(term)


@kernel
def _charge(model: Model, row: int, dual: float) -> None:
    """Spread a row's dual over the roads. A road's toll is that of its two directions together."""
    labels, tolls = model.labels[row], model.tolls[model.whose[row]]
    for a in range(len(labels)):
        if labels[a]:
            label, line = labels[a], tolls[a]
            for b in range(len(labels)):
                share = 0.5 if labels[b] else 1.0
                line[b] += _at_most(-dual * share * crossings(label, labels[b]))


@entry
def safe_value(lp: Programme, model: Model) -> float:
    """A lower bound on the makespan at this node, over all roads. It also fills `reduced`."""
    fleet, size, tolls = len(model.most), len(model.times), model.tolls
    for salesman in range(fleet + 1):
        for a in range(size):
            for b in range(size):
                tolls[salesman, a, b] = 0.0
    weights = 0.0
    for salesman in range(fleet):
        weights += max(lp.certificate[salesman], 0.0)
    scale, value = 1.0 / max(weights, 1.0), 0.0
    for row in range(fleet, lp.count[ROWS]):
        dual = scale * lp.certificate[row]
        if dual > 0 or (dual < 0 and _is_equation(model, row)):
            value += _at_most(dual * model.floor[row])
            _charge(model, row, dual)
    for salesman in range(fleet):
        weight = scale * max(lp.certificate[salesman], 0.0)
        for a in range(size):
            for b in range(a + 1, size):
                reduced = 0.0
                if model.most[salesman, a, b]:
                    reduced = _at_most(weight * model.times[a, b])
                    reduced += tolls[salesman, a, b] + tolls[salesman, b, a]
                    reduced += tolls[fleet, a, b] + tolls[fleet, b, a]
                    limits = model.least if reduced >= 0 else model.most
                    value += _at_most(reduced * limits[salesman, a, b])
                model.reduced[salesman, a, b] = reduced
    return value
