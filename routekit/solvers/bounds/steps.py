"""Subgradient steps over a few candidate roads. They only choose prices, and prove nothing."""

from typing import NamedTuple

import numpy as np

from routekit.search.compiled import FloatRow, IndexRow, entry, inlined, kernel, stay_out_of_line

MOMENTUM = 0.8


class Climb(NamedTuple):
    # Per candidate road.
    origin: IndexRow
    target: IndexRow
    time: FloatRow
    priced: FloatRow
    crossing: IndexRow
    """The roads that still join two different trees."""
    # Per city.
    before: FloatRow
    after: FloatRow
    leaving: FloatRow
    entering: FloatRow
    leaving_drift: FloatRow
    """A running mean of how often the city is left, less 1."""
    entering_drift: FloatRow
    key: FloatRow
    leader: IndexRow
    lightest: IndexRow
    forest: IndexRow
    picked: IndexRow


@entry
def take_steps(climb: Climb, routes: int, steps: int, length: float, decay: float) -> None:
    """Where `leaving` is `entering`, the one price gets both moves."""
    size = len(climb.before)
    for _ in range(steps):
        for city in range(size):
            climb.leaving_drift[city] = MOMENTUM * climb.leaving_drift[city] - 1.0
            climb.entering_drift[city] = MOMENTUM * climb.entering_drift[city] - 1.0
        _count_forest(climb, _span(climb), routes)
        _count_ends(climb, climb.before, climb.entering, climb.entering_drift, routes)
        _count_ends(climb, climb.after, climb.leaving, climb.leaving_drift, routes)
        for city in range(size):
            climb.leaving[city] += length * climb.leaving_drift[city]
            climb.entering[city] += length * climb.entering_drift[city]
        length *= decay


@kernel
def _count_forest(climb: Climb, edges: int, routes: int) -> None:
    leaving, entering = climb.leaving_drift, climb.entering_drift
    for edge in range(edges):
        road = climb.forest[edge]
        climb.key[edge] = -climb.priced[road]
        leaving[climb.origin[road]] += 1.0
        entering[climb.target[road]] += 1.0
    surplus = edges - (len(leaving) - routes)
    if surplus > 0:
        _pick_least(climb.key, edges, climb.picked, surplus)
        for rank in range(surplus):
            road = climb.forest[climb.picked[rank]]
            leaving[climb.origin[road]] -= 1.0
            entering[climb.target[road]] -= 1.0


@kernel
def _count_ends(climb: Climb, time: FloatRow, price: FloatRow, drift: FloatRow, count: int) -> None:
    stay_out_of_line()
    for city in range(len(time)):
        climb.key[city] = time[city] + price[city]
    _pick_least(climb.key, len(time), climb.picked, count)
    for rank in range(count):
        drift[climb.picked[rank]] += 1.0


@kernel
def _pick_least(key: FloatRow, size: int, picked: IndexRow, count: int) -> None:
    stay_out_of_line()
    for item in range(size):
        if item < count or key[item] < key[picked[count - 1]]:
            rank = item if item < count else count - 1
            while rank and key[item] < key[picked[rank - 1]]:
                picked[rank] = picked[rank - 1]
                rank -= 1
            picked[rank] = item


@kernel
def _span(climb: Climb) -> int:
    """Boruvka's minimal forest, which needs no sorting. Returns its number of edges."""
    stay_out_of_line()
    origin, target, leader = climb.origin, climb.target, climb.leader
    for road in range(len(origin)):
        prices = climb.leaving[origin[road]] + climb.entering[target[road]]
        climb.priced[road], climb.crossing[road] = climb.time[road] + prices, road
    for city in range(len(leader)):
        leader[city] = city
    edges, joined, crossing = 0, -1, len(origin)
    while edges > joined:
        joined, crossing = edges, _find_lightest(climb, crossing)
        for city in range(len(leader)):
            if climb.key[city] < np.inf:
                road = climb.lightest[city]
                a, b = _find(leader, origin[road]), _find(leader, target[road])
                if a != b:
                    leader[a], climb.forest[edges] = b, road
                    edges += 1
        for city in range(len(leader)):
            leader[city] = _find(leader, city)
    return edges


@kernel
def _find_lightest(climb: Climb, count: int) -> int:
    """Each tree's lightest road out. Returns how many roads still cross."""
    stay_out_of_line()
    key, lightest, leader, crossing = climb.key, climb.lightest, climb.leader, climb.crossing
    origin, target, priced = climb.origin, climb.target, climb.priced
    for city in range(len(key)):
        key[city] = np.inf
    kept = 0
    for index in range(count):
        road = crossing[index]
        crossing[kept] = road
        kept += leader[origin[road]] != leader[target[road]]
    for index in range(kept):
        road = crossing[index]
        a, b, weight = leader[origin[road]], leader[target[road]], priced[road]
        if weight < key[a]:
            key[a], lightest[a] = weight, road
        if weight < key[b]:
            key[b], lightest[b] = weight, road
    return kept


@inlined
def _find(leader: IndexRow, city: int) -> int:
    while leader[city] != city:
        leader[city] = leader[leader[city]]
        city = leader[city]
    return city
