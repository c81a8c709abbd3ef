from statistics import median

import numpy as np
import pytest

import routekit as rk
from routekit.core.gaps import ROUNDING_NOISE
from routekit.portfolio.steps import bound
from routekit.search.limits import incumbent_of
from routekit.solvers.bounds.heads_and_tails import heads_and_tails
from routekit.solvers.bounds.price_ascent import make_prices_ready
from routekit.solvers.bounds.prices import SPANS, flat_prices, network_of, price_rows
from tests.oracle.brute_force import optimum
from tests.oracle.random_instances import mixed_instance
from tests.oracle.working_days import working_day
from tests.solvers.bounds.checks import priced_share
from tests.solvers.bounds.runs import limits_for, proved


@pytest.mark.parametrize("draw", [mixed_instance, working_day])
def test_priced_times_come_close_to_the_optimum_and_never_exceed_it(draw):
    shares = {}
    for seed in range(100):
        instance = draw(seed)
        if (best := optimum(instance)) and (share := priced_share(instance, best)) is not None:
            shares[seed] = share
    assert [seed for seed, share in shares.items() if share > 1 + ROUNDING_NOISE] == []
    assert len(shares) > 30 and median(shares.values()) > 0.9


@pytest.mark.parametrize("rule", ["depart", "arrive"])
def test_a_road_costs_the_least_over_all_its_times(rule):
    problem = rk.Problem.from_instance(rk.generate_instance(cities=12, seed=1, rule=rule))
    times, random = heads_and_tails(problem), np.random.default_rng(1)
    network, horizon = network_of(problem, times), 1.3 * times.bound
    prices, stops, costs = flat_prices(network), len(problem.stops), np.empty(network.legs.shape)
    for table in (prices.stay[:stops], prices.order):
        table[:] = random.exponential(size=table.shape).cumsum(axis=1)
    make_prices_ready(limits_for(problem))
    price_rows(network, prices, horizon, costs, 0, len(costs))

    def price(rows, time):
        return np.interp(time, np.linspace(0, horizon, SPANS + 1), rows.sum(axis=0))

    assert np.isfinite(costs).sum() > 3 * stops
    for origin, target in np.argwhere(np.isfinite(costs)):
        leg = network.legs[origin, target]
        first = max(network.head[origin], network.release[target], network.head[target] - leg)
        out = np.linspace(first, horizon - network.tail[target] - leg, 20_000)
        paid = price(prices.stay[[target]], out + leg) - price(prices.stay[[origin]], out)
        paid += price(prices.order[network.earlier == target], out + leg)
        paid -= price(prices.order[network.later == target], out + leg * problem.arrive)
        assert costs[origin, target] == pytest.approx(paid.min(), abs=0.01)


@pytest.mark.parametrize("workers", [1, 2])
def test_priced_times_beat_the_plain_forests(workers):
    problem = rk.Problem.from_instance(rk.generate_instance(cities=130, salesmen=5, seed=2))
    bound(problem, limits := limits_for(problem, workers=workers))
    assert incumbent_of(limits).bound_source == "priced times"
    assert incumbent_of(limits).bound > 1.02 * proved(problem).bound
