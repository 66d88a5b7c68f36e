"""Instants and local days. An instant is an int64 count of nanoseconds since 1970 in UTC."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

SECOND = 10**9
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
UNDATED_BEFORE = 10**17
"""A recording with no date, such as an enrolment, starts at instant 0. Any real one is later than this."""
_FEW_DAYS = 72 * HOUR


def day_start(day: date, timezone: str) -> int:
    return int(datetime.combine(day, time(), ZoneInfo(timezone)).timestamp()) * SECOND


def day_bounds(day: date, timezone: str) -> tuple[int, int]:
    """The first instant of a local day and of the next: 23 or 25 hours apart when clocks change."""
    return day_start(day, timezone), day_start(day + timedelta(days=1), timezone)


def local_day(instant: int, timezone: str) -> date:
    return datetime.fromtimestamp(int(instant) // SECOND, ZoneInfo(timezone)).date()


def local_days(instants: np.ndarray, timezone: str) -> np.ndarray:
    """The local day of each instant, as ``datetime.date`` objects."""
    return timestamps(instants).tz_convert(timezone).date


def wall_times(time: np.ndarray, timezone: str) -> np.ndarray:
    """What the zone's clocks showed at each instant, in nanoseconds as if it were UTC."""
    time = np.asarray(time, np.int64)
    if not len(time):
        return time
    # No zone changes its clocks and back within days, and on a day's rows pandas takes ten times as long.
    if (last := int(time.max())) - (first := int(time.min())) <= _FEW_DAYS:
        before, after = (datetime.fromtimestamp(one // SECOND, ZoneInfo(timezone)).utcoffset() for one in (first, last))
        if before is not None and before == after:
            return time + int(before.total_seconds()) * SECOND
    return instants(timestamps(time).tz_convert(timezone).tz_localize(None))


def clock_hours(time: np.ndarray, timezone: str) -> np.ndarray:
    """The local time of day of each instant in hours, to the minute."""
    hour, minute = np.divmod(wall_times(time, timezone) // MINUTE % (24 * 60), 60)
    return hour + minute / 60


def timestamps(instants: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.asarray(instants, np.int64).view("datetime64[ns]"), tz="UTC")


def instants(times: pd.Series | pd.DatetimeIndex | np.ndarray) -> np.ndarray:
    if isinstance(times, np.ndarray) and times.dtype == np.int64:
        return times
    return pd.DatetimeIndex(times).as_unit("ns").asi8


def iso(instant: int, timezone: str) -> str:
    """ISO 8601 with the zone's offset, to the microsecond."""
    return pd.Timestamp((int(instant) + 500) // 1000, unit="us", tz="UTC").tz_convert(timezone).isoformat()
