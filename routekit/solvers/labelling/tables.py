"""The problem as the kernels read it, for plans that end by a given horizon."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.core.arrays import DEPOT, Flags, Floats
from routekit.core.problem import Problem
from routekit.search.compiled import FloatRow, FloatTable
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, usable_arcs
from routekit.solvers.bounds.paths import pass_through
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


def numbering(problem: Problem) -> list[int]:
    return [DEPOT, *(city for city in problem.precedence.order if city != DEPOT)]


def build_tables(problem: Problem, times: HeadsAndTails, horizon: float, routes: int) -> Tables:
    """`routes` is a guess at how many salesmen leave. It only steers the multipliers."""
    order, arrive = numbering(problem), problem.arrive
    pairs = np.ix_(order, order)
    precedes, service = problem.precedence.precedes[pairs], problem.service[order]
    usable = usable_arcs(problem, times, horizon)
    step = np.where(usable, problem.matrix, np.inf)[pairs] + service
    lag = np.tile(service, (problem.size, 1)) if arrive else step.copy()
    multipliers = tuned_multipliers(step, routes)
    edge, unit = on_grid(multipliers.edge)
    step[DEPOT, DEPOT] = 0.0  # Staying idle.
    ways = step.copy()
    pass_through(ways, np.zeros(problem.size), problem.size, DEPOT + 1, problem.size)
    return Tables(
        ancestors=_sets(precedes.T),
        roads=_sets(np.isfinite(step)),
        step=step,
        lag=lag,
        reach=np.ascontiguousarray(np.where(precedes.T, np.inf, ways)),
        chain=_chains(precedes, lag.min(axis=0)),
        head=times.head[order],
        tail=times.tail[order],
        reduced=step + multipliers.best[1],
        edge=edge,
        unit=unit,
        refund=multipliers.best.sum(axis=0),
        noise=MULTIPLIER_NOISE * float(np.abs(multipliers.best).max()),
        arrive=arrive,
    )


def _sets(rows: Flags) -> Any:
    return (rows.astype(np.int64) << np.arange(len(rows))).sum(axis=1)


def _chains(precedes: Flags, least_lag: Floats) -> Floats:
    chain = np.zeros(precedes.shape)
    for via in np.flatnonzero(precedes.any(axis=0) & precedes.any(axis=1)):
        through = np.where(precedes[:, via], chain[:, via] + least_lag[via], 0.0)
        np.maximum(chain, through[:, None], out=chain, where=precedes[via])
    return chain
