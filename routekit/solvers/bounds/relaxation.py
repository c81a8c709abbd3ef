"""Routes relaxed to a forest, its first cities and its last, and what that proves at any prices."""

from collections.abc import Callable
from dataclasses import dataclass
from math import fsum

import numpy as np

from routekit.core.arrays import DEPOT, Flags, Floats
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel, MetricTravel
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, releases
from routekit.solvers.bounds.spanning import Tree, minimal_tree
from routekit.solvers.bounds.straight import Straight

EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Some cities, without the depot, numbered from 0. A route takes at least its first city's
    `before`, its legs, its service and its last city's `after`."""

    roads: MatrixTravel | Straight
    directed: bool
    """If not, the roads are symmetric, and a city has one price for entering and leaving."""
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
class Certificate:
    tree: Tree
    leaving: Floats
    entering: Floats
    totals: Floats
    """[k - 1] is at most the total time of exactly k routes, float noise taken off."""


def certify(
    relaxation: Relaxation, leaving: Floats, entering: Floats, should_stop: Callable[[], bool]
) -> Certificate | None:
    tree = minimal_tree(relaxation.roads, leaving, entering, should_stop)
    if tree is None:
        return None
    size, most = relaxation.size, min(relaxation.fleet, relaxation.size)
    # The cheapest forest of k trees is the minimal tree less its k - 1 heaviest edges.
    edges = np.concatenate(([0.0], np.sort(tree.weight[:-1])))
    firsts = np.sort(relaxation.before + entering)[:most]
    lasts = np.sort(relaxation.after + leaving)[:most]
    # Prices cancel, so the noise goes with the size of the terms and not with their sum.
    noise = 4 * (size + 8) * EPSILON
    edges, firsts, lasts = (_lowered(terms, noise) for terms in (edges, firsts, lasts))
    prices = np.concatenate((leaving, entering))
    fixed = relaxation.constant - prices.sum()
    fixed -= noise * (abs(relaxation.constant) + np.abs(prices).sum())
    totals = edges.cumsum()[::-1][:most] + (firsts + lasts).cumsum() + fixed
    return Certificate(tree, leaving.copy(), entering.copy(), totals)


def _lowered(terms: Floats, share: float) -> Floats:
    return terms * (1 - share * np.sign(terms))


def of_all_cities(
    problem: Problem, heads_tails: HeadsAndTails, allowed: Flags | None = None
) -> Relaxation:
    """Legs are single roads here. `allowed` may close more of a matrix's roads."""
    cities = np.arange(1, problem.size)
    out, home = problem.travel(DEPOT, cities), problem.travel(cities, DEPOT)
    if problem.rule == "depart":
        out = out + releases(problem, heads_tails.head)[1:]
    roads: MatrixTravel | Straight
    if isinstance(problem.roads, MetricTravel):
        roads, directed = Straight.of(problem.roads).among(cities), False
    else:
        table = problem.matrix[1:, 1:].copy()
        directed = is_directed(table)
        if allowed is not None:
            inner = allowed[1:, 1:]
            # With one salesman, precedences close so many roads that direction tells.
            directed |= problem.fleet == 1 and bool(problem.precedence.pairs)
            table[~(inner if directed else inner | inner.T)] = np.inf
            out = np.where(allowed[DEPOT, 1:], out, np.inf)
            home = np.where(allowed[1:, DEPOT], home, np.inf)
        roads = MatrixTravel(table)
    before = np.maximum(out, (heads_tails.head - problem.service)[1:])
    after = np.maximum(home, heads_tails.tail[1:])
    return Relaxation(roads, directed, before, after, fsum(problem.service), problem.fleet)


def is_directed(table: Floats) -> bool:
    # In strips, since reading a large table by columns misses the cache at every cell.
    strips = (slice(start, start + 64) for start in range(0, len(table), 64))
    return not all(np.array_equal(table[:, strip], table[strip].T) for strip in strips)
