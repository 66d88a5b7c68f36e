"""Garmin's FIT, through fitdecode: a day's monitoring, and the heart rate of an activity. Positions are never read."""

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from daywell.core.clock import HOUR, MINUTE, SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.files import File
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.times import offset_at

_FIT_AT_1970 = 631_065_600
_ON_FOOT = ("walking", "running")
_DAY_S = 86_400
_LONGEST_BOUT_S = 3600


def recognises(file: File) -> bool:
    return file.head[8:12] == b".FIT"


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format, notes.part_of_export = "garmin_fit", True
    now, steps = 0, _Steps()
    pulses: list[tuple[int, int]] = []
    for name, fields in _messages(file, notes):
        if isinstance(stamp := fields.get("timestamp"), int):
            now = stamp
        elif isinstance(stamp := fields.get("timestamp_16"), int):  # The lower bits of the time.
            now += (stamp - now + 0x100) % 0x10000 - 0x100
        if name == "file_id":
            notes.device = str(fields.get("serial_number", ""))[:40]
        elif name == "monitoring_info":
            local = fields.get("local_timestamp")
            if isinstance(local, int) and abs(local - now) * SECOND <= 14 * HOUR:
                notes.stated_offset = round((local - now) / 900) * 900 * SECOND
        elif name in ("monitoring", "record") and now:
            if isinstance(pulse := fields.get("heart_rate"), int) and pulse:
                pulses.append((now, pulse))
            if name == "monitoring":
                offset = notes.stated_offset
                steps.add(now, fields, (offset_at(_instant(now), options.clock_zone) if offset is None else offset))
        if name == "monitoring_info" and steps.began is None:
            steps.began = now
    yield from steps.by_minute()
    if pulses:
        minutes, (seconds, rates) = Minutes(), np.array(sorted(pulses)).T
        minutes.add(_instant(seconds), heart_rate=rates.astype(float))
        yield from minutes.means()


def _instant(seconds: Any) -> Any:
    return (seconds + _FIT_AT_1970) * SECOND


class _Steps:
    """Walking and running each have a total since the device's midnight, which a later file of the day continues."""

    def __init__(self) -> None:
        self.began: int | None = None
        self._totals: dict[tuple[int, str], int] = {}
        self._bouts: list[tuple[int, int, int]] = []
        self._last = 0

    def add(self, now: int, fields: dict[str, Any], offset: int) -> None:
        began = self.began = now if self.began is None else self.began
        total, activity = fields.get("steps", fields.get("cycles")), fields.get("activity_type")
        if activity in _ON_FOOT and isinstance(total, int) and 0 <= now - began < 60 * _DAY_S:
            day = (now - 1 + offset // SECOND) // _DAY_S  # A total at midnight closes the day before.
            # What a file opens with was counted before it began.
            opened = now - began < 60 or (not self._totals and began + offset // SECOND > day * _DAY_S + 60)
            before = self._totals.get((day, activity), total if opened else 0)
            self._totals[day, activity] = max(total, before)
            self._bouts.append((max(min(self._last, now - 1), now - _LONGEST_BOUT_S, began), now, total - before))
        if activity is not None:
            self._last = now

    def by_minute(self) -> Iterator[Recording]:
        if self.began is None or not self._bouts:
            return
        first = self.began // 60
        steps = np.zeros(max(end + 59 for _, end, _ in self._bouts) // 60 - first + 1)
        for start, end, count in self._bouts:
            minutes = steps[start // 60 - first : max(start, end - 1) // 60 - first + 1]
            minutes += np.diff(np.rint(np.linspace(0, max(count, 0), len(minutes) + 1)))
        yield Recording("epochs", _instant(first * 60) + np.arange(len(steps) - 1) * MINUTE, {"steps": steps[:-1]})


def _messages(file: File, notes: Notes) -> Iterator[tuple[str, dict[str, Any]]]:
    """Numbers as they are stored: a cycle is two steps, and is stored in halves."""
    import fitdecode

    count = 0
    with file.open() as stream:
        try:
            checks = {"check_crc": fitdecode.CrcCheck.RAISE, "error_handling": fitdecode.ErrorHandling.IGNORE}
            for frame in fitdecode.FitReader(stream, processor=None, **checks):
                if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                    count += 1
                    known = (field for field in frame.fields if field.raw_value is not None)
                    yield frame.name, {f.name: f.value if f.name == "activity_type" else f.raw_value for f in known}
        except (fitdecode.FitError, struct.error, AssertionError, LookupError, TypeError, ValueError) as error:
            if count < 2:
                raise UnreadableFileError("the FIT file is damaged or cut off. Copy it again.") from error
            notes.repair("the file is damaged or cut off, and is read as far as it can be")
