"""A spell of stillness, followed as it grows. Its minutes are in the database, so a restart does not reset it."""

from collections.abc import Callable, Mapping

import numpy as np

from daywell.core.clock import HOUR, MINUTE, SECOND
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.epochs import epochs
from daywell.live.database import Database
from daywell.recognition.emergencies.stillness import STILL_G, still_minutes, stillness_limit, unusual_spells

Usual = Callable[[], np.ndarray | None]
"""Gives the longest usual spell for each hour. That is slow to read, and only a long spell needs it."""

_HINDSIGHT = 3 * MINUTE
"""A device that was put down may take a minute or two longer to count as off the body than as still."""
_REMEMBERED = 48 * HOUR
_SHORTEST_UNUSUAL_MINUTES = stillness_limit(np.zeros(1))[0]


class StillnessWatch:
    def __init__(self, database: Database, person: str) -> None:
        self._database, self._person = database, person
        self._unfinished: dict[str, list[Recording]] = {}

    def unusual_since(self, new: Mapping[str, Recording], usual: Usual, timezone: str) -> list[int]:
        """The start of the spell, at each sensor whose newly completed minutes make it unusual."""
        grown = [name for name, rows in new.items() if rows.kind == "accelerometer" and self._add(name, rows)]
        return [start for name in grown if (start := self._judge(name, usual, timezone))]

    def _add(self, sensor: str, rows: Recording) -> bool:
        """Says whether the spell grew. Movement at any sensor ends it for all."""
        parts = self._unfinished.setdefault(sensor, [])
        if parts and not (rows := rows[rows.time > parts[-1].time[-1]]):
            return False
        parts.append(rows)
        current = int(rows.time[-1]) // MINUTE * MINUTE
        if parts[0].time[0] >= current:
            return False
        joined = concatenate(parts)
        self._unfinished[sensor] = [joined[joined.time >= current]]
        minutes = epochs(joined[joined.time < current], MINUTE)
        with self._database.transaction() as connection:
            for start, mean, deviation in zip(minutes.start.tolist(), minutes.mean, minutes.deviation, strict=True):
                if still := deviation.max() < STILL_G:
                    row = (self._person, sensor, start, np.array([mean, deviation], np.float32).tobytes())
                    connection.execute("INSERT OR REPLACE INTO still_minutes VALUES (?, ?, ?, ?)", row)
                ended = start - _REMEMBERED if still else start
                connection.execute("DELETE FROM still_minutes WHERE person = ? AND time <= ?", (self._person, ended))
        return True

    def _judge(self, sensor: str, usual: Usual, timezone: str) -> int | None:
        stored = self._database.read(
            "SELECT time, moments FROM still_minutes WHERE person = ? AND sensor = ? ORDER BY time",
            self._person,
            sensor,
        )
        if not stored or (stored[-1]["time"] - stored[0]["time"]) // MINUTE < _SHORTEST_UNUSUAL_MINUTES:
            return None
        if (by_hour := usual()) is None:
            return None
        minutes = still_minutes(_stand_in([row for row in stored if len(row[1]) == len(stored[-1][1])]))
        now = stored[-1]["time"]
        for spell in unusual_spells(minutes, by_hour, timezone):
            if spell.start + spell.minutes * MINUTE > now and spell.unusual_from + _HINDSIGHT <= now:
                return spell.start
        return None


def _stand_in(minutes: list) -> Recording:
    """Two samples a minute with its mean and deviation, which is all that the nightly rules read."""
    starts = np.array([start for start, _ in minutes])
    mean, deviation = np.stack([np.frombuffer(moments, np.float32).reshape(2, -1) for _, moments in minutes], axis=1)
    values = np.stack([mean - deviation, mean + deviation], axis=1).reshape(2 * len(starts), -1)
    times = np.stack([starts, starts + 30 * SECOND], axis=1).ravel()
    return Recording("accelerometer", times, dict(zip("xyz", values.T, strict=False)))
