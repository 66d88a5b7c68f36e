"""Devices that were watching for falls and have fallen silent, with no stop by their wearer."""

import threading
import time
from datetime import datetime
from zoneinfo import ZoneInfo

from daywell.delivery.notifications import addresses
from daywell.live.contacts import tell
from daywell.live.database import Database
from daywell.study import Study

_STORED_EVERY_S = 30
_RETRY_S = 300


class Silences:
    """Safe to share between threads. While the service was down nobody could be heard, so that time does not count."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock, self._started = database, threading.Lock(), time.time()
        self._heard: dict[str, float] = {}
        self._stored: dict[str, float] = {}
        self._tried: dict[str, float] = {}

    def heard(self, person: str) -> None:
        with self._lock:
            now = self._heard[person] = time.time()
            if now - self._stored.get(person, 0) < _STORED_EVERY_S:
                return
            self._stored[person] = now
        self._database.write(
            "INSERT OR REPLACE INTO sensing SELECT ?1, ?2, 0 WHERE EXISTS (SELECT 1 FROM reach WHERE person = ?1)",
            *(person, now),
        )

    def stop(self, person: str) -> None:
        with self._lock:
            self._stored.pop(person, None)
        self._database.write("DELETE FROM sensing WHERE person = ?", person)

    def silent_since(self, person: str, *, after_s: float) -> float | None:
        """When the device was last heard, if that is over ``after_s`` ago."""
        for row in self._database.read("SELECT heard, told FROM sensing WHERE person = ?", person):
            heard = max(row["heard"], self._heard.get(person, 0))
            if row["told"] or time.time() - max(heard, self._started) > after_s:
                return heard
        return None

    def tell_the_team(self, study: Study, wearers: list[str]) -> None:
        """Once for each silence, at the study's addresses. If nobody was reached it is tried again."""
        for (person,) in self._database.read("SELECT person FROM sensing WHERE NOT told"):
            since = self.silent_since(person, after_s=study.params.live.silent_after_s)
            if since is None or person not in wearers or time.time() - self._tried.get(person, 0) < _RETRY_S:
                continue
            when = f"{datetime.fromtimestamp(since, ZoneInfo(study.timezone(person))):%H:%M %Z on %d %B}"
            text = f"Nothing has come since {when}, and they did not stop it. Falls are not being watched."
            if addresses() and not tell(f"{person}'s device is silent", text, addresses()):
                self._tried[person] = time.time()
                continue
            with self._lock:
                if self._heard.get(person, 0) <= since:
                    self._stored.pop(person, None)
                    self._database.write("UPDATE sensing SET told = 1 WHERE person = ?", person)
