"""Finding rows that every plan keeps and the programme's solution does not."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from routekit.search.compiled import FloatRow, entry, inlined, kernel
from routekit.solvers.branch_and_cut.model import MINUS, NO_ROAD, PLUS, Model, add_row, crossings
from routekit.solvers.branch_and_cut.simplex import ROWS, VARIABLES, IntRow, Programme

END = -1
USED = 1e-6
VIOLATION = 0.02
NESTED_CUTS = 4
# The weight of recent solutions against the last, and a capacity that favours short borders.
SMOOTHING = 0.8
CREEP = 0.01
# A label has 32 bits, of which two are taken.
MAX_TEETH = 29


class Network(NamedTuple):
    """The roads that a solution uses. Arcs `2i` and `2i + 1` are one road's two directions."""

    first: IntRow
    following: IntRow
    head: IntRow
    flow: FloatRow
    capacity: FloatRow
    spare: FloatRow
    degree: FloatRow
    done: IntRow
    reached_by: IntRow
    queue: IntRow


def empty_network(cities: int, roads: int) -> Network:
    first, done, reached_by, queue = np.zeros((4, cities), np.int64)
    following, head = np.zeros((2, 2 * roads), np.int64)
    flow, capacity, spare = np.zeros((3, 2 * roads))
    degree = np.zeros(cities)
    return Network(first, following, head, flow, capacity, spare, degree, done, reached_by, queue)


@inlined
def _join(net: Network, tail: int, head: int, arc: int) -> None:
    net.head[arc], net.following[arc], net.capacity[arc] = head, net.first[tail], 0.0
    net.first[tail], net.flow[arc] = arc, 0.0


@kernel
def _lay_out(lp: Programme, model: Model, net: Network, whose: int, smoothly: bool) -> int:
    """Returns the number of arcs."""
    for city in range(len(net.first)):
        net.first[city], net.degree[city], net.done[city] = END, 0.0, city == 0
    arcs = 0
    for variable in range(lp.count[VARIABLES]):
        salesman, flow = model.road[variable, 0], lp.value[variable]
        if salesman == NO_ROAD or (whose < len(model.most) and whose != salesman):
            continue
        a, b = model.road[variable, 1], model.road[variable, 2]
        mixed = flow + smoothly * SMOOTHING * (model.recent[salesman, a, b] - flow)
        creep = CREEP if smoothly and lp.upper[variable] else 0.0
        if flow + mixed + creep < USED:
            continue
        arc = net.first[a]
        while arc != END and net.head[arc] != b:
            arc = net.following[arc]
        if arc == END:
            arc, arcs = arcs, arcs + 2
            _join(net, a, b, arc)
            _join(net, b, a, arc + 1)
        net.flow[arc] = net.flow[arc ^ 1] = net.flow[arc] + flow
        net.capacity[arc] = net.capacity[arc ^ 1] = net.capacity[arc] + mixed + creep
        net.degree[a] += mixed
        net.degree[b] += mixed
    return arcs


@kernel
def _spread(net: Network, source: int) -> int:
    """Search along spare capacity. Returns the first city reached that is done, or END."""
    for city in range(len(net.first)):
        net.reached_by[city] = END
    net.queue[0], net.reached_by[source] = source, 0
    at, queued = 0, 1
    while at < queued:
        arc = net.first[net.queue[at]]
        at += 1
        while arc != END:
            city = net.head[arc]
            if net.spare[arc] > USED and net.reached_by[city] == END:
                net.reached_by[city] = arc
                if net.done[city]:
                    return int(city)
                net.queue[queued] = city
                queued += 1
            arc = net.following[arc]
    return END


@kernel
def _push(net: Network, source: int, missing: float) -> float:
    """Send that much to the cities done. Returns what is left; `reached_by` then has its side."""
    while missing > VIOLATION:
        sink = _spread(net, source)
        if sink == END:
            break
        flow, city = missing, sink
        while city != source:
            flow = min(flow, net.spare[net.reached_by[city]])
            city = net.head[net.reached_by[city] ^ 1]
        missing, city = missing - flow, sink
        while city != source:
            net.spare[net.reached_by[city]] -= flow
            net.spare[net.reached_by[city] ^ 1] += flow
            city = net.head[net.reached_by[city] ^ 1]
    return missing


@inlined
def _has_room(lp: Programme) -> bool:
    return bool(lp.count[ROWS] < len(lp.slack) and lp.count[VARIABLES] < len(lp.value))


