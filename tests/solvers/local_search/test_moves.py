from dataclasses import replace
from math import inf

import pytest

from routekit.core.timing import schedule
from tests.solvers.local_search.probes import force_exchange, insert_if_safe, remove
from tests.solvers.local_search.trials import Trial

SEEDS = range(50)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_exchange_costs_its_price_and_is_retimed_in_part(seed):
    trial = Trial(seed)
    for _ in range(20):
        # The work moves by the price alone, so checking it checks the price.
        force_exchange(trial.data, trial.state, trial.settings, inf)
        trial.check()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rejected_move_is_undone(seed):
    trial = Trial(seed)
    before = trial.snapshot()
    for _ in range(20):
        assert not force_exchange(trial.data, trial.state, trial.settings, -inf)
        assert trial.snapshot() == before
    # No cost meets the threshold that this temperature gives.
    trial.annealer.anneal(trial.settings._replace(temperature=-inf), 50)
    assert trial.snapshot() == before


@pytest.mark.parametrize("seed", SEEDS)
def test_the_state_stays_consistent(seed):
    trial = Trial(seed)
    for steps in (1, 1, 2, 7, 250):
        trial.annealer.anneal(trial.settings, steps)
        trial.check()
        best = schedule(trial.problem, trial.annealer.best_routes())
        assert trial.annealer.best_quality() == trial.near(best.quality)


def path_through(problem, plan, city):
    """The longest path through a city: what is left of the makespan when it is held up for long."""
    delay, service = plan.makespan, problem.service.copy()
    service[city] += delay
    return schedule(replace(problem, service=service), plan.routes).makespan - delay


def test_an_insertion_has_its_predicted_effect():
    compared = 0
    for seed in range(150):
        trial = Trial(seed)
        if not trial.data.has_precedence:
            continue
        for _ in range(10):
            city = trial.rng.randrange(1, trial.problem.size)
            remove(trial.data, trial.state, city)
            places = [(n, at) for n, route in enumerate(trial.routes()) for at in [0, *route]]
            for route, previous in trial.rng.sample(places, len(places)):
                safe, effect, timed = insert_if_safe(trial.data, trial.state, city, route, previous)
                if safe:
                    break
            assert safe and timed, seed
            plan = trial.check()
            assert effect.done == trial.near(plan.done[city]), seed
            # Under depart, a next city that is held longer changes paths that the price omits.
            after = trial.state.stops.next[city]
            if trial.data.arrive or not after or plan.release[after] < plan.done[city]:
                assert effect.path_after == trial.near(path_through(trial.problem, plan, city)), (
                    seed
                )
                compared += 1
    assert compared > 500
