import json
import sys
from pathlib import Path

import numpy as np
import pytest

import routekit as rk
from routekit.experiments.studies.keys import Fingerprint, StudyJob, portable_method
from routekit.portfolio.supervisor.jobs import PackedInstance
from routekit.schema.settings import Settings
from tests.experiments.studies import released_methods

RELEASED = json.loads(Path(__file__).with_name("keys-1.json").read_text())


def test_a_file_is_keyed_by_its_source_and_its_neighbours_not_its_place(tmp_path):
    def key(folder, neighbour):
        (tmp_path / folder / "parts").mkdir(parents=True)
        (tmp_path / folder / "mine.py").write_text("from parts.first import solve")
        (tmp_path / folder / "parts/first.py").write_text("from .second import solve")
        (tmp_path / folder / "parts/second.py").write_text(neighbour)
        return portable_method(f"{tmp_path / folder / 'mine.py'}:solve").key

    assert key("a", "solve = 1") == key("b", "solve = 1") != key("c", "solve = 2")


def test_a_callable_is_keyed_by_its_code_and_what_it_refers_to():
    def key(cell, weights=(1, 2), before=""):
        scope = {"__name__": "__main__", "weights": np.array(weights)}
        source = f"{before}def part(): return {cell}\ndef solve(problem): return part(), weights"
        exec(compile(source, f"<cell {len(before)}>", "exec"), scope)
        return portable_method(scope["solve"]).key

    assert key(1) == key(1, before="\n\n")
    assert len({key(1), key(2), key(1, (1, 3))}) == 3


def keys(methods):
    return {name: portable_method(method).key for name, method in methods.items()}


def test_files_and_policies_have_their_released_keys(tmp_path):
    assert keys(released_methods.portable(tmp_path)) == RELEASED["portable"]


@pytest.mark.skipif(list(sys.version_info[:2]) != RELEASED["python"], reason="keyed by bytecode")
def test_functions_have_their_released_keys():
    assert keys(released_methods.scripted()) == RELEASED["scripted"]


def test_public_names_have_their_released_digests():
    digests = {name: Fingerprint(getattr(rk, name)).digest[:16] for name in RELEASED["names"]}
    assert digests == RELEASED["names"]


def test_a_public_name_may_move(monkeypatch):
    new = type("New", (), {"__module__": "routekit.errors"})
    monkeypatch.setattr(rk, "__all__", [*rk.__all__, "New"])
    before = Fingerprint([new, rk.Policy]).digest
    for moved in (new, rk.Policy):
        monkeypatch.setattr(moved, "__module__", "routekit.wording")
    assert Fingerprint([new, rk.Policy]).digest == before


def test_a_default_argument_is_part_of_the_key():
    one, two = (lambda problem, weight=weight: weight for weight in (1, 2))
    assert portable_method(one).key != portable_method(two).key


def test_the_order_of_a_set_is_not():
    first, second = map(set, ([0, 8], [8, 0]))
    assert list(first) != list(second)
    assert Fingerprint(first).digest == Fingerprint(second).digest


def test_the_seed_and_each_limit_are_part_of_the_key():
    instance, method = PackedInstance("key", b""), portable_method("algorithm-1")
    changes = [{}, {"seed": 1}, {"time_limit": 1}, {"gap": 0.1}, {"iterations": 5}]
    assert len({StudyJob(instance, method, Settings(**each)).key for each in changes}) == 5
