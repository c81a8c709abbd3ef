import ast
import json
import random
import subprocess
import sys
from collections import Counter
from itertools import permutations
from pathlib import Path
from runpy import run_path

import pytest

import routekit as rk
from routekit.core.metrics import METRICS
from routekit.portfolio import certifying
from tests.oracle.brute_force import Rules, arrangements, optimum, time_plan
from tests.oracle.engines import BRANCH_AND_BOUND, run
from tests.oracle.extremes import extreme_instance
from tests.oracle.forgeries import every_proof, forge
from tests.oracle.random_instances import mixed_instance
from tests.oracle.working_days import working_day

ROOT = Path(__file__).parents[2]
VERIFIER = ROOT / "models" / "verify.py"
DAY = ROOT / "tests/cases/rules/replan-at-noon.json"
verdict = run_path(str(VERIFIER))["verdict"]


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


@pytest.mark.parametrize("draw", [mixed_instance, working_day, extreme_instance])
def test_what_brute_force_finds_is_certified(draw):
    for seed in range(60):
        instance = draw(seed) if draw is extreme_instance else draw(seed, least=1)
        best = optimum(instance)
        found = rk.verify(instance, rk.certify(instance, run(BRANCH_AND_BOUND, instance)))
        assert (found.valid, found.infeasible) == (True, best is None), seed
        if best:
            assert (found.makespan, found.lower_bound) == pytest.approx([best[0]] * 2, 1e-6), seed


def test_a_core_that_leaves_stops_out_is_certified(monkeypatch):
    for name, size in (("SMALL_CORE", 3), ("FIRST_CORE", 5), ("LARGEST_CORE", 5)):
        monkeypatch.setattr(certifying, name, size)
    searched = 0
    for seed in range(30):
        instance = working_day(seed, least=6, most=7)
        certificate = rk.certify(instance, run(BRANCH_AND_BOUND, instance))
        found, best = rk.verify(instance, certificate), optimum(instance)
        assert found.valid, seed
        assert best is None or found.lower_bound <= best[0] * (1 + 1e-11), seed
        searched += certificate.proof["kind"] == "search"
    assert searched >= 5


def test_far_more_salesmen_than_stops_are_certified():
    for seed in range(6):
        instance = mixed_instance(seed, least=5).replace(salesmen=200)
        found = rk.verify(instance, rk.certify(instance, run(BRANCH_AND_BOUND, instance)))
        assert found.valid, seed
        assert found.infeasible or found.lower_bound == pytest.approx(found.makespan, 1e-8), seed


def trap(roads, cities=None, **keys):
    """D is the depot, and a road that is not given takes 50."""
    names = sorted(set("".join(roads)))
    return rk.Instance(
        depot="D",
        cities=[{"id": name, **(cities or {}).get(name, {})} for name in names],
        matrix=[[roads.get(origin + target, 50) for target in names] for origin in names],
        **keys if "team" in keys else {"salesmen": 1} | keys,
    )


RING = {"DA": 1, "AB": 1, "BC": 1, "CD": 1}
# What random forgeries seldom meet.
TRAPS = {
    "as long as any plan can be": trap({"DA": 1, "AD": 1}),
    "an opening off the grain": trap(RING, {"A": {"earliest": 1.5}}),
    "a delay off the grain": trap(RING, precedences=[["A", "B", 0.5]]),
    "a short cut with service": trap(RING, {"B": {"service": 3}}),
    "a first on the way before now": trap(RING, team=[{"first": ["A"]}], now=10),
    "a late shift stays idle": trap(RING, {"B": {"service": 3}}, team=[{}, {"earliest": 99}]),
    "a forest's heaviest edge": trap({"DA": 1, "AD": 1, "DB": 1, "BC": 0, "CD": 1}, salesmen=2),
    "one stop too many": trap(RING, team=[{"max_stops": 2}, {}]),
    "one stop too few": trap(RING, team=[{}, {"min_stops": 1}]),
    "a deadlock at no time": trap(dict.fromkeys(RING, 0), salesmen=2, precedences=[["B", "A"]]),
    "a salesman asked for by number": trap(RING, {"A": {"skills": ["1"]}}, salesmen=2),
}


@pytest.mark.parametrize("name", TRAPS)
def test_no_proof_shows_more_than_the_optimum(name):
    instance = TRAPS[name]
    day, best = instance.model_dump(mode="json"), optimum(instance)[0]
    for proof in every_proof(instance):
        for claim in (best + 1e-6, None):
            found = verdict(
                day, {"format": 1, "routes": None, "lower_bound": claim, "proof": proof}
            )
            assert not found["valid"], proof
            assert "malformed" not in found["message"]


