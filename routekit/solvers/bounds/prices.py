"""Forests whose roads are driven at a time of their own choosing, and pay that time's prices.

A price is a function of time, linear between evenly spaced knots from 0 to the horizon. Kernels
count time in knots. Stops are numbered from 0, and after them comes one start per kind of salesman.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.gaps import ROUNDING_NOISE, generous
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel
from routekit.search.compiled import (
    FloatRow,
    FloatTable,
    IndexRow,
    entry,
    inlined,
    kernel,
    stay_out_of_line,
)
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, due_times, orderly_arcs, releases
from routekit.solvers.bounds.relaxation import Tree, minimal_tree

SPANS = 12
ROADS_PER_CALL = 300_000
HALVINGS = 24


class Network(NamedTuple):
    legs: FloatTable
    """[stop or start, stop]: travel and the target's service; inf where nobody may drive."""
    head: FloatRow
    """Per stop or start, the time before which nobody leaves it."""
    # Per stop.
    release: FloatRow
    """Nobody sets out for it earlier."""
    due: FloatRow
    tail: FloatRow
    # Per kind of salesman.
    homes: FloatTable
    """[kind, stop]: the way home."""
    closing: FloatRow
    count: IndexRow
    # Per precedence.
    earlier: IndexRow
    later: IndexRow
    arrive: bool


class Prices(NamedTuple):
    """Tables are [row, knot]. The bound holds for any `stay` and `order` whose rows never fall."""

    visit: FloatRow
    """Per stop, paid for entering it and for leaving it."""
    stay: FloatTable
    """Per stop, paid when it is done and refunded when it is left. Per start, zero."""
    order: FloatTable
    """Per precedence, paid when the earlier stop is done, and refunded at the later one."""
    # Per stop, the sums of those that a road into it pays.
    on_done: FloatTable
    on_setting_out: FloatTable


def network_of(problem: Problem, times: HeadsAndTails) -> Network:
    stops, kinds = np.array(problem.stops), Counter(problem.kinds)
    team = [problem.team[kind] for kind in kinds]
    roads = np.where(orderly_arcs(problem), problem.matrix, np.inf)
    barred = np.where(problem.may_serve[list(kinds)][:, stops], 0.0, np.inf)
    starts, ends = np.array([(man.start, man.end) for man in team]).T
    legs = roads[np.append(stops, starts)[:, None], stops] + problem.service[stops]
    legs[len(stops) :] += barred
    release = problem.not_before
    if not problem.arrive:
        release = np.maximum(release, releases(problem, times.head))
    pairs = [(before, city) for city in problem.stops for before in problem.predecessors[city]]
    earlier, later = (np.array(pairs).reshape(-1, 2).T - problem.bases).astype(np.uint32, order="C")
    early = 1 - ROUNDING_NOISE
    return Network(
        legs=np.ascontiguousarray(legs),
        head=np.append(times.head[stops], [man.earliest for man in team]) * early,
        release=release[stops] * early,
        due=due_times(problem)[stops],
        tail=times.tail[stops],
        homes=np.ascontiguousarray(roads[stops, ends[:, None]] + barred),
        closing=generous(np.array([man.latest for man in team], float)),
        count=np.minimum(list(kinds.values()), len(stops)).astype(np.uint32),
        earlier=earlier,
        later=later,
        arrive=problem.arrive,
    )


def flat_prices(network: Network) -> Prices:
    """All time is worth the same, so a road costs its length, as in the plain forests."""
    stops, knots = len(network.due), SPANS + 1
    stay = np.zeros((len(network.head), knots))
    stay[:stops] = np.arange(knots)
    order = np.zeros((len(network.earlier), knots))
    return Prices(np.zeros(stops), stay, order, *np.zeros((2, stops, knots)))


@dataclass(frozen=True, eq=False)
class Pricing:
    """Every road at its cheapest time within a horizon."""

    costs: Floats
    """Between stops, by the cheaper direction."""
    tree: Tree
    ruled_out: float
    """No plan has a makespan of this or less; -inf if the prices prove nothing."""


def price_all(
    network: Network, prices: Prices, horizon: float, should_stop: Callable[[], bool]
) -> Pricing | None:
    """None if stopped."""
    for table in (prices.stay, prices.order):
        np.maximum.accumulate(table, axis=1, out=table)
    stops, costs = len(network.due), np.empty(network.legs.shape)
    wide, rows = float(generous(horizon)), 1 + ROADS_PER_CALL // stops
    for low in range(0, len(costs), rows):
        if should_stop():
            return None
        price_rows(network, prices, wide, costs, low, min(low + rows, len(costs)))
    between = np.minimum(costs[:stops], costs[:stops].T)
    tree = minimal_tree(MatrixTravel(between), prices.visit, prices.visit, should_stop)
    if tree is None:
        return None
    least_total = _least_total(network, prices, wide, tree, costs[stops:])
    # The roads' costs hold for any shorter horizon too, and the ways home then refund less.
    ruled_out = _last_positive(least_total, horizon / 2, horizon)
    return Pricing(between + prices.visit + prices.visit[:, None], tree, ruled_out)


