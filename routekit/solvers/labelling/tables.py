"""The problem as the kernels read it, for plans that end by a given horizon."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT, Flags, Floats
from routekit.core.problem import Problem
from routekit.search.compiled import FloatRow, FloatTable
from routekit.solvers.bounds.arcs import usable_arcs
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails
from routekit.solvers.labelling.grid import Keys, on_grid
from routekit.solvers.labelling.prices import Prices, tune

# Sums of up to 128 legs err by less than this share of the largest price.
PRICE_NOISE = 1e-11


class Tables(NamedTuple):
    """Cities are renumbered so that each comes after those that precede it."""

    ancestors: Annotated[Any, np.int64, 1]
    roads: Annotated[Any, np.int64, 1]
    """Per city, the set of those that may come next, the depot included."""
    step: FloatTable
    """[origin, city]: travel and service; inf on a road that is closed or ruled out."""
    lag: FloatTable
    """[origin, city]: the least time from the city's release to its being done."""
    reach: FloatTable
    """[origin, city]: the least time until the same salesman has done the city."""
    chain: FloatTable
    """[ancestor, city]: the least time from the one being done to the other's release."""
    head: FloatRow
    tail: FloatRow
    priced: FloatTable
    """[origin, city]: the step and the price of entering the city."""
    edge: Keys
    unit: float
    refund: FloatRow
    """Per city, the prices that every plan pays there."""
    noise: float
    arrive: bool


def numbering(problem: Problem) -> list[int]:
    return [DEPOT, *(city for city in problem.precedence.order if city != DEPOT)]


def build_tables(
    problem: Problem, heads_tails: HeadsAndTails, horizon: float, routes: int
) -> Tables:
    """`routes` is a guess at how many salesmen leave. It steers the prices and no more."""
    order, arrive = numbering(problem), problem.rule == "arrive"
    pairs = np.ix_(order, order)
    precedes, service = problem.precedence.precedes[pairs], problem.service[order]
    usable = usable_arcs(problem, heads_tails, horizon)
    step = np.where(usable, problem.matrix, np.inf)[pairs] + service
    lag = np.tile(service, (problem.size, 1)) if arrive else step.copy()
    prices = _tuned_prices(step, routes)
    edge, unit = on_grid(prices.edge)
    step[DEPOT, DEPOT] = 0.0  # Staying idle.
    return Tables(
        ancestors=_sets(precedes.T),
        roads=_sets(np.isfinite(step)),
        step=step,
        lag=lag,
        reach=np.ascontiguousarray(np.where(precedes.T, np.inf, _shortest_ways(step))),
        chain=_chains(precedes, lag.min(axis=0)),
        head=heads_tails.head[order],
        tail=heads_tails.tail[order],
        priced=step + prices.best[1],
        edge=edge,
        unit=unit,
        refund=prices.best.sum(axis=0),
        noise=PRICE_NOISE * float(np.abs(prices.best).max()),
        arrive=arrive,
    )


def _sets(rows: Flags) -> Any:
    return (rows.astype(np.int64) << np.arange(len(rows))).sum(axis=1)


def _shortest_ways(step: Floats) -> Floats:
    ways = step.copy()
    for via in range(1, len(step)):
        np.minimum(ways, ways[:, via, None] + ways[via], out=ways)
    return ways


def _chains(precedes: Flags, least_lag: Floats) -> Floats:
    chain = np.zeros(precedes.shape)
    for via in np.flatnonzero(precedes.any(axis=0) & precedes.any(axis=1)):
        through = np.where(precedes[:, via], chain[:, via] + least_lag[via], 0.0)
        np.maximum(chain, through[:, None], out=chain, where=precedes[via])
    return chain


def _tuned_prices(step: Floats, routes: int) -> Prices:
    size, legs = len(step), step[np.isfinite(step)]
    now, best, excess, drift = np.zeros((4, 2, size))
    members, link = np.zeros((2, size), np.uint32)
    prices = Prices(
        step, np.zeros_like(step), now, best, excess, drift, members, link, np.zeros(size)
    )
    tune(prices, routes, float(legs.mean()) if legs.size else 0.0)
    return prices
