import csv

import pytest

import routekit as rk
from routekit.generate.layouts import random_instance
from tests.oracle.brute_force import optimum, time_plan
from tests.oracle.cases import EXPECTED, load_case
from tests.oracle.engines import agrees
from tests.oracle.random_instances import mixed_instance

# On these, CP-SAT's answers were wrong while the times were allowed more than 32 bits.
LARGE_NUMBERS = [294, 420, 422, 525, 529]


@pytest.mark.parametrize("hint", [None, "none"])
@pytest.mark.parametrize("name", EXPECTED)
def test_each_trap_gets_its_answer(name, hint):
    result = rk.solve(load_case(name), "cp-sat", hint=hint)
    if EXPECTED[name]["optimum"] is None:
        assert (result.status, result.routes, result.gap) == ("infeasible", None, None)
    else:
        assert (result.status, result.gap) == ("optimal", 0)
        assert result.makespan == pytest.approx(EXPECTED[name]["optimum"])


@pytest.mark.parametrize("seed", [*range(250), *LARGE_NUMBERS])
def test_it_equals_brute_force(seed):
    instance = mixed_instance(seed)
    result = rk.solve(instance, "cp-sat", hint="none" if seed % 2 else "algorithm-1", workers=1)
    best = optimum(instance)
    if best is None:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert result.makespan == pytest.approx(best[0], rel=1e-6, abs=0)
    assert result.makespan == pytest.approx(time_plan(instance, result.routes), rel=1e-9, abs=0)
    assert result.lower_bound <= best[0] * (1 + 1e-9)


def test_the_solvers_noisy_bound_is_read_as_whole_ticks():
    model = rk.CpSatModel(rk.Instance.from_matrix([[0, 61], [61, 0]], salesmen=1))
    assert model.lower_bound(122.00000001) == model.lower_bound(121.99999999) == 122


def test_whole_numbers_beyond_its_grid_are_still_proved_exactly():
    base = 10**12
    matrix = [[0, base, base + 1], [base + 3, 0, base], [base + 2, base, 0]]
    result = rk.solve(rk.Instance.from_matrix(matrix, salesmen=1), "cp-sat", hint=[["2", "1"]])
    assert (result.status, result.makespan) == ("optimal", 3 * base + 2)


def test_equal_makespans_prefer_less_travel():
    cities = [("D", 0), ("far", 100), ("near", 1), ("next", 2)]
    instance = rk.Instance(
        salesmen=3, depot="D", cities=[rk.City(id=name, x=x, y=0) for name, x in cities]
    )
    result = rk.solve(instance, "cp-sat", hint=[["far"], ["near"], ["next"]])
    assert (result.makespan, result.total_travel) == (200, 200)


def test_out_of_time_it_keeps_its_seed_and_a_true_bound():
    instance = random_instance(40, 3, seed=1).replace(metric="euclidean")
    seed = rk.solve(instance, "nearest-neighbour")
    result = rk.solve(instance, "cp-sat", hint=seed, time_limit=0.3)
    assert (result.status, result.seeded_by) == ("feasible", "nearest-neighbour")
    assert 0 < result.lower_bound < result.makespan <= seed.makespan


@pytest.mark.filterwarnings("ignore:a gap of 20")
def test_a_gap_limit_is_no_proof():
    result = rk.solve(random_instance(40, 2, seed=1), "cp-sat", hint="algorithm-1", gap=20)
    assert result.status == "feasible"
    assert 0 < result.gap <= 20


def test_a_model_too_large_is_skipped_with_the_reason():
    result = rk.solve(random_instance(400, 2, seed=1), "cp-sat", hint="none")
    assert result.status == "skipped"
    assert "350 cities" in result.reason


@pytest.mark.parametrize(
    "file",
    [
        "tsplib/burma14.tsp",
        "tsplib/gr17.tsp",
        "tsplib/bayg29.tsp",
        "atsp/br17.atsp",
        "sop/ESC07.sop",
        "sop/ESC12.sop",
    ],
)
def test_it_proves_published_optima(data_root, file):
    path = data_root / "data" / file
    with (path.parent / "optima.csv").open() as table:
        published = {row["name"]: float(row["optimum"]) for row in csv.DictReader(table)}
    result = rk.solve(path, "cp-sat", time_limit=60)
    assert (result.status, result.makespan) == ("optimal", published[path.stem])


@pytest.mark.parametrize("hint", ["none", "nearest-neighbour"])
def test_the_order_model_agrees_with_the_exact_searches_beyond_brute_force(hint):
    instance = random_instance(20, 3, seed=3)
    result = rk.solve(instance, "cp-sat", hint=hint, time_limit=60)
    assert (result.status, result.makespan) == ("optimal", rk.solve(instance).makespan)


@pytest.mark.parametrize("seed", range(40))
def test_the_arc_model_of_large_instances_equals_brute_force_too(seed, monkeypatch):
    monkeypatch.setattr("routekit.solvers.cpsat.model.MAX_CITIES_ORDERED", 0)
    instance = mixed_instance(seed)
    result = rk.solve(instance, "cp-sat", hint="none", workers=1)
    assert agrees(result, (optimum(instance) or [None])[0])
