"""The problem as the kernels read it, for plans that end by a given horizon."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT, Flags, Floats
from routekit.search.compiled import FloatRow, FloatTable
from routekit.solvers.labelling.network import Network, shortest_ways
from routekit.solvers.labelling.trees import Keys, on_grid, tuned_multipliers

# Sums of up to 128 legs err by less than this share of the largest multiplier.
MULTIPLIER_NOISE = 1e-11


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
    reduced: FloatTable
    """[origin, city]: the step and the multiplier of entering the city."""
    edge: Keys
    unit: float
    refund: FloatRow
    """Per city, the multipliers that every plan pays there."""
    noise: float
    arrive: bool
    timed: bool
    """Whether the rest matters."""
    due: FloatRow
    not_before: FloatRow
    holders: Annotated[Any, np.int64, 1]
    """The cities that a delay follows. A label remembers when they were done."""
    delay: FloatTable


def build_tables(network: Network, routes: int) -> Tables:
    """`routes` is a guess at how many salesmen leave. It only steers the multipliers."""
    step, precedes, delay = network.step.copy(), network.precedes, network.delay
    lag = np.tile(network.service, (len(step), 1)) if network.arrive else step.copy()
    multipliers = tuned_multipliers(step, routes)
    edge, unit = on_grid(multipliers.edge)
    step[DEPOT, DEPOT] = 0.0  # Staying idle.
    return Tables(
        ancestors=_sets(precedes.T),
        roads=_sets(np.isfinite(step)),
        step=step,
        lag=lag,
        reach=np.ascontiguousarray(np.where(precedes.T, np.inf, shortest_ways(step))),
        chain=_chains(precedes, lag.min(axis=0), delay),
        head=network.head,
        tail=network.tail,
        reduced=step + multipliers.best[1],
        edge=edge,
        unit=unit,
        refund=multipliers.best.sum(axis=0),
        noise=MULTIPLIER_NOISE * float(np.abs(multipliers.best).max()),
        arrive=network.arrive,
        timed=network.timed,
        due=network.due,
        not_before=network.not_before,
        holders=np.flatnonzero(delay.any(axis=1)),
        delay=delay,
    )


def _sets(rows: Flags) -> Any:
    return (rows.astype(np.int64) << np.arange(len(rows))).sum(axis=1)


def _chains(precedes: Flags, least_lag: Floats, delay: Floats) -> Floats:
    chain = delay.copy()
    for via in np.flatnonzero(precedes.any(axis=0) & precedes.any(axis=1)):
        through = (chain[:, via] + least_lag[via])[:, None] + delay[via]
        np.maximum(chain, through, out=chain, where=precedes[:, via, None] & precedes[via])
    return chain
