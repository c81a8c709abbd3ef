"""Lagrangian prices under which a spanning tree comes close to a plan."""

from typing import NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.search.compiled import FloatRow, FloatTable, IndexRow, entry, kernel

LEAVING, ENTERING = 0, 1
LAST_STRIDE_SHARE = 1e-5
MOMENTUM = 0.7


class Prices(NamedTuple):
    step: FloatTable
    edge: FloatTable
    """The cheaper direction between two cities, prices included. Row 0 is the way home."""
    now: FloatTable
    """[LEAVING or ENTERING, city], as are the rest."""
    best: FloatTable
    excess: FloatTable
    drift: FloatTable
    members: IndexRow
    link: IndexRow
    distance: FloatRow


@kernel
def spanning_tree(prices: Prices) -> float:
    """Prim's tree over all cities. Leaves each one's parent in `link`."""
    members, distance, count = prices.members, prices.distance, len(prices.step) - 1
    for index in range(count):
        members[index], distance[index] = index + 1, np.inf
    total, joined = 0.0, np.uint32(DEPOT)
    while count:
        nearest, least = 0, np.inf
        for index in range(count):
            length = prices.edge[joined, members[index]]
            if length < distance[index]:
                distance[index], prices.link[members[index]] = length, joined
            if distance[index] < least:
                nearest, least = index, distance[index]
        total, joined, count = total + least, members[nearest], count - 1
        members[nearest], distance[nearest] = members[count], distance[count]
    return total


@kernel
def price_edges(prices: Prices, at: FloatTable) -> None:
    for city in range(1, len(prices.step)):
        for other in range(city):
            out = prices.step[city, other] + at[LEAVING, city] + at[ENTERING, other]
            back = prices.step[other, city] + at[LEAVING, other] + at[ENTERING, city]
            cheaper = out if other == DEPOT else min(out, back)
            prices.edge[city, other] = prices.edge[other, city] = cheaper


@kernel
def relax(prices: Prices, routes: int) -> float:
    """The bound on a whole plan. Leaves in `excess` how far each city's degrees are off."""
    step, now, excess, size = prices.step, prices.now, prices.excess, len(prices.step)
    price_edges(prices, now)
    total = spanning_tree(prices)
    first, first_leg = 0, np.inf
    for city in range(1, size):
        excess[LEAVING, city] = excess[ENTERING, city] = -1.0
        total -= now[LEAVING, city] + now[ENTERING, city]
        if step[DEPOT, city] + now[ENTERING, city] < first_leg:
            first, first_leg = city, step[DEPOT, city] + now[ENTERING, city]
    excess[ENTERING, DEPOT] = -routes
    excess[ENTERING, first] += routes
    for city in range(1, size):
        other = prices.link[city]
        out = step[city, other] + now[LEAVING, city] + now[ENTERING, other]
        outward = out <= prices.edge[city, other]
        excess[LEAVING, city if outward else other] += 1.0
        excess[ENTERING, other if outward else city] += 1.0
    return total + routes * (first_leg - now[ENTERING, DEPOT])


@entry
def tune(prices: Prices, routes: int, stride: float) -> None:
    """Subgradient ascent. Any prices give true bounds; good ones give strong bounds."""
    size, record = len(prices.step), -np.inf
    rounds = min(2 * size * size, 4000)
    shrink = LAST_STRIDE_SHARE ** (1 / rounds)
    for _ in range(rounds):
        value = relax(prices, routes)
        if value == np.inf:
            break
        for side in range(2):
            for city in range(size):
                if value > record:
                    prices.best[side, city] = prices.now[side, city]
                push = (1 - MOMENTUM) * prices.excess[side, city]
                prices.drift[side, city] = MOMENTUM * prices.drift[side, city] + push
                prices.now[side, city] += stride * prices.drift[side, city]
        record, stride = max(record, value), stride * shrink
    price_edges(prices, prices.best)