def _last_positive(falling: Callable[[float], float], low: float, high: float) -> float:
    if falling(high) > 0:
        return high
    if not falling(low) > 0:
        return -np.inf
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return low


def _least_total(
    network: Network, prices: Prices, horizon: float, tree: Tree, starts: Floats
) -> Callable[[float], float]:
    """From a time by which all are home, to the least that a plan pays. No plan pays above 0."""
    stops = len(network.due)
    most = min(stops, int(network.count.sum()))
    forests = np.concatenate(([0.0], np.sort(tree.weight[:-1]))).cumsum()[::-1][:most]
    at_work = np.arange(stops) < network.count[:, None]
    firsts = np.sort(starts + prices.visit)[at_work]
    # Prices cancel, so the noise goes with their size, and with their slope times the horizon.
    tables = (prices.stay, prices.order, prices.on_done, prices.on_setting_out, prices.visit)
    size = sum(float(np.abs(table).max(initial=0)) for table in tables)
    noise = ROUNDING_NOISE * size * SPANS * (2 * stops + len(prices.order))

    def total(deadline: float) -> float:
        leaving = np.minimum(generous(deadline), network.closing)[:, None] - network.homes
        refunds = _values(prices.stay[:stops], np.clip(leaving / horizon * SPANS, 0, SPANS))
        ends = np.where(leaving >= network.head[:stops], prices.visit - refunds, np.inf)
        routes = np.sort(firsts + np.sort(ends)[at_work])[:most].cumsum()
        return float((forests + routes).min() - 2 * prices.visit.sum() - noise)

    return total


def _values(table: Floats, times: Floats) -> Floats:
    """The last axis of `times` runs over the table's rows."""
    rows = np.arange(len(table))
    knot: Indices = np.minimum(times.astype(np.int64), SPANS - 1)
    values: Floats = table[rows, knot] + (times - knot) * np.diff(table)[rows, knot]
    return values


@entry
def price_rows(
    network: Network, prices: Prices, horizon: float, costs: FloatTable, low: int, high: int
) -> None:
    add_up(network, prices)
    for origin in range(low, high):
        for target in range(costs.shape[1]):
            leg = network.legs[origin, target]
            costs[origin, target] = cheapest_time(network, prices, horizon, origin, target, leg)[0]


@kernel
def add_up(network: Network, prices: Prices) -> None:
    stay_out_of_line()
    on_done, on_setting_out, order = prices.on_done, prices.on_setting_out, prices.order
    for stop in range(len(on_done)):
        for knot in range(SPANS + 1):
            on_done[stop, knot], on_setting_out[stop, knot] = prices.stay[stop, knot], 0.0
    refunding = on_done if network.arrive else on_setting_out
    for pair in range(len(order)):
        earlier, later = network.earlier[pair], network.later[pair]
        for knot in range(SPANS + 1):
            on_done[earlier, knot] += order[pair, knot]
            refunding[later, knot] -= order[pair, knot]


@kernel
def cheapest_time(
    network: Network, prices: Prices, horizon: float, origin: int, target: int, leg: float
) -> tuple[float, float]:
    """A road's least cost, and the time in knots to set out for it. inf if no time suits."""
    stay_out_of_line()
    first = max(network.head[origin], network.release[target], network.head[target] - leg)
    last = min(network.due[target], horizon - network.tail[target]) - leg
    if not first <= last:
        return np.inf, 0.0
    scale = SPANS / horizon
    first, last, leg = first * scale, last * scale, leg * scale
    done, out, stay = prices.on_done[target], prices.on_setting_out[target], prices.stay[origin]
    least, when = value_at(done, first + leg) + _net_at(out, stay, first), first
    cost = value_at(done, last + leg) + _net_at(out, stay, last)
    if cost < least:
        least, when = cost, last
    # In between, the cost bends only where the road starts or ends on a knot.
    whole = int(leg)
    part = leg - whole
    for knot in range(int(first) + 1, min(int(last) + 1, SPANS - whole)):
        here, there = np.uint64(knot), np.uint64(knot + whole)
        cost = done[there] + part * (done[there + np.uint64(1)] - done[there])
        cost += out[here] - stay[here]
        least, when = (cost, float(knot)) if cost < least else (least, when)
    for knot in range(int(first + leg) + 1, min(int(last + leg), SPANS) + 1):
        here, back = np.uint64(knot - whole), np.uint64(knot - whole - 1)
        cost = done[np.uint64(knot)] + part * (out[back] - stay[back])
        cost += (1 - part) * (out[here] - stay[here])
        least, when = (cost, knot - leg) if cost < least else (least, when)
    return least, when


@inlined
def knot_before(time: float) -> int:
    return max(0, min(int(time), SPANS - 1))


@inlined
def value_at(row: FloatRow, time: float) -> float:
    knot = knot_before(time)
    value: float = row[knot] + (time - knot) * (row[knot + 1] - row[knot])
    return value


@inlined
def _net_at(paid: FloatRow, refunded: FloatRow, time: float) -> float:
    return value_at(paid, time) - value_at(refunded, time)
