"""Finished runs in an SQLite file, each committed as it arrives."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pydantic import ValidationError

from routekit.errors import InputError
from routekit.experiments.studies.keys import Key
from routekit.schema.result import Result

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"rtkt")
LOCK_PATIENCE_SECONDS = 60.0
_HEADER_BYTES = 100
_TABLES = (
    """CREATE TABLE runs (
    instance TEXT NOT NULL, method TEXT NOT NULL, settings TEXT NOT NULL, seed INTEGER NOT NULL,
    result TEXT NOT NULL, PRIMARY KEY (instance, method, settings, seed))""",
    """CREATE TABLE reference_runs (
    instance TEXT NOT NULL, time_limit REAL NOT NULL,
    result TEXT NOT NULL, PRIMARY KEY (instance, time_limit))""",
)
_FOREIGN = "is not a store of routekit's; name a new file"
_DAMAGED = "is damaged; restore it from a copy, or name a new file"


class Store:
    """Of two studies that finish the same run, the first to commit it wins, for both."""

    def __init__(self, path: Path) -> None:
        self._path = path
        # SQLite would take a file of one byte for an empty database.
        if path.exists() and (not path.is_file() or 0 < path.stat().st_size < _HEADER_BYTES):
            raise InputError(_FOREIGN, path)
        with self._explained():
            self._db = sqlite3.connect(path.absolute(), LOCK_PATIENCE_SECONDS, isolation_level=None)
            try:
                self._open()
            except BaseException:
                self._db.close()
                raise

    def close(self) -> None:
        self._db.close()

    def run(self, key: Key) -> Result | None:
        query = "SELECT result FROM runs WHERE instance=? AND method=? AND settings=? AND seed=?"
        with self._explained():
            row = self._db.execute(query, key).fetchone()
            return Result.model_validate_json(row[0]) if row else None

    def add_run(self, key: Key, result: Result) -> Result:
        statement = "INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?, ?)"
        with self._explained():
            added = self._db.execute(statement, (*key, result.model_dump_json())).rowcount
        return result if added else self.run(key) or result

    def reference(self, instance: str, time_limit: float) -> Result | None:
        """One that is proven, or else that had at least this long."""
        query = "SELECT time_limit, result FROM reference_runs WHERE instance=? ORDER BY 1 DESC"
        with self._explained():
            rows = self._db.execute(query, (instance,)).fetchall()
            kept = [(limit, Result.model_validate_json(text)) for limit, text in rows]
        proven = [result for _, result in kept if result.status in ("optimal", "infeasible")]
        return next(iter(proven or [result for limit, result in kept if limit >= time_limit]), None)

    def add_reference(self, instance: str, time_limit: float, result: Result) -> Result:
        statement = "INSERT OR IGNORE INTO reference_runs VALUES (?, ?, ?)"
        with self._explained():
            self._db.execute(statement, (instance, time_limit, result.model_dump_json()))
        return self.reference(instance, time_limit) or result

    def _open(self) -> None:
        if not self._pragma("page_count"):
            self._create()
        if self._pragma("application_id") != APPLICATION_ID:
            raise InputError(_FOREIGN, self._path)
        if (found := self._pragma("user_version")) not in (1, FORMAT):
            problem = f"is a store of format {found}, and this routekit reads 1 to {FORMAT}"
            raise InputError(f"{problem}; upgrade routekit, or name a new file", self._path)
        if self._pragma("quick_check(1)") != "ok":
            raise InputError(_DAMAGED, self._path)
        if found == 1:
            self._migrate()
        # With the log, a commit survives a kill without waiting for the disk. The switch fails
        # while another study makes it, and the store is sound without.
        with suppress(sqlite3.OperationalError):
            if self._pragma("journal_mode=WAL") == "wal":
                self._db.execute("PRAGMA synchronous=NORMAL")

    def _create(self) -> None:
        self._db.execute("BEGIN IMMEDIATE")
        # Another study may have been quicker.
        if not self._pragma("application_id"):
            for table in _TABLES:
                self._db.execute(table)
            self._db.execute(f"PRAGMA application_id={APPLICATION_ID}")
            self._db.execute(f"PRAGMA user_version={FORMAT}")
        self._db.execute("COMMIT")

    def _migrate(self) -> None:
        """Format 2 has `seconds_to_best` in each result. All or nothing is rewritten."""
        try:
            self._db.execute("BEGIN IMMEDIATE")
            for table in ("runs", "reference_runs"):
                for (row,) in self._db.execute(f"SELECT rowid FROM {table}").fetchall():
                    query = f"SELECT result FROM {table} WHERE rowid=?"
                    (text,) = self._db.execute(query, (row,)).fetchone()
                    added = {"seconds_to_best": Result.model_validate_json(text).seconds_to_best}
                    text = json.dumps(json.loads(text) | added, separators=(",", ":"))
                    self._db.execute(f"UPDATE {table} SET result=? WHERE rowid=?", (text, row))
            self._db.execute(f"PRAGMA user_version={FORMAT}")
            self._db.execute("COMMIT")
        except sqlite3.OperationalError as error:
            # A store that cannot be written is still read, as a file of old results is.
            if not error.sqlite_errorname.startswith("SQLITE_READONLY"):
                raise
            self._db.rollback()

    def _pragma(self, name: str) -> object:
        return self._db.execute(f"PRAGMA {name}").fetchall()[0][0]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except ValidationError:
            raise InputError(_DAMAGED, self._path) from None
        except sqlite3.Error as error:
            kind = getattr(error, "sqlite_errorname", "")
            if kind == "SQLITE_NOTADB":
                raise InputError(_FOREIGN, self._path) from None
            if kind.startswith(("SQLITE_CORRUPT", "SQLITE_ERROR")):
                raise InputError(_DAMAGED, self._path) from None
            raise InputError(f"cannot be used as a store ({error})", self._path) from None
