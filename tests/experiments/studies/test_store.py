import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import routekit as rk
from routekit.experiments.studies.store import Store

RELEASED = Path(__file__).with_name("store-1.sql")
CITIES = [{"id": "D", "x": 0, "y": 0}, {"id": "A", "x": 3, "y": 4}, {"id": "B", "x": -6, "y": 0}]
INSTANCE = rk.Instance(salesmen=2, depot="D", cities=CITIES)


def database(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)
    return path


def test_a_released_store_opens_and_its_keys_still_match(tmp_path):
    store, calls = database(tmp_path / "old.db", RELEASED.read_text()), []
    study = rk.study(INSTANCE, "algorithm-1", store=store, progress=lambda *now: calls.append(now))
    assert calls == [(2, 2)]
    assert study.references[0].makespan == 12


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda path: database(path, "PRAGMA user_version=2"), "format 2"),
        (lambda path: database(path, "PRAGMA application_id=0"), "not a store"),
        (lambda path: path.write_text("x"), "not a store"),
        (lambda path: path.write_text("id,x,y\n" * 100), "not a store"),
        (lambda path: path.write_bytes(path.read_bytes()[:6000]), "damaged"),
    ],
)
def test_an_unfit_file_is_refused_untouched(tmp_path, spoil, complaint):
    path = database(tmp_path / "runs.db", RELEASED.read_text())
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(rk.InputError, match=complaint):
        Store(path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_an_unproven_reference_serves_no_longer_limit(tmp_path):
    with closing(Store(tmp_path / "runs.db")) as store:
        store.add_reference("key", 10, rk.Result(method="auto", status="feasible", makespan=5))
        assert store.reference("key", 10).makespan == 5
        assert store.reference("key", 11) is None
