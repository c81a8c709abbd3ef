import json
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


def contents(path):
    with closing(sqlite3.connect(path)) as db:
        rows = [*db.execute("SELECT * FROM runs"), *db.execute("SELECT * FROM reference_runs")]
        (version,) = db.execute("PRAGMA user_version").fetchone()
    return version, {row[:-1]: json.loads(row[-1]) for row in rows}


def test_a_released_store_is_migrated_whole(tmp_path):
    script = RELEASED.with_name("store-1-seeded.sql").read_text(encoding="utf-8")
    store, calls = database(tmp_path / "old.db", script), []
    _, before = contents(store)
    study = rk.study(
        Path(__file__).parents[2] / "released" / "instance-1.json",
        ["local-search", "algorithm-1"],
        time_limit=1,
        store=store,
        progress=lambda *now: calls.append(now),
    )
    assert calls == [(3, 3)]
    rows = [(run.seeded_by, run.seconds_to_best) for run in study.runs]
    assert rows == [("algorithm-2", 0.0106), (None, 0.0019)]
    version, after = contents(store)
    assert all(result.pop("seconds_to_best") > 0 for result in after.values())
    assert (version, after) == (2, before)


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda path: database(path, "PRAGMA user_version=3"), "format 3"),
        (lambda path: database(path, "PRAGMA application_id=0"), "not a store"),
        (lambda path: database(path, "UPDATE reference_runs SET result='{}'"), "damaged"),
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
