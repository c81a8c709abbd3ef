from dataclasses import replace
from math import inf

import pytest

from routekit.core.timing import schedule
from tests.solvers.local_search.probes import force_exchange, insert_if_safe, remove
from tests.solvers.local_search.walks import Walk

SEEDS = range(50)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_exchange_costs_its_price_and_is_retimed_in_part(seed):
    walk = Walk(seed)
    for _ in range(20):
        # The loads move by the price alone, so checking them checks the price.
        force_exchange(walk.net, walk.state, walk.climate, inf)
        walk.check()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rejected_move_is_undone(seed):
    walk = Walk(seed)
    before = walk.snapshot()
    for _ in range(20):
        assert not force_exchange(walk.net, walk.state, walk.climate, -inf)
        assert walk.snapshot() == before
    # No cost meets the threshold that this temperature gives.
    walk.walker.walk(walk.climate._replace(temperature=-inf), 50)
    assert walk.snapshot() == before


@pytest.mark.parametrize("seed", SEEDS)
def test_the_state_stays_consistent(seed):
    walk = Walk(seed)
    for steps in (1, 1, 2, 7, 250):
        walk.walker.walk(walk.climate, steps)
        walk.check()
        best = schedule(walk.problem, walk.walker.best_routes())
        assert walk.walker.best_quality() == walk.near(best.quality)


def path_through(problem, plan, city):
    """The longest path through a city: what is left of the makespan when it is held up for long."""
    delay, service = plan.makespan, problem.service.copy()
    service[city] += delay
    return schedule(replace(problem, service=service), plan.routes).makespan - delay


def test_an_insertion_has_its_predicted_effect():
    compared = 0
    for seed in range(150):
        walk = Walk(seed)
        if not walk.net.has_precedence:
            continue
        for _ in range(10):
            city = walk.rng.randrange(1, walk.problem.size)
            remove(walk.net, walk.state, city)
            places = [(n, at) for n, route in enumerate(walk.routes()) for at in [0, *route]]
            for route, previous in walk.rng.sample(places, len(places)):
                safe, effect, timed = insert_if_safe(walk.net, walk.state, city, route, previous)
                if safe:
                    break
            assert safe and timed, seed
            plan = walk.check()
            assert effect.done == walk.near(plan.done[city]), seed
            # Under depart, a next city that is held longer changes paths that the price omits.
            after = walk.state.stops.next[city]
            if walk.net.arrive or not after or plan.release[after] < plan.done[city]:
                assert effect.path_after == walk.near(path_through(walk.problem, plan, city)), seed
                compared += 1
    assert compared > 500