@kernel
def _add_if_violated(lp: Programme, model: Model, net: Network, arcs: int) -> None:
    row, total = lp.count[ROWS], 0.0
    labels = model.labels[row]
    for arc in range(0, arcs, 2):
        total += net.flow[arc] * crossings(labels[net.head[arc]], labels[net.head[arc + 1]])
    if total < model.floor[row] - VIOLATION:
        add_row(lp, model)


@inlined
def _leaves(net: Network, arc: int) -> bool:
    """Whether it leads out of the cities reached."""
    return bool(net.reached_by[net.head[arc ^ 1]] != END and net.reached_by[net.head[arc]] == END)


@kernel
def _add_rings(lp: Programme, model: Model, net: Network, arcs: int, whose: int, city: int) -> None:
    """Whoever visits a city crosses twice the border of any set of stops around it."""
    for arc in range(arcs):
        net.spare[arc] = net.capacity[arc]
    missing, everyone = net.degree[city], whose == len(model.most)
    for _ in range(NESTED_CUTS):
        missing = _push(net, city, missing)
        if missing <= VIOLATION or not _has_room(lp):
            return
        row = lp.count[ROWS]
        for other in range(len(net.first)):
            model.labels[row, other] = 0 if net.reached_by[other] == END else PLUS
        if not everyone:
            model.labels[row, city] |= MINUS
        model.whose[row], model.floor[row] = whose, 2.0 if everyone else 0.0
        _add_if_violated(lp, model, net, arcs)
        # With this border opened, the next cut lies further out.
        opened = False
        for arc in range(arcs):
            if _leaves(net, arc):
                net.spare[arc], opened = 2.0, True
        if not opened:
            return


@inlined
def _busiest(net: Network) -> int:
    chosen, largest = END, VIOLATION
    for city in range(len(net.first)):
        if not net.done[city] and net.degree[city] > largest + USED:
            chosen, largest = city, net.degree[city]
    return chosen


@kernel
def _label_blossom(model: Model, net: Network, arcs: int, row: int) -> int:
    """Take the cities reached as a handle, and the whole roads out of it as teeth: how many."""
    labels, teeth = model.labels[row], 0
    for city in range(len(labels)):
        labels[city] = 0
    for arc in range(arcs):
        inner, outer = net.head[arc ^ 1], net.head[arc]
        if _leaves(net, arc) and inner > 0 and outer > 0 and net.flow[arc] > 1 - USED:
            labels[outer] += 1
    for city in range(len(labels)):
        # Teeth may not meet, so a city where two would goes into the handle.
        labels[city] = PLUS if net.reached_by[city] != END or labels[city] > 1 else 0
    for arc in range(arcs):
        inner, outer = net.head[arc ^ 1], net.head[arc]
        is_free = labels[inner] == PLUS and labels[outer] == 0 and inner > 0 and outer > 0
        if is_free and net.flow[arc] > 1 - USED and teeth < MAX_TEETH:
            teeth += 1
            labels[inner] |= PLUS << teeth
            labels[outer] |= PLUS << teeth
    return teeth


@kernel
def _add_blossoms(lp: Programme, model: Model, net: Network, arcs: int) -> None:
    """Each component of the fractional roads is tried as the handle of a comb."""
    fleet, size = len(model.most), len(net.first)
    for city in range(size):
        net.done[city] = False
    for arc in range(arcs):
        net.spare[arc] = net.flow[arc] if net.flow[arc] < 1 - USED else 0.0
    for source in range(size):
        if net.done[source] or not _has_room(lp):
            continue
        _spread(net, source)
        members = 0
        for city in range(size):
            if net.reached_by[city] != END:
                net.done[city], members = True, members + 1
        row = lp.count[ROWS]
        teeth = _label_blossom(model, net, arcs, row) if members > 2 else 0
        if teeth >= 3 and teeth % 2:
            model.whose[row], model.floor[row] = fleet, 3 * teeth + 1
            _add_if_violated(lp, model, net, arcs)


@entry
def add_cuts(lp: Programme, model: Model, net: Network, smoothly: bool) -> int:
    """Returns how many were added. Smoothing finds cuts that last longer, but may miss some."""
    before, fleet = lp.count[ROWS], len(model.most)
    for whose in range(fleet, -1 if fleet > 1 else 0, -1):
        arcs = _lay_out(lp, model, net, whose, smoothly)
        # A set that fails a city would fail any busier one in it. So the cities done count as
        # the depot, which keeps the flows short.
        city = _busiest(net)
        while city != END:
            _add_rings(lp, model, net, arcs, whose, city)
            net.done[city] = True
            city = _busiest(net)
        if whose == fleet:
            _add_blossoms(lp, model, net, arcs)
    return int(lp.count[ROWS] - before)
