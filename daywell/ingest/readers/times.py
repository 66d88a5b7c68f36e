"""The dates that a recording can have, and the start that a file's name gives."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from daywell.core.clock import HOUR

MISSING = np.iinfo(np.int64).min
DAY = 24 * HOUR
YEAR = 365 * DAY
EXCEL_1970 = 25569
"""The number that a spreadsheet gives to the first day of 1970."""

_IN_NAME = re.compile(r"(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)[-T_ ]?(\d\d)[-:._]?(\d\d)[-:._]?(\d\d)(?!\d)(Z\b)?")
_EPOCH = datetime(1970, 1, 1)


def wall_time(written: datetime) -> int:
    """What a clock showed, in nanoseconds as if it were UTC."""
    return (written.replace(tzinfo=None) - _EPOCH) // timedelta(microseconds=1) * 1000


EARLIEST = wall_time(datetime(1984, 12, 30))
"""Just before the date that anonymous EDF files carry. Clocks that were never set show 1970 or 1980."""
LATEST = wall_time(datetime(datetime.now(UTC).year + 11, 1, 1))


def plausible(time: np.ndarray) -> np.ndarray:
    return (time >= EARLIEST) & (time < LATEST)


def offset_at(wall: int, timezone: str) -> int:
    """The zone's offset at a local time. In an hour that is repeated or skipped, the offset before the change."""
    local = _EPOCH + timedelta(microseconds=min(max(int(wall), EARLIEST), LATEST) // 1000)
    return (ZoneInfo(timezone).utcoffset(local) or timedelta()) // timedelta(microseconds=1) * 1000


def start_from_name(name: str, timezone: str) -> int | None:
    """The local time in a name such as ``2026-03-01T08-00-00.wav`` or ``20260301_080000.WAV``. ``Z`` marks UTC."""
    for found in _IN_NAME.finditer(name):
        try:
            wall = wall_time(datetime.strptime("".join(found.groups()[:6]), "%Y%m%d%H%M%S"))
        except ValueError:
            continue
        if EARLIEST <= wall < LATEST:
            return wall if found[7] else wall - offset_at(wall, timezone)
    return None
