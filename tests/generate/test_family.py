import hashlib
import json
from math import dist
from pathlib import Path
from statistics import mean

import pytest
from typer.testing import CliRunner

import routekit as rk
from routekit.cli import app
from routekit.generate.layouts import random_instance

POLAND = Path(__file__).parents[2] / "instances" / "poland-29.json"
EVERYTHING = "--layout clustered --branches near --companies 4 --max-service 9 --asymmetry 0.3"


def generate(*arguments):
    return CliRunner().invoke(app, ["generate", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize(
    ("arguments", "digest"),
    [
        ([], "1c7659e377b939e0"),
        (EVERYTHING.split(), "d81141dedb0085bf"),
        (["--from", POLAND, "--branches", "near"], "e4c006789a569d79"),
    ],
)
def test_a_seed_gives_the_same_bytes_everywhere(arguments, digest, tmp_path):
    printed = generate(*arguments).stdout_bytes
    assert hashlib.sha256(printed).hexdigest()[:16] == digest
    generate(*arguments, "--output", tmp_path / "one.json")
    assert (tmp_path / "one.json").read_bytes() == printed


def test_the_defaults_are_the_plain_layouts():
    assert rk.generate_instance(cities=30, salesmen=3, seed=5) == random_instance(30, 3, 5)
    assert rk.generate_instance(POLAND, seed=5) == rk.lay_companies(rk.load_instance(POLAND), 5)


@pytest.mark.parametrize("branches", ["scattered", "near"])
def test_companies_come_in_the_number_and_size_asked_for(branches):
    def sizes(**options):
        instance = rk.generate_instance(cities=41, branches=branches, **options)
        return [len(company.branches) for company in instance.companies]

    assert len(sizes(companies=5)) == 5 and sum(sizes(companies=5)) == 35
    assert sizes(min_branches=2, max_branches=2) == [2] * 13
    assert sizes(companies=3, min_branches=4, max_branches=4) == [4] * 3


@pytest.mark.parametrize("base", [None, POLAND])
def test_near_branches_are_nearer(base):
    def way_to_a_branch(branches):
        instance = rk.generate_instance(base, branches=branches, min_branches=2, max_branches=3)
        problem = rk.Problem.from_instance(instance)
        return mean(problem.matrix[pair] for pair in problem.precedence.pairs)

    assert way_to_a_branch("near") < 0.75 * way_to_a_branch("scattered")


def test_clusters_bring_cities_together():
    def way_to_a_neighbour(layout):
        points = [(c.x, c.y) for c in rk.generate_instance(cities=60, layout=layout).cities]
        return mean(sorted(dist(here, there) for there in points)[1] for here in points)

    assert way_to_a_neighbour("clustered") < 0.7 * way_to_a_neighbour("uniform")


def test_service_and_asymmetry_change_nothing_else():
    plain = rk.generate_instance()
    varied = rk.generate_instance(min_service=3, max_service=5, asymmetry=0.5)
    assert varied.companies == plain.companies
    before, after = rk.Problem.from_instance(plain), rk.Problem.from_instance(varied)
    assert set(after.service[1:]) == {3, 4, 5}
    assert (before.matrix <= after.matrix).all() and (after.matrix <= 1.5 * before.matrix).all()
    assert (after.matrix != after.matrix.T).any()


def test_many_are_written_as_they_would_be_alone(tmp_path):
    assert generate("--count", 3, "--seed", 7, "--output", tmp_path / "set").exit_code == 0
    names = [f"rand20-m2-depart-{seed}.json" for seed in (7, 8, 9)]
    assert sorted(path.name for path in (tmp_path / "set").iterdir()) == names
    assert (tmp_path / "set" / names[1]).read_bytes() == generate("--seed", 8).stdout_bytes


def test_an_input_is_never_overwritten(tmp_path):
    source = tmp_path / "rand20-m2-depart-0-1.json"
    source.write_bytes(content := generate().stdout_bytes)
    for target in (["--output", source], ["--count", 2, "--output", tmp_path]):
        result = generate("--from", source, *target)
        assert result.exit_code == 2 and "is an input" in result.stderr
    assert list(tmp_path.iterdir()) == [source] and source.read_bytes() == content


def test_a_name_stays_inside_the_folder(tmp_path):
    source = tmp_path / "source.json"
    source.write_text(json.dumps({**json.loads(generate().stdout), "name": "../north/east"}))
    generate("--from", source, "--count", 1, "--output", tmp_path / "set")
    assert [path.name for path in (tmp_path / "set").iterdir()] == ["_north_east-0.json"]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--cities", 0], "--cities"),
        (["--layout", "ring"], "--layout"),
        (["--clusters", 3], "--layout clustered"),
        (["--companies", 20], "there are 19"),
        (["--min-branches", 3, "--max-branches", 2], "--min-branches"),
        (["--min-service", 3], "--max-service"),
        (["--asymmetry", "nan"], "--asymmetry"),
        (["--from", POLAND, "--cities", 9], "--from"),
        (["--depot", 3], "--from"),
        (["--count", 2], "--output"),
    ],
)
def test_bad_options_are_named(arguments, named):
    result = generate(*arguments)
    assert (result.exit_code, result.stdout) == (2, "") and named in result.stderr
