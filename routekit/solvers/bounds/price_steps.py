"""Subgradient steps on the prices of time, over a few candidate roads. They prove nothing."""

from typing import NamedTuple

import numpy as np

from routekit.search.compiled import (
    FloatRow,
    FloatTable,
    IndexRow,
    entry,
    inlined,
    kernel,
    stay_out_of_line,
)
from routekit.solvers.bounds.prices import (
    SPANS,
    Network,
    Prices,
    add_up,
    cheapest_time,
    knot_before,
    value_at,
)
from routekit.solvers.bounds.subgradient import Subgradient, pick_least, span

# A step moves the makespan this share of the way to where plans would just break even.
FOLLOWING = 0.1
MAX_FOLLOWING = 0.002
MOMENTUM = 0.97
STEPS_PER_CALL = 16
STEPS_PER_SPREAD = 4


class Climb(NamedTuple):
    # Per candidate road.
    leg: FloatRow
    when: FloatRow
    uses: IndexRow
    # Per salesman.
    route_cost: FloatRow
    kind: IndexRow
    first: IndexRow
    last: IndexRow
    ranking: IndexRow
    # Running means of what the forests paid beyond their refunds, shaped like the prices.
    visit_drift: FloatRow
    stay_drift: FloatTable
    order_drift: FloatTable
    # Per stop, the share of this step's roads at each knot.
    done: FloatTable
    setting_out: FloatTable
    shares: FloatTable
    """[stop, region]: how much it belongs there."""
    region_weight: FloatRow
    region_drift: FloatTable
    pool_sum: FloatRow
    pool_size: FloatRow


@entry
def climb_prices(
    network: Network,
    prices: Prices,
    climb: Climb,
    forest: Subgradient,
    floor: float,
    makespan: float,
    length: float,
) -> float:
    """Returns the makespan that the prices now seem to rule out. Horizons stay above `floor`."""
    for step in range(STEPS_PER_CALL):
        horizon = max(makespan, floor)
        add_up(network, prices)
        _price_routes(network, prices, climb, forest, horizon, makespan)
        total = _count_cheapest(network, prices, climb, forest, horizon, makespan)
        if total < np.inf:
            stride = length * SPANS / horizon
            if step % STEPS_PER_SPREAD == 0:
                _spread(prices, climb, stride * STEPS_PER_SPREAD)
            _move(network, prices, climb, stride)
        change = FOLLOWING * total / (SPANS * len(climb.kind))
        makespan *= 1 + max(-MAX_FOLLOWING, min(change, MAX_FOLLOWING))
    return makespan


@kernel
def _price_routes(
    network: Network,
    prices: Prices,
    climb: Climb,
    forest: Subgradient,
    horizon: float,
    makespan: float,
) -> None:
    """Each kind of salesman takes its cheapest first and last stops."""
    stay_out_of_line()
    stops, key, picked, taken = len(prices.visit), forest.key, forest.picked, 0
    for kind in range(len(network.count)):
        start, count = stops + kind, network.count[kind]
        for stop in range(stops):
            cost = cheapest_time(network, prices, horizon, start, stop, network.legs[start, stop])
            key[stop] = cost[0] + prices.visit[stop]
        pick_least(key, stops, picked, count)
        for rank in range(count):
            climb.kind[taken + rank], climb.first[taken + rank] = kind, picked[rank]
            climb.route_cost[taken + rank] = key[picked[rank]]
        for stop in range(stops):
            key[stop] = np.inf
            if _leaving(network, kind, stop, horizon) >= network.head[stop]:
                time = _leaving(network, kind, stop, makespan) * SPANS / horizon
                key[stop] = prices.visit[stop] - value_at(prices.stay[stop], max(time, 0.0))
        pick_least(key, stops, picked, count)
        for rank in range(count):
            climb.last[taken + rank] = picked[rank]
            climb.route_cost[taken + rank] += key[picked[rank]]
        taken += count


@inlined
def _leaving(network: Network, kind: int, stop: int, deadline: float) -> float:
    time: float = min(deadline, network.closing[kind]) - network.homes[kind, stop]
    return time


