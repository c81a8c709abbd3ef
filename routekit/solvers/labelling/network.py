"""The roads and times that are left to a plan within a horizon, and the same seen backwards."""

from dataclasses import dataclass, replace

import numpy as np

from routekit.core.arrays import DEPOT, Flags, Floats
from routekit.core.gaps import LIMIT_SLACK, ROUNDING_NOISE, generous
from routekit.core.problem import Problem
from routekit.core.rules import DELAYS, NOW, WINDOWS
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, usable_arcs
from routekit.solvers.bounds.paths import pass_through

# Later rounds mostly move a few times by a little.
TIGHTENING_ROUNDS = 6


@dataclass(frozen=True)
class Network:
    """Over `numbering`. The depot is left as the salesmen's start, and reached as their end."""

    step: Floats
    """[origin, city]: travel and service; inf on a road that is closed or ruled out."""
    precedes: Flags
    head: Floats
    due: Floats
    """A city is done no earlier than its head, and no later than it is due."""
    tail: Floats
    outset: float
    """When the salesmen may leave."""
    horizon: float
    service: Floats
    delay: Floats
    """[predecessor, city]"""
    not_before: Floats
    arrive: bool = False
    timed: bool = True
    """Whether there are windows, delays or a `now`."""


def numbering(problem: Problem) -> list[int]:
    """The start, then the stops, each after those that precede it."""
    return [problem.starts[0], *(c for c in problem.precedence.order if c >= problem.bases)]


def network_of(problem: Problem, times: HeadsAndTails, horizon: float) -> Network:
    order, man = numbering(problem), problem.team[0]
    horizon = min(horizon, generous(man.latest))
    travel = np.where(usable_arcs(problem, times, horizon), problem.matrix, np.inf)
    step = travel[np.ix_(order, [man.end, *order[1:]])] + problem.service[order]
    step[DEPOT, DEPOT] = np.inf
    precedes = problem.precedence.precedes.copy()
    for place, city in enumerate(man.first):
        precedes[city, np.setdiff1d(problem.stops, man.first[: place + 1])] = True
    delay = np.zeros_like(travel)
    for pair, time in problem.precedence.delay.items():
        delay[pair] = time
    outset = man.earliest if man.first else max(man.earliest, problem.now)
    return Network(
        step=step,
        precedes=precedes[np.ix_(order, order)],
        head=np.maximum(times.head, problem.earliest + problem.service)[order],
        due=_due_times(problem)[order],
        tail=times.tail[order],
        outset=outset if problem.stops else 0.0,
        horizon=horizon,
        service=problem.service[order],
        delay=delay[np.ix_(order, order)],
        not_before=problem.not_before[order],
        arrive=problem.arrive,
        timed=any(rule.is_used(problem) for rule in (WINDOWS, DELAYS, NOW)),
    )


def _due_times(problem: Problem) -> Floats:
    """A long service must not widen a window's slack: a late label could dominate the others."""
    is_exact = problem.integral and problem.longest_makespan < 2**53
    noise = 0.0 if is_exact else ROUNDING_NOISE
    return (problem.latest * LIMIT_SLACK + problem.service) * (1 + noise)


def shortest_ways(step: Floats) -> Floats:
    """[origin, city]: the least time until the same salesman has done the city."""
    ways = step.copy()
    pass_through(ways, np.zeros(len(step)), len(step), DEPOT + 1, len(step))
    return ways


def tightened(network: Network) -> Network:
    """For a lone salesman, who must take every two cities in one order or the other."""
    step, precedes, head = network.step.copy(), network.precedes.copy(), network.head.copy()
    # Differences of times err by a share of the horizon, however small they are themselves.
    due = np.minimum(network.due, network.horizon - network.tail) + ROUNDING_NOISE * network.horizon
    head[DEPOT] = network.outset
    two_stops = ~np.eye(len(step), dtype=bool)
    two_stops[DEPOT] = two_stops[:, DEPOT] = False
    for _ in range(TIGHTENING_ROUNDS):
        ways = shortest_ways(step)
        precedes |= two_stops & (head[:, None] + ways > due).T
        precedes |= precedes @ precedes
        arrival = (head[:, None] + step).min(axis=0)
        after_ancestors = np.where(precedes, head[:, None] + ways, 0.0).max(axis=0)
        head[1:] = np.max([head, arrival, after_ancestors], axis=0)[1:]
        departure = (due - step).max(axis=1)
        before_descendants = np.where(precedes, due - ways, np.inf).min(axis=1)
        due[1:] = np.min([due, departure, before_descendants], axis=0)[1:]
        step[~_passable(step, ways, precedes, head, due)] = np.inf
    head[DEPOT] = 0.0
    return replace(network, step=step, precedes=precedes, head=head, due=due.clip(max=network.due))


def _passable(step: Floats, ways: Floats, precedes: Flags, head: Floats, due: Floats) -> Flags:
    """The roads that are in time, and leave every other stop a place before or after them."""
    done = np.maximum(head[:, None] + step, head)
    leaving = np.minimum(due[:, None], due - step)
    # The axes are the origin, the city and the other stop.
    fits_after = done[:, :, None] + ways <= due
    fits_after &= ~(precedes.T[:, None] | precedes.T)
    fits_before = (head + ways.T)[:, None] <= leaving[:, :, None]
    fits_before &= ~(precedes[:, None] | precedes)
    fits_after[:, DEPOT] = fits_before[DEPOT] = False
    same = np.eye(len(step), dtype=bool)
    fits = fits_after | fits_before | same[:, None] | same
    passable: Flags = (done <= due) & ~precedes.T & fits[:, :, 1:].all(axis=2)
    return passable


def last_to_open(network: Network, count: int) -> Network:
    """A relaxation for a lone salesman: only these stops, with the shortest ways between them."""
    kept = np.array([DEPOT, *sorted(1 + np.argsort(network.head[1:])[-count:])])
    pairs = np.ix_(kept, kept)
    step = shortest_ways(network.step)[pairs]
    np.fill_diagonal(step, np.inf)
    times = network.head[kept], network.due[kept], network.tail[kept]
    return _with_windows_only(step, network.precedes[pairs], times, network.outset, network.horizon)


def mirrored(network: Network) -> Network:
    """A lone salesman's day from the horizon back to the outset, less any delays."""
    horizon, step = network.horizon, network.step.T.copy()
    noise = ROUNDING_NOISE * horizon
    head, due = (horizon - network.due).clip(min=0.0), horizon - network.head + noise
    tail = shortest_ways(step)[:, DEPOT].copy()
    head[DEPOT] = tail[DEPOT] = 0.0
    length = horizon - network.outset + noise
    return _with_windows_only(step, network.precedes.T, (head, due, tail), 0.0, length)


def _with_windows_only(
    step: Floats,
    precedes: Flags,
    times: tuple[Floats, Floats, Floats],
    outset: float,
    horizon: float,
) -> Network:
    zeros = np.zeros(len(step))
    return Network(step, precedes, *times, outset, horizon, zeros, np.zeros_like(step), zeros)
