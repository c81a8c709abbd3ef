import pytest

import routekit as rk
from routekit.core.metrics import METRICS
from routekit.solvers.local_search.data import TABLE, build_data
from tests.oracle.brute_force import optimum, time_plan
from tests.oracle.random_instances import mixed_instance
from tests.solvers.local_search.instances import scattered, sparse
from tests.solvers.local_search.probes import travel_time


def search(instance, **options):
    return rk.solve(instance, "local-search", **{"workers": 1, **options})


@pytest.mark.parametrize("seed", range(200))
def test_tiny_instances_end_at_the_optimum_or_without_a_plan(seed):
    instance = mixed_instance(seed)
    best, result = optimum(instance), search(instance, iterations=5_000)
    if best is None:
        assert result.status in ("no-plan", "infeasible")
    else:
        assert result.makespan == pytest.approx(best[0], rel=1e-8, abs=0)


@pytest.mark.filterwarnings("ignore:a gap of")
@pytest.mark.parametrize("seed", range(8))
def test_it_finds_a_plan_where_closed_roads_strand_the_constructions(seed):
    instance, _ = sparse(seed)
    assert rk.solve(instance, "nearest-neighbour").routes is None
    # With so wide a gap the first plan ends the run.
    result = search(instance, iterations=500_000, gap=1e6)
    assert result.routes and time_plan(instance, result.routes) == result.makespan


@pytest.mark.parametrize("iterations", [1, 300])
def test_it_is_never_worse_than_its_hint(iterations):
    instance = scattered(40)
    hint = search(instance, iterations=3_000)
    assert search(instance, hint=hint, iterations=iterations, seed=1).makespan <= hint.makespan


def test_it_gives_up_early_on_ten_cities():
    result = search(scattered(10), time_limit=60, workers=2)
    assert result.status == "feasible" and result.seconds < 30


def test_it_stops_on_time_and_records_its_history():
    result = search(scattered(150), time_limit=0.4, workers=2)
    makespans = [moment.makespan for moment in result.history if moment.makespan]
    seconds = [moment.seconds for moment in result.history]
    assert makespans == sorted(makespans, reverse=True) and seconds == sorted(seconds)
    assert makespans[0] > makespans[-1] == result.makespan


def test_it_stops_at_a_bound():
    result = search(scattered(200, salesmen=60, rule="arrive"), hint="none", time_limit=30)
    assert result.status == "optimal" and result.seconds < 30


def test_a_seed_repeats_its_result():
    first, again, other = (search(scattered(120), iterations=500, seed=n) for n in (4, 4, 5))
    assert first.routes == again.routes != other.routes


@pytest.mark.parametrize("size", [6, 1_100])
def test_a_thousand_salesmen(size):
    instance = scattered(size, salesmen=1_000)
    result = search(instance, hint="none", iterations=50)
    assert len(result.routes) == 1_000 and rk.check(instance, result).valid


def test_all_times_zero():
    result = search(scattered(30, reach=0), hint="none")
    assert (result.status, result.makespan) == ("optimal", 0)


@pytest.mark.parametrize("metric", METRICS)
def test_large_instances_compute_their_travel(metric, monkeypatch):
    def matrix_of_a_sketch(problem):
        assert problem.size < 500, "a full matrix"
        return problem.roads.matrix

    monkeypatch.setattr(rk.Problem, "matrix", property(matrix_of_a_sketch))
    instance = scattered(1_501, reach=80, metric=metric, open_routes=len(metric) % 2 == 0)
    problem = rk.Problem.from_instance(instance)
    data = build_data(problem)
    assert data.metric != TABLE and data.out_of.shape == (1_501, 3)
    for origin, target in [(a, b) for a in (0, 7, 1_500) for b in (*range(0, 1_501, 15), a)]:
        expected = float(problem.travel(origin, target))
        assert travel_time(data, origin, target) == pytest.approx(expected, rel=1e-9)
    assert search(instance, hint="none", iterations=50).status == "feasible"