@pytest.mark.parametrize("name", TRAPS)
def test_every_plan_is_judged_as_by_brute_force(name):
    day, rules = TRAPS[name].model_dump(mode="json"), Rules(TRAPS[name])
    for arranged in arrangements(rules.stops, rules.salesmen + 1):
        for routes in map(list, permutations(rules.padded(arranged))):
            plan = {"format": 1, "routes": routes, "lower_bound": 0, "proof": {"kind": "none"}}
            found = verdict(day, plan)
            assert found["makespan"] == rules.makespan(routes), routes
            assert "malformed" not in found["message"]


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
    # Here the root of 1e30 + 1 is within a tick of a whole number.
    far = instance.replace(cities=[cities[0], {"id": "A", "x": 1e15, "y": 1}])
    proof = {"kind": "heads and tails"}
    found = rk.verify(far, rk.Certificate(routes=[["A"]], lower_bound=0, proof=proof))
    assert found.lower_bound == 2e15 < found.makespan


PLAIN = (
    '{"salesmen": 1, "depot": 0, "clock": "08:00", "cities": '
    '[{"id": 0, "x": 0, "y": 0}, {"id": 1, "x": 3, "y": 4, "service": 2}]}'
)


def verdict_on_changed_file(tmp_path, old, new):
    (file := tmp_path / "day.json").write_text(PLAIN.replace(old, new))
    proof = {"kind": "heads and tails"}
    return file, verdict(file, {"format": 1, "routes": [["1"]], "lower_bound": 0, "proof": proof})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"service": 2', '"earliest": "07:00"'),
        ('"service": 2', '"earliest": "08:30:20", "latest": null, "skills": [1]'),
        ('"service": 2', '"service": 1.25e-7'),
        ('"depot": 0', '"depot": "0", "rule": "ARRIVE", "team": [], "metric": null'),
        ('"depot": 0', '"team": [{"start": 0}], "now": "08:10", "open_routes": true'),
        ('"depot": 0', '"depot": 0, "matrix": [[null, 1], [2, -7]], "metric": "geo"'),
    ],
)
def test_a_file_is_read_as_routekit_reads_it(tmp_path, old, new):
    file, found = verdict_on_changed_file(tmp_path, old, new)
    makespan = time_plan(rk.load_instance(file), [["1"]])
    assert (found["makespan"], found["lower_bound"]) == pytest.approx([makespan] * 2, 1e-12)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('"service": 2', '"service": "08:30"', "a number is needed"),
        ('"service": 2', '"service": "2"', "a number is needed"),
        ('"service": 2', '"service": -2', "from 0 to"),
        ('"service": 2', '"service": 2, "service": 0', "stands twice"),
        ('"service": 2', '"skills": "11"', "a list is needed"),
        ('"service": 2', '"latest": "07:00"', "before the clock starts"),
        ('"service": 2', '"earliest": "9:30 pm"', "nor a time of day"),
        ('"service": 2', '"skills": ' + "[" * 600 + "]" * 600, "Not verified"),
        ('"y": 0', '"y": 0, "skills": ["gas"]', "only a stop can have"),
        ('"x": 3', '"x": 1e39', "a number is needed"),
        ('"id": 1', '"id": true', "an id is needed"),
        ('"salesmen": 1', '"salesmen": true', "a count is needed"),
        ('"depot": 0', '"depot": 0, "open_routes": "no"', "true or false is needed"),
        ('"depot": 0', '"depot": 0, "matrix": [[0, "08:01"], [2, 0]]', "a cell of the matrix"),
    ],
    ids=lambda value: value[:30],
)
def test_a_file_that_might_be_read_otherwise_is_refused_with_a_remedy(tmp_path, old, new, named):
    _, found = verdict_on_changed_file(tmp_path, old, new)
    assert not found["valid"]
    assert named in found["message"]
    assert "routekit convert" in found["message"]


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
        ('{"format": 1, "format": 1}', "stands twice"),
        ({"format": True}, "a number is needed"),
        ({"routes": "AB"}, "a list is needed"),
        ({"routes": [[None]]}, "an id is needed"),
        ({"proof": SEARCH | {"stops": ["C", "C"]}}, "stops repeat"),
        ({"proof": SEARCH | {"tree": [True]}}, "does not exist"),
        ({"proof": SEARCH | {"tree": [-1]}}, "does not exist"),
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


@pytest.mark.parametrize(
    ("proof", "named"),
    [
        ({"kind": "search", "stops": ["1"], "tree": [0, 1]}, "is not [stop, slot"),
        ({"kind": "search", "stops": ["one"], "tree": []}, "is no stop"),
        ({"kind": "spanning trees", "stops": ["1"], "leaving": [], "entering": []}, "multiplier"),
    ],
)
def test_damage_is_found_before_any_table_of_distances_is_begun(proof, named):
    """That table would be refused, for too many cities."""
    day = {"salesmen": 1, "depot": 0, "cities": [{"id": n, "x": n, "y": 0} for n in range(2001)]}
    found = verdict(day, {"format": 1, "routes": None, "lower_bound": 9, "proof": proof})
    assert named in found["message"]
