"""Times in tables and in file names, as instants."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.clock import SECOND, instants
from daywell.errors import UnreadableFileError

MISSING = np.iinfo(np.int64).min

_IN_NAME = re.compile(r"(\d{4})-(\d\d)-(\d\d)[T_ ](\d\d)[-:.]?(\d\d)[-:.]?(\d\d)")
_OFFSET = r"\d:?\d\d(?:[.,]\d+)?\s*(?:Z|[+-]\d\d(?::?\d\d)?)$"


def start_from_name(name: str, timezone: str) -> int | None:
    """The local time in a name such as ``2026-03-01T08-00-00.wav``."""
    if not (found := _IN_NAME.search(name)):
        return None
    try:
        start = datetime.strptime("".join(found.groups()), "%Y%m%d%H%M%S")
    except ValueError:
        return None
    return int(start.replace(tzinfo=ZoneInfo(timezone)).timestamp()) * SECOND


def parse_times(column: pa.Array, timezone: str) -> np.ndarray:
    """ISO 8601 or epoch numbers. A value that is neither gives ``MISSING``."""
    if pa.types.is_temporal(column.type):
        return _from_timestamps(pd.to_datetime(column.to_pandas()), timezone)
    values = column.to_pandas()
    numbers = pd.to_numeric(values, errors="coerce")
    if numbers.notna().mean() > 0.5:
        return _from_epoch(numbers)
    text = values.astype(str).str.strip()
    has_offset = text.str.contains(_OFFSET).to_numpy()
    result = np.full(len(text), MISSING)
    for rows, utc in ((has_offset, True), (~has_offset, False)):
        parsed = pd.to_datetime(text[rows], format="ISO8601", errors="coerce", utc=utc)
        result[rows] = _from_timestamps(parsed, timezone)
    return result


def _from_timestamps(times: pd.Series, timezone: str) -> np.ndarray:
    index = pd.DatetimeIndex(times)
    index = index.where((index.year > 1970) & (index.year < 2200))
    if index.tz is None:
        index = index.tz_localize(timezone, ambiguous=np.ones(len(index), bool), nonexistent="shift_forward")
    return instants(index)


def _from_epoch(numbers: pd.Series) -> np.ndarray:
    typical = float(numbers.median())
    scale = next((10**power for power in (9, 6, 3, 0) if 1e17 <= typical * 10**power < 5e18), None)
    if scale is None:
        raise UnreadableFileError(
            f"times such as {typical:g} name no date. Write ISO 8601 times, or seconds since 1970."
        )
    known = (numbers * float(scale)).between(1e17, 5e18).to_numpy()
    values = numbers.where(known, 0).to_numpy()
    if values.dtype.kind == "f":
        return np.where(known, np.round(values * (scale / 1000)).astype(np.int64) * 1000, MISSING)
    return np.where(known, values * scale, MISSING)
