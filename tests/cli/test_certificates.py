import json
from pathlib import Path

import pytest

import routekit as rk
from routekit.portfolio import certifying

ROOT = Path(__file__).parents[2]
POLAND = ROOT / "instances/poland-29.json"
RULES = ROOT / "tests/cases/rules"


def test_an_optimum_is_verified_and_only_on_its_own_instance(routekit, tmp_path):
    day, path = RULES / "full-vans.json", tmp_path / "proof.json"
    assert "the plan is optimal" in routekit("solve", day, "--certificate", path).stderr
    assert "optimal, with a makespan of 100" in routekit("verify", day, path).stdout
    assert routekit("check", day, path).exit_code == 0
    refused = routekit("verify", RULES / "all-skills.json", path, "--json")
    assert (refused.exit_code, json.loads(refused.stdout)["valid"]) == (1, False)


def test_that_no_plan_exists_is_verified(routekit, tmp_path):
    day, path = RULES / "window-against-order.json", tmp_path / "proof.json"
    assert routekit("solve", day, "--certificate", path).exit_code == 1
    found = json.loads(routekit("verify", day, path, "--json").stdout)
    assert (found["valid"], found["lower_bound"], found["infeasible"]) == (True, None, True)


def test_a_sheet_is_verified_with_the_options_that_it_was_solved_with(routekit, tmp_path):
    sheet, path = tmp_path / "stops.csv", tmp_path / "proof.json"
    sheet.write_text("id,x,y,role\nD,0,0,depot\nA,3,4,\nB,-3,4,\n")
    routekit("solve", sheet, "--salesmen", 1, "--certificate", path)
    assert routekit("verify", sheet, path, "--salesmen", 1).exit_code == 0
    assert routekit("verify", sheet, path, "--salesmen", 2).exit_code == 1


def test_a_replanned_day_is_verified_with_what_was_kept(routekit, tmp_path):
    day, old, path = RULES / "second-coat.json", tmp_path / "old.json", tmp_path / "proof.json"
    old.write_text(json.dumps({"routes": [["E", "A", "A2"], ["B", "C"]]}))
    keep = ("--keep", old, "--at", 30)
    solved = json.loads(routekit("solve", day, *keep, "--certificate", path, "--json").stdout)
    found = json.loads(routekit("verify", day, path, *keep, "--json").stdout)
    assert found["lower_bound"] == solved["makespan"] > 95
    assert routekit("verify", day, path).exit_code == 1


def test_a_weaker_bound_is_named_as_such(routekit, tmp_path, monkeypatch):
    monkeypatch.setattr(certifying, "WORK_PER_SECOND", 50)
    path = tmp_path / "proof.json"
    solved = routekit("solve", POLAND, "--certificate", path, "--json")
    assert "no checkable proof was found" in solved.stderr
    found = rk.verify(POLAND, path)
    assert 0.6 * found.makespan < found.lower_bound < json.loads(solved.stdout)["lower_bound"]


@pytest.mark.parametrize("salesmen", [1, 3])
def test_spanning_trees_are_verified_to_their_claim(salesmen, monkeypatch):
    monkeypatch.setattr(certifying, "WORK_PER_SECOND", 0)
    for seed in range(3):
        instance = rk.generate_instance(cities=40, salesmen=salesmen, seed=seed)
        certificate = rk.certify(instance, rk.solve(instance, time_limit=0.2, gap=0.5))
        assert certificate.proof["kind"] == "spanning trees"
        assert rk.verify(instance, certificate).lower_bound >= certificate.lower_bound


def test_a_certificate_may_not_replace_another_output(routekit, tmp_path):
    path = tmp_path / "both.json"
    assert routekit("solve", POLAND, "--certificate", path, "--output", path).exit_code == 2


def test_a_study_keeps_one_per_proven_reference_inside_its_folder(tmp_path):
    day = rk.load_instance(RULES / "second-coat.json")
    days = [day.replace(name=name) for name in ("../a", "._/A")]
    rk.study(days, "state-space", workers=1, certificates=tmp_path / "kept")
    files = sorted(tmp_path.rglob("*.json"))
    assert [file.parent.name for file in files] == ["kept", "kept"]
    assert [rk.verify(day, file).lower_bound for file in files] == [95, 95]
