import random

import pytest

from routekit.core.problem import Problem
from routekit.portfolio.registry import find_method
from routekit.portfolio.runner import run_method
from routekit.schema.instance import parse_instance
from routekit.schema.settings import Settings
from routekit.solvers.labelling import fits, sweep
from tests.oracle.cases import EXPECTED, load_case
from tests.oracle.random_instances import mixed_instance
from tests.solvers.labelling.runs import check_against_brute_force, run


def random_matrix(seed, size, salesmen, rule="arrive", pairs=0.1, planted=False):
    """Asymmetric and far from metric. If planted, the cities in turn are a best single route."""
    rng = random.Random(seed)
    matrix = [[rng.randint(10, 60) for _ in range(size)] for _ in range(size)]
    for city in range(size if planted else 0):
        matrix[city][(city + 1) % size] = 10
    ordered = [(a, b) for b in range(1, size) for a in range(1, b) if rng.random() < pairs]
    fields = {"salesmen": salesmen, "depot": 0, "rule": rule, "precedences": ordered}
    return parse_instance({**fields, "cities": [{"id": n} for n in range(size)], "matrix": matrix})


@pytest.mark.parametrize("first", range(0, 400, 50))
def test_it_equals_brute_force(first):
    for seed in range(first, first + 50):
        check_against_brute_force(mixed_instance(seed))


@pytest.mark.parametrize("rule", ["depart", "arrive"])
def test_it_equals_brute_force_where_salesmen_wait_for_each_other(rule):
    for seed in range(30):
        check_against_brute_force(random_matrix(seed, 7, 2 + seed % 3, rule, pairs=0.4))


@pytest.mark.parametrize("name", EXPECTED)
def test_the_traps(name):
    result, best = run(load_case(name)), EXPECTED[name]["optimum"]
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.makespan == pytest.approx(best)


@pytest.mark.parametrize("size", [9, 10, 11, 12])
@pytest.mark.parametrize("rule", ["depart", "arrive"])
def test_it_equals_cp_sat(size, rule):
    instance = random_matrix(size, size, 2 + size % 2, rule, pairs=0.25)
    theirs = run_method(Problem.from_instance(instance), find_method("cp-sat"), Settings())
    ours = run(instance)
    assert ours.status == theirs.status == "optimal"
    assert ours.makespan == theirs.makespan


def test_threads_and_small_stores_change_no_optimum(monkeypatch):
    instances = [random_matrix(seed, 14, 3) for seed in range(4)]
    alone = [run(instance, workers=1).makespan for instance in instances]
    monkeypatch.setattr(sweep, "MIN_LABELS_PER_THREAD", 8)
    monkeypatch.setattr(sweep, "SPARE_ROWS", 70)
    together = [run(instance, workers=3) for instance in instances]
    assert [(r.status, r.makespan) for r in together] == [("optimal", best) for best in alone]


def test_the_largest_size_uses_every_bit():
    result = run(random_matrix(0, 64, 1, pairs=0.3, planted=True))
    assert (result.status, result.makespan) == ("optimal", 640)
    assert not fits(Problem.from_instance(random_matrix(0, 65, 1)))


def test_a_search_cut_short_leaves_a_true_bound():
    instance = random_matrix(1, 18, 3)
    whole, cramped = run(instance), run(instance, max_bytes=20_000)
    assert whole.status == "optimal"
    assert 0 < cramped.lower_bound < whole.makespan
    assert any("memory cap" in note for note in cramped.notes)
    for share in (0.05, 0.2, 0.6):
        assert 0 < run(instance, time_limit=share * whole.seconds).lower_bound <= whole.makespan


def test_it_ends_at_the_time_limit_with_a_bound():
    result = run(random_matrix(0, 60, 4), time_limit=0.5)
    assert result.status != "optimal"
    assert result.lower_bound > 0
