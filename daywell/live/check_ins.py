"""Asking a wearer whether they are all right. All of it is in the database, so a restart changes nothing.

asking ──fine──────────────────────────────▶ fine
   └─no answer, or help─▶ alerting ──fine──▶ fine
                             └─a contact or an expert acknowledges─▶ acknowledged, until an expert closes it
"""

import sqlite3
import time
from typing import Literal

from pydantic import BaseModel, Field

from daywell.live.contacts import contacts
from daywell.live.database import Database

Cause = Literal["fall", "inactivity", "help"]
Delivery = Literal["no_contacts", "pending", "delivered", "failed"]

OPEN = "state IN ('asking', 'alerting')"
_IN_HAND = "acknowledged_at IS NOT NULL AND closed_at IS NULL"
_SAME_EVENT_S = 10


class CheckIn(BaseModel):
    id: int
    person: str
    cause: Cause
    time: float = Field(description="When it happened, in seconds since 1970.")
    state: Literal["asking", "alerting", "fine", "acknowledged"]
    seconds_left: float | None = Field(description="While asking: the time until contacts are told.")
    acknowledged_by: str | None
    acknowledged_at: float | None = None
    closed_by: str | None = None
    closed_at: float | None = None
    wants_help: bool = Field(False, description="Whether they asked for help, as against giving no answer.")
    delivery: Delivery | None = Field(
        None, description="While it is pending: whether a message has reached any contact, or every one has failed."
    )

    @classmethod
    def of(cls, row: sqlite3.Row, delivery: Delivery | None = None) -> "CheckIn":
        left = max(0.0, round(row["due"] - time.time(), 1)) if row["state"] == "asking" else None
        return cls(**row, seconds_left=left, delivery=delivery)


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
            row = connection.execute("SELECT * FROM check_ins WHERE id = ?", (number,)).fetchone()
        return self._describe(row)

    def answer_fine(self, number: int) -> None:
        """Contacts who were told already are due to hear that all is well."""
        self._database.write(
            "UPDATE check_ins SET state = 'fine', due = CASE state WHEN 'asking' THEN NULL ELSE ? END "
            "WHERE id = ? AND state != 'fine'",
            *(time.time(), number),
        )

    def acknowledge(self, number: int, by: str) -> bool:
        """Says whether they were the first to."""
        taking = "UPDATE check_ins SET state = 'acknowledged', due = NULL, acknowledged_by = ?, acknowledged_at = ?"
        return bool(self._database.write(f"{taking} WHERE id = ? AND {OPEN}", by, time.time(), number))

    def close(self, number: int, by: str) -> None:
        self._database.write(
            f"UPDATE check_ins SET closed_by = ?, closed_at = ? WHERE id = ? AND {_IN_HAND}", by, time.time(), number
        )

    def get(self, number: int) -> CheckIn | None:
        return next(iter(self._where("id = ?", number)), None)

    def pending(self, person: str) -> CheckIn | None:
        return next(iter(self._where(f"person = ? AND {OPEN}", person)), None)

    def in_hand(self, person: str) -> list[CheckIn]:
        """Acknowledged, and not yet closed."""
        return self._where(f"person = ? AND {_IN_HAND} ORDER BY id DESC", person)

    def latest(self, person: str, count: int = 50) -> list[CheckIn]:
        return self._where("person = ? ORDER BY id DESC LIMIT ?", person, count)

    def _where(self, condition: str, *values: object) -> list[CheckIn]:
        return list(map(self._describe, self._database.read(f"SELECT * FROM check_ins WHERE {condition}", *values)))

    def _describe(self, row: sqlite3.Row) -> CheckIn:
        if row["state"] not in ("asking", "alerting"):
            return CheckIn.of(row)
        calls = [done for (done,) in self._database.read("SELECT delivered FROM calls WHERE check_in = ?", row["id"])]
        if any(calls):
            return CheckIn.of(row, "delivered")
        if not (count := len(contacts(self._database, row["person"]))):
            return CheckIn.of(row, "no_contacts")
        # A call is stored before it is made, and an attempt is counted after.
        return CheckIn.of(row, "failed" if min(len(calls), row["attempts"]) >= count else "pending")
