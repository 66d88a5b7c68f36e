"""The service's one SQLite file. The service, ``daywell user`` and a run may all have it open at once."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from daywell.study import Study

_SCHEMA = """
CREATE TABLE IF NOT EXISTS accounts (name TEXT PRIMARY KEY, role TEXT NOT NULL, password_hash TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS reach (
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE, person TEXT NOT NULL, PRIMARY KEY (account, person)
);
CREATE TABLE IF NOT EXISTS tokens (
    hash TEXT PRIMARY KEY, account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE, expires REAL NOT NULL
);
CREATE TABLE IF NOT EXISTS access_log (
    minute INTEGER, account TEXT, person TEXT, request TEXT, allowed INTEGER, times INTEGER NOT NULL,
    PRIMARY KEY (minute, account, person, request, allowed)
);
CREATE TABLE IF NOT EXISTS journal (
    id INTEGER PRIMARY KEY AUTOINCREMENT, person TEXT NOT NULL, sensor TEXT NOT NULL, kind TEXT NOT NULL,
    last INTEGER NOT NULL, received REAL NOT NULL, hash BLOB NOT NULL, content BLOB NOT NULL,
    UNIQUE (person, sensor, last, hash)
);
CREATE TABLE IF NOT EXISTS labels (
    id INTEGER PRIMARY KEY AUTOINCREMENT, person TEXT NOT NULL, start INTEGER NOT NULL, end INTEGER NOT NULL,
    activity TEXT NOT NULL, context TEXT NOT NULL, UNIQUE (person, start, end, activity, context)
);
CREATE TABLE IF NOT EXISTS contacts (person TEXT, rank INTEGER, address TEXT NOT NULL, PRIMARY KEY (person, rank));
CREATE TABLE IF NOT EXISTS places (person TEXT PRIMARY KEY, place TEXT NOT NULL, time REAL NOT NULL);
CREATE TABLE IF NOT EXISTS still_minutes (
    person TEXT, sensor TEXT, time INTEGER, moments BLOB NOT NULL, PRIMARY KEY (person, sensor, time)
);
CREATE TABLE IF NOT EXISTS check_ins (
    id INTEGER PRIMARY KEY AUTOINCREMENT, person TEXT NOT NULL, cause TEXT NOT NULL, time REAL NOT NULL,
    state TEXT NOT NULL, due REAL, wants_help INTEGER NOT NULL DEFAULT 0, attempts INTEGER NOT NULL DEFAULT 0,
    acknowledged_by TEXT
);
CREATE INDEX IF NOT EXISTS check_ins_of_person ON check_ins (person, state);
CREATE INDEX IF NOT EXISTS check_ins_due ON check_ins (due) WHERE due IS NOT NULL;
CREATE TABLE IF NOT EXISTS calls (
    hash TEXT PRIMARY KEY, check_in INTEGER NOT NULL REFERENCES check_ins ON DELETE CASCADE, rank INTEGER NOT NULL,
    expires REAL NOT NULL, delivered INTEGER NOT NULL DEFAULT 0
);
"""

_MIGRATIONS = (
    (
        "ALTER TABLE check_ins ADD COLUMN acknowledged_at REAL",
        "ALTER TABLE check_ins ADD COLUMN closed_at REAL",
        "ALTER TABLE check_ins ADD COLUMN closed_by TEXT",
        "CREATE INDEX calls_of_check_in ON calls (check_in)",
        "CREATE TABLE sensing (person TEXT PRIMARY KEY, heard REAL NOT NULL, told INTEGER NOT NULL)",
        "CREATE TABLE scenario_authors "
        "(scenario TEXT PRIMARY KEY, account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE)",
    ),
)
"""What has changed since ``_SCHEMA``, in order. SQLite's ``user_version`` counts those that a file has had."""


def service_folder(study: Study) -> Path:
    return study.state / "service"


def has_served(study: Study) -> bool:
    return (service_folder(study) / "service.db").is_file()


class Database:
    """Safe to share between threads. A write is on the disk when its block ends, and holds up no read."""

    def __init__(self, study: Study) -> None:
        folder = service_folder(study)
        study.state.mkdir(exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        if not (folder / ".gitignore").exists():  # The study's own may have been edited.
            (folder / ".gitignore").write_text("*\n", encoding="utf-8")
        path = folder / "service.db"
        if not path.exists():  # Opening and closing a file drops the locks that this process has on it.
            path.touch(mode=0o600)
        self._writer, self._reader = _connect(path), _connect(path)
        self._writing, self._reading = threading.Lock(), threading.Lock()
        self._writer.executescript(_SCHEMA)
        if _version(self._writer) < len(_MIGRATIONS):
            self._migrate()

    def _migrate(self) -> None:
        with self.transaction() as connection:
            done = _version(connection)  # Another process may have come first.
            for number, statements in enumerate(_MIGRATIONS[done:], done + 1):
                for statement in (*statements, f"PRAGMA user_version = {number}"):
                    connection.execute(statement)

    def read(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._reading:
            return self._reader.execute(query, values).fetchall()

    def write(self, statement: str, *values: Any) -> int:
        """Run one statement, and count the rows that it changed."""
        with self.transaction() as connection:
            return connection.execute(statement, values).rowcount

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._writing, self._writer:
            self._writer.execute("BEGIN IMMEDIATE")
            yield self._writer

    def scrub(self) -> None:
        """Leave no copy of deleted rows in the write-ahead log. The file itself overwrites them."""
        with self._writing:
            self._writer.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        with self._writing, self._reading:
            self._reader.close()
            self._writer.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _version(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchall()[0][0]


def _connect(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=30, isolation_level=None, check_same_thread=False)
    connection.row_factory = sqlite3.Row
    for setting in ("journal_mode=WAL", "synchronous=FULL", "fullfsync=ON", "secure_delete=ON", "foreign_keys=ON"):
        connection.execute(f"PRAGMA {setting}")
    return connection
