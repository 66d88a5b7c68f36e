"""Who read whose data, and who tried to."""

import time
from collections.abc import Iterable
from datetime import UTC, datetime

from daywell.live.database import Database

COLUMNS = ("time", "account", "person", "request", "allowed", "times")


def log_access(database: Database, account: str, people: Iterable[str], request: str, *, allowed: bool = True) -> None:
    """A page that asks every few seconds leaves one row a minute for each person, with a count."""
    with database.transaction() as connection:
        connection.executemany(
            "INSERT INTO access_log VALUES (?, ?, ?, ?, ?, 1) ON CONFLICT DO UPDATE SET times = times + 1",
            [(int(time.time() // 60), account, person, request, allowed) for person in people],
        )


def accesses(database: Database, person: str | None = None) -> list[tuple[str, str, str, str, bool, int]]:
    """Rows of ``COLUMNS``, oldest first."""
    rows = database.read("SELECT * FROM access_log WHERE person = coalesce(?, person) ORDER BY rowid", person)
    return [
        (datetime.fromtimestamp(minute * 60, UTC).isoformat(), account, whose, request, bool(allowed), times)
        for minute, account, whose, request, allowed, times in rows
    ]
