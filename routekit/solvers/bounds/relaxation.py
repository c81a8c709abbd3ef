"""Routes relaxed to a forest with first and last cities, solved by Prim's tree over all roads."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from math import fsum
from typing import NamedTuple

import numpy as np

from routekit.core.arrays import Flags, Floats, Indices
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel, MetricTravel, is_symmetric
from routekit.search.compiled import FloatRow, FloatTable, IndexRow, entry, kernel, stay_out_of_line
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, releases
from routekit.solvers.bounds.straight import CHORD_NOISE, GLOBE, GRID, NEAREST, UP, Straight

EPSILON = float(np.finfo(float).eps)
TABLE = -1
ROADS_PER_CALL = 3_000_000
# Below this, four terms of the arcsine's series, all positive, miss less than 1e-9 of it.
SHORT_HALF_CHORD = 0.1


class Tree(NamedTuple):
    """By place. Cities join from the last place down; the last is the root and has no edge."""

    city: IndexRow
    parent: IndexRow
    weight: FloatRow


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Some cities, without the bases, numbered from 0. A route takes at least its first city's
    `before`, its legs, its service and its last city's `after`."""

    cities: Indices
    roads: MatrixTravel | Straight
    directed: bool
    """If not, the roads are symmetric, and a city has one multiplier for entering and leaving."""
    before: Floats
    after: Floats
    constant: float
    """What all the routes take together wherever they go."""
    fleet: int

    @property
    def size(self) -> int:
        return len(self.before)

    @property
    def route_counts(self) -> Floats:
        return np.arange(1.0, min(self.fleet, self.size) + 1)


@dataclass(frozen=True, eq=False)
class DualSolution:
    """Some multipliers, their minimal tree, and what they prove."""

    tree: Tree
    leaving: Floats
    entering: Floats
    totals: Floats
    """[k - 1] is at most the total time of exactly k routes, float noise taken off."""


def solve_relaxation(
    relaxation: Relaxation, leaving: Floats, entering: Floats, should_stop: Callable[[], bool]
) -> DualSolution | None:
    tree = minimal_tree(relaxation.roads, leaving, entering, should_stop)
    if tree is None:
        return None
    size, max_routes = relaxation.size, min(relaxation.fleet, relaxation.size)
    # The cheapest forest of k trees is the minimal tree less its k - 1 heaviest edges.
    edges = np.concatenate(([0.0], np.sort(tree.weight[:-1])))
    firsts = np.sort(relaxation.before + entering)[:max_routes]
    lasts = np.sort(relaxation.after + leaving)[:max_routes]
    # Multipliers cancel, so the noise goes with the size of the terms and not with their sum.
    noise = 4 * (size + 8) * EPSILON
    edges, firsts, lasts = (_lowered(terms, noise) for terms in (edges, firsts, lasts))
    multipliers = np.concatenate((leaving, entering))
    fixed = relaxation.constant - multipliers.sum()
    fixed -= noise * (abs(relaxation.constant) + np.abs(multipliers).sum())
    totals = edges.cumsum()[::-1][:max_routes] + (firsts + lasts).cumsum() + fixed
    return DualSolution(tree, leaving.copy(), entering.copy(), totals)


def _lowered(terms: Floats, share: float) -> Floats:
    return terms * (1 - share * np.sign(terms))


def of_all_cities(
    problem: Problem, times: HeadsAndTails, allowed: Flags | None = None
) -> Relaxation:
    """Legs are single roads here. `allowed` may close more of a matrix's roads."""
    cities, stops = np.array(problem.stops), slice(problem.bases, None)
    starts, ends = np.unique(problem.starts)[:, None], np.unique(problem.ends)[:, None]
    out, home = problem.travel(starts, cities), problem.travel(cities, ends)
    if not problem.arrive:
        out = out + releases(problem, times.head)[stops]
    roads: MatrixTravel | Straight
    if isinstance(problem.roads, MetricTravel):
        roads, directed = Straight.of(problem.roads).among(cities), False
    else:
        table = problem.matrix[stops, stops].copy()
        directed = not is_symmetric(table)
        if allowed is not None:
            inner = allowed[stops, stops]
            # With one salesman, precedences close so many roads that direction tells.
            directed |= problem.fleet == 1 and bool(problem.precedence.pairs)
            table[~(inner if directed else inner | inner.T)] = np.inf
            out = np.where(allowed[starts, cities], out, np.inf)
            home = np.where(allowed[cities, ends], home, np.inf)
        roads = MatrixTravel(table)
    before = np.maximum(out.min(axis=0), (times.head - problem.service)[stops])
    after = np.maximum(home.min(axis=0), times.tail[stops])
    service = fsum(problem.service)
    return Relaxation(cities, roads, directed, before, after, service, problem.fleet)