@kernel
def _count_cheapest(
    network: Network,
    prices: Prices,
    climb: Climb,
    forest: Subgradient,
    horizon: float,
    makespan: float,
) -> float:
    """Adds the cheapest forest, starts and ends to the drifts, and returns what they pay."""
    stay_out_of_line()
    stops, scale, key = len(prices.visit), SPANS / horizon, forest.key
    for road in range(len(climb.leg)):
        origin, target, leg = forest.origin[road], forest.target[road], climb.leg[road]
        forest.time[road], climb.when[road] = cheapest_time(
            network, prices, horizon, origin, target, leg
        )
    edges, most = span(forest), min(stops, len(climb.kind))
    routes = stops - edges
    pick_least(climb.route_cost, len(climb.kind), climb.ranking, most)
    if routes > most or climb.route_cost[climb.ranking[routes - 1]] == np.inf:
        return np.inf
    for edge in range(edges):
        key[edge] = -forest.reduced[forest.forest[edge]]
    spare = most - routes
    if spare:
        pick_least(key, edges, forest.picked, spare)
    for rank in range(spare):
        # One more salesman goes out if he costs less than the heaviest edge that is left.
        if climb.route_cost[climb.ranking[routes]] < -key[forest.picked[rank]]:
            key[forest.picked[rank]], routes = np.inf, routes + 1
    total = 0.0
    for edge in range(edges):
        if key[edge] < np.inf:
            road = forest.forest[edge]
            total, climb.uses[road] = total - key[edge], climb.uses[road] + 1
            _count_leaving(climb, forest.origin[road], climb.when[road])
            _count_entering(climb, forest.target[road], climb.when[road], climb.leg[road] * scale)
    for rank in range(routes):
        man = climb.ranking[rank]
        kind, first, last = climb.kind[man], climb.first[man], climb.last[man]
        leg, total = network.legs[stops + kind, first], total + climb.route_cost[man]
        when = cheapest_time(network, prices, horizon, stops + kind, first, leg)[1]
        _count_entering(climb, first, when, leg * scale)
        _count_leaving(climb, last, max(_leaving(network, kind, last, makespan) * scale, 0.0))
    for stop in range(stops):
        total -= 2 * prices.visit[stop]
    return total


@inlined
def _count_leaving(climb: Climb, stop: int, time: float) -> None:
    climb.visit_drift[stop] += 0.5
    _add_at(climb.stay_drift[stop], time, -1.0)


@inlined
def _count_entering(climb: Climb, stop: int, time: float, leg: float) -> None:
    climb.visit_drift[stop] += 0.5
    _add_at(climb.done[stop], time + leg, 1.0)
    _add_at(climb.setting_out[stop], time, 1.0)


@inlined
def _add_at(row: FloatRow, time: float, amount: float) -> None:
    knot = knot_before(time)
    row[knot] += amount * (knot + 1 - time)
    row[knot + 1] += amount * (time - knot)


@kernel
def _move(network: Network, prices: Prices, climb: Climb, length: float) -> None:
    stay_out_of_line()
    done = climb.done
    refunded = done if network.arrive else climb.setting_out
    for pair in range(len(prices.order)):
        drift, earlier, later = climb.order_drift[pair], network.earlier[pair], network.later[pair]
        for knot in range(SPANS + 1):
            drift[knot] += done[earlier, knot] - refunded[later, knot]
        _move_row(climb, prices.order[pair], drift, length)
    for stop in range(len(done)):
        for knot in range(SPANS + 1):
            climb.stay_drift[stop, knot] += done[stop, knot]
            done[stop, knot] = climb.setting_out[stop, knot] = 0.0
        _move_row(climb, prices.stay[stop], climb.stay_drift[stop], length)
        prices.visit[stop] += length * (climb.visit_drift[stop] - 1.0)
        climb.visit_drift[stop] = MOMENTUM * (climb.visit_drift[stop] - 1.0)


@kernel
def _move_row(climb: Climb, row: FloatRow, drift: FloatRow, length: float) -> None:
    """To the nearest row that never falls, by pooling adjacent violators."""
    stay_out_of_line()
    sums, sizes, pools = climb.pool_sum, climb.pool_size, 0
    for knot in range(SPANS + 1):
        total, size = row[knot] + length * drift[knot], 1.0
        drift[knot] *= MOMENTUM
        while pools and sums[pools - 1] * size > total * sizes[pools - 1]:
            pools -= 1
            total, size = total + sums[pools], size + sizes[pools]
        sums[pools], sizes[pools] = total, size
        pools += 1
    knot = 0
    for pool in range(pools):
        for _ in range(int(sizes[pool])):
            row[knot] = sums[pool] / sizes[pool]
            knot += 1


@kernel
def _spread(prices: Prices, climb: Climb, length: float) -> None:
    """Moves whole regions. Stop by stop, a price would take too long to cross the map."""
    stay_out_of_line()
    shares, sums = climb.shares, climb.region_drift
    for region in range(len(sums)):
        for knot in range(SPANS + 1):
            sums[region, knot] = 0.0
    for stop in range(len(shares)):
        for region in range(len(sums)):
            share = shares[stop, region]
            for knot in range(SPANS + 1):
                drift = climb.stay_drift[stop, knot] + climb.done[stop, knot]
                sums[region, knot] += share * drift
    for stop in range(len(shares)):
        for region in range(len(sums)):
            share = length * shares[stop, region] * climb.region_weight[region]
            for knot in range(SPANS + 1):
                prices.stay[stop, knot] += share * sums[region, knot]
