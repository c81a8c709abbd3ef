import ast
import json
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import routekit as rk
from routekit.core.metrics import METRICS
from tests.oracle.brute_force import optimum, time_plan
from tests.oracle.engines import BRANCH_AND_BOUND, run
from tests.oracle.forgeries import forge
from tests.oracle.random_instances import mixed_instance
from tests.oracle.working_days import working_day

ROOT = Path(__file__).parents[2]
VERIFIER = ROOT / "models" / "verify.py"
DAY = ROOT / "tests/cases/rules/replan-at-noon.json"


def stand_alone(*arguments):
    """Isolated, and without site-packages."""
    command = [sys.executable, "-I", "-S", VERIFIER, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(VERIFIER.read_text())))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert names
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_it_runs_without_routekit(tmp_path):
    path = tmp_path / "proof.json"
    rk.certify(DAY, rk.solve(DAY), path)
    ran = stand_alone(DAY, path, "--json")
    figures = {"valid": True, "makespan": 139, "lower_bound": 139, "infeasible": False}
    assert (ran.returncode, json.loads(ran.stdout).items() >= figures.items()) == (0, True)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"routes": None, "lower_bound": 140}))
    ran = stand_alone(DAY, path)
    assert (ran.returncode, ran.stdout[:14], ran.stderr) == (1, "Not verified: ", "")


def test_it_reads_times_of_day_and_refuses_a_key_that_it_does_not_know(tmp_path):
    cities = [{"id": 0, "x": 0, "y": 0}, {"id": 1, "x": 3, "y": 4, "earliest": "09:00:30"}]
    day = {"depot": 0, "team": [{"earliest": "08:00"}], "cities": cities}
    file, path = tmp_path / "day.json", tmp_path / "proof.json"
    file.write_text(json.dumps(day))
    rk.certify(file, rk.solve(file), path)
    assert "optimal, with a makespan of 65.5" in stand_alone(file, path).stdout
    file.write_text(json.dumps(day | {"breaks": 30}))
    assert "does not know the instance keys ['breaks']" in stand_alone(file, path).stdout


@pytest.mark.parametrize("draw", [mixed_instance, working_day])
def test_what_brute_force_finds_is_certified(draw):
    for seed in range(60):
        instance = draw(seed, least=1)
        best = optimum(instance)
        found = rk.verify(instance, rk.certify(instance, run(BRANCH_AND_BOUND, instance)))
        assert (found.valid, found.infeasible) == (True, best is None), seed
        if best:
            assert (found.makespan, found.lower_bound) == pytest.approx([best[0]] * 2, 1e-8), seed


def test_no_false_claim_is_accepted():
    outcomes = sum(map(forge, range(90)), Counter())
    assert not [outcome for outcome in outcomes if outcome.startswith("DISAGREEMENT")]
    assert min(outcomes["false claim refused"], outcomes["still true, accepted"]) > 100


@pytest.mark.parametrize("metric", METRICS)
def test_each_metric_is_the_oracles(metric):
    rng, (first, second) = random.Random(metric), ("lat", "lon") if metric == "haversine" else "xy"
    for _ in range(40):
        points = [(round(rng.uniform(-89, 89), 2), round(rng.uniform(-179, 179), 2)) for _ in "DA"]
        cities = [{"id": at, first: a, second: b} for at, (a, b) in enumerate(points)]
        instance = rk.Instance(salesmen=1, depot=0, cities=cities, metric=metric, speed_kmh=70)
        proof = {"kind": "heads and tails"}
        found = rk.verify(instance, rk.Certificate(routes=[["1"]], lower_bound=0, proof=proof))
        assert found.lower_bound <= found.makespan
        there_and_back = time_plan(instance, [["1"]])
        assert (found.lower_bound, found.makespan) == pytest.approx([there_and_back] * 2, 1e-12)


def test_an_irrational_optimum_lies_between_its_figures():
    cities = [{"id": "D", "x": 0, "y": 0}, {"id": "A", "x": 1, "y": 1}]
    instance = rk.Instance(salesmen=1, depot="D", cities=cities)
    found = rk.verify(instance, rk.certify(instance, rk.solve(instance)))
    assert found.lower_bound < found.makespan
    assert str(found.lower_bound) < "2.82842712474619009760" < str(found.makespan)


SEARCH = {"kind": "search", "stops": ["C", "E"]}


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        ("", "cannot be read as JSON"),
        ("[" * 100_000, "cannot be read as JSON"),
        (" " * 50_000_001, "is larger than 50,000,000 bytes"),
        ("[]", "the certificate is malformed"),
        ({"format": 2}, "certificates of format 1"),
        ({"routes": [["A"], ["\x1b[2J"]]}, "'\\x1b[2J' is no stop"),
        ({"lower_bound": float("nan")}, "a number is needed"),
        ({"lower_bound": 10**400}, "a number is needed"),
        ({"proof": {"kind": "trust"}}, "kind is none of"),
        ({"proof": {"kind": "none"}}, "there is no proof"),
        ({"proof": SEARCH}, "the proof is malformed"),
        ({"proof": SEARCH | {"tree": [0, 1]}}, "is not [stop, slot"),
        ({"proof": SEARCH | {"tree": [0, -9, []]}}, "does not exist"),
        ({"proof": SEARCH | {"tree": []}}, "the proof ends at its root"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_damaged_certificate_is_refused_by_its_cause(tmp_path, damage, named):
    sound = {"format": 1, "routes": None, "lower_bound": 139, "proof": SEARCH}
    path = tmp_path / "proof.json"
    path.write_text(damage if isinstance(damage, str) else json.dumps(sound | damage))
    found = rk.verify(DAY, path)
    assert not found.valid
    assert named in found.message