class _Growth(NamedTuple):
    city: IndexRow
    parent: IndexRow
    weight: FloatRow
    offer: FloatRow
    """The reduced cost between each place and the city that joined last."""
    spots: FloatTable
    """[x, y, z or multiplier, place]: moved with the cities, so that loops read them in order."""
    table: FloatTable
    leaving: FloatRow
    entering: FloatRow
    directed: bool
    space: int
    rounding: int
    scale: float


def minimal_tree(
    roads: MatrixTravel | Straight,
    leaving: Floats,
    entering: Floats,
    should_stop: Callable[[], bool],
) -> Tree | None:
    """An edge weighs as its cheaper direction. Closed roads weigh inf. None if stopped.

    Symmetric roads may pass one array of multipliers twice, and coordinates must.
    """
    size = len(leaving)
    tree = Tree(np.arange(size, dtype=np.uint32), np.zeros(size, np.uint32), np.full(size, np.inf))
    tree.parent[:] = size - 1
    if isinstance(roads, Straight):
        spots, table = np.ascontiguousarray(np.vstack((roads.points.T, leaving))), np.empty((0, 0))
        geometry = roads.space, roads.rounding, roads.scale
    else:
        spots, table, geometry = np.empty((0, 0)), roads.matrix, (TABLE, 0, 1.0)
    directed = leaving is not entering
    growth = _Growth(*tree, np.empty(size), spots, table, leaving, entering, directed, *geometry)
    high = size - 1
    while high:
        if should_stop():
            return None
        low = max(0, high - 1 - ROADS_PER_CALL // high)
        grow(growth, low, high)
        high = low
    return tree


@entry
def grow(growth: _Growth, low: int, high: int) -> None:
    for newest in range(high, low, -1):
        if growth.space == TABLE:
            _offers_from_table(growth, newest)
        else:
            _offers_from_points(growth, newest)
        _swap(growth, _take_offers(growth, newest), newest - 1)


@kernel
def _offers_from_table(growth: _Growth, newest: int) -> None:
    stay_out_of_line()
    city, offer, table = growth.city, growth.offer, growth.table
    here, leaving, entering = city[newest], growth.leaving, growth.entering
    for place in range(newest):
        offer[place] = table[here, city[place]] + leaving[here] + entering[city[place]]
    if growth.directed:
        for place in range(newest):
            back = table[city[place], here] + leaving[city[place]] + entering[here]
            offer[place] = back if back < offer[place] else offer[place]


@kernel
def _offers_from_points(growth: _Growth, newest: int) -> None:
    stay_out_of_line()
    spots, offer, scale, rounding = growth.spots, growth.offer, growth.scale, growth.rounding
    x, y, z, multiplier = spots[0, newest], spots[1, newest], spots[2, newest], spots[3, newest]
    on_grid = growth.space == GRID
    for place in range(newest):
        dx, dy, dz = spots[0, place] - x, spots[1, place] - y, spots[2, place] - z
        offer[place] = abs(dx) + abs(dy) if on_grid else math.sqrt(dx * dx + dy * dy + dz * dz)
    if growth.space == GLOBE:
        for place in range(newest):
            offer[place] = _angle(offer[place])
    for place in range(newest):
        time = offer[place] * scale
        if rounding == NEAREST:
            time = np.floor(time + 0.5)
        elif rounding == UP:
            time = np.ceil(time)
        offer[place] = time + multiplier + spots[3, place]


@kernel
def _angle(chord: float) -> float:
    half = (chord - CHORD_NOISE) / 2.0 if chord > CHORD_NOISE else 0.0
    if half > SHORT_HALF_CHORD:
        return 2.0 * math.asin(half if half < 1.0 else 1.0)
    square = half * half
    return 2.0 * half * (1.0 + square * (1 / 6 + square * (3 / 40 + square * (15 / 336))))


@kernel
def _take_offers(growth: _Growth, newest: int) -> int:
    """Returns the place that is now closest to the tree."""
    weight, parent, offer, here = growth.weight, growth.parent, growth.offer, growth.city[newest]
    closest, least = 0, np.inf
    for place in range(newest):
        if offer[place] < weight[place]:
            weight[place], parent[place] = offer[place], here
    for place in range(newest):
        if weight[place] < least:
            closest, least = place, weight[place]
    return closest


@kernel
def _swap(growth: _Growth, a: int, b: int) -> None:
    city, parent, weight, spots = growth.city, growth.parent, growth.weight, growth.spots
    city[a], city[b] = city[b], city[a]
    parent[a], parent[b] = parent[b], parent[a]
    weight[a], weight[b] = weight[b], weight[a]
    for axis in range(spots.shape[0]):
        spots[axis, a], spots[axis, b] = spots[axis, b], spots[axis, a]
