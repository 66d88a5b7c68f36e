"""Stamps whose offset from UTC shows that the person was in another zone."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from daywell.core.clock import HOUR, wall_times
from daywell.ingest.readers.tables.values import as_text, is_text

_ZONED = re.compile(r".*:\d\d(\.\d+)? ?[-+]\d\d:?\d\d")
_OFFSET = re.compile(r"([-+])(\d\d):?(\d\d)$")
_LEAST_HOURS = 2
"""One hour is more often a clock that ignores summer time."""


def hours_ahead(stamps: pa.Array, time: np.ndarray, timezone: str) -> np.ndarray | None:
    """For each row, NaN at home. ``None`` if all are at home, or all are simply written in UTC."""
    if not is_text(stamps) or not _ZONED.fullmatch((text := as_text(stamps))[0].as_py()[:60]):
        return None
    endings = pc.utf8_slice_codeunits(text, -6).dictionary_encode()
    offsets = np.array([_hours(ending) for ending in endings.dictionary.to_pylist()])
    if not np.nansum(np.abs(offsets)):
        return None
    home = (wall_times(time, timezone) - time) / HOUR
    ahead = offsets[endings.indices.to_numpy()] - home
    away = np.abs(ahead) >= _LEAST_HOURS
    return np.where(away, ahead, np.nan) if away.any() else None


def _hours(ending: str) -> float:
    found = _OFFSET.search(ending)
    return (int(found[2]) + int(found[3]) / 60) * (-1 if found[1] == "-" else 1) if found else np.nan
