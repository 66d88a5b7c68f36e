"""Asking a wearer whether they are all right. All of it is in the database, so a restart changes nothing.

asking ──fine──────────────────────────────▶ fine
   └─no answer, or help─▶ alerting ──fine──▶ fine
                             └─a contact or an expert acknowledges─▶ acknowledged
"""

import sqlite3
import time
from typing import Literal

from pydantic import BaseModel, Field

from daywell.live.database import Database

Cause = Literal["fall", "inactivity", "help"]

OPEN = "state IN ('asking', 'alerting')"
_SAME_EVENT_S = 10


class CheckIn(BaseModel):
    id: int
    person: str
    cause: Cause
    time: float = Field(description="When it happened, in seconds since 1970.")
    state: Literal["asking", "alerting", "fine", "acknowledged"]
    seconds_left: float | None = Field(description="While asking: the time until contacts are told.")
    acknowledged_by: str | None

    @classmethod
    def of(cls, row: sqlite3.Row) -> "CheckIn":
        left = max(0.0, round(row["due"] - time.time(), 1)) if row["state"] == "asking" else None
        return cls(**row, seconds_left=left)


class CheckIns:
    def __init__(self, database: Database) -> None:
        self._database = database

    def ask(self, person: str, cause: Cause, happened: float, *, answer_within_s: float) -> None:
        """Unless they are being asked already, or were about this same event."""
        self._database.write(
            "INSERT INTO check_ins (person, cause, time, state, due) SELECT ?1, ?2, ?3, 'asking', ?4 WHERE NOT EXISTS "
            f"(SELECT 1 FROM check_ins WHERE person = ?1 AND ({OPEN} OR (cause = ?2 AND abs(time - ?3) < ?5)))",
            *(person, cause, happened, time.time() + answer_within_s, _SAME_EVENT_S),
        )

    def call_for_help(self, person: str) -> CheckIn:
        """Contacts are told at once, whether or not the wearer was being asked."""
        now = time.time()
        with self._database.transaction() as connection:
            found = connection.execute(f"SELECT id FROM check_ins WHERE person = ? AND {OPEN}", (person,)).fetchone()
            if found is None:
                opening = "INSERT INTO check_ins (person, cause, time, state) VALUES (?, 'help', ?, 'asking')"
                number = connection.execute(opening, (person, now)).lastrowid
            else:
                number = found["id"]
            connection.execute(
                "UPDATE check_ins SET state = 'alerting', wants_help = 1, due = ? WHERE id = ? AND NOT wants_help",
                (now, number),
            )
            return CheckIn.of(connection.execute("SELECT * FROM check_ins WHERE id = ?", (number,)).fetchone())

    def answer_fine(self, number: int) -> None:
        """Contacts who were told already are due to hear that all is well."""
        self._database.write(
            "UPDATE check_ins SET state = 'fine', due = CASE state WHEN 'asking' THEN NULL ELSE ? END "
            "WHERE id = ? AND state != 'fine'",
            *(time.time(), number),
        )

    def acknowledge(self, number: int, by: str) -> None:
        self._database.write(
            f"UPDATE check_ins SET state = 'acknowledged', due = NULL, acknowledged_by = ? WHERE id = ? AND {OPEN}",
            *(by, number),
        )

    def get(self, number: int) -> CheckIn | None:
        return next(map(CheckIn.of, self._database.read("SELECT * FROM check_ins WHERE id = ?", number)), None)

    def pending(self, person: str) -> CheckIn | None:
        rows = self._database.read(f"SELECT * FROM check_ins WHERE person = ? AND {OPEN}", person)
        return next(map(CheckIn.of, rows), None)

    def latest(self, person: str, count: int = 50) -> list[CheckIn]:
        rows = self._database.read("SELECT * FROM check_ins WHERE person = ? ORDER BY id DESC LIMIT ?", person, count)
        return list(map(CheckIn.of, rows))
