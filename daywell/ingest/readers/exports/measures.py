"""Measures by date or by instant, as recordings."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from daywell.core.clock import instants
from daywell.core.recording import Recording
from daywell.ingest.readers.clocks import readings
from daywell.ingest.readers.times import plausible


def daily_recording(measures: Mapping[str, pd.Series], timezone: str) -> Recording:
    """Each series is indexed by dates, as timestamps without a zone."""
    rows = pd.DataFrame(measures, dtype=float).dropna(how="all").sort_index()
    wall = instants(pd.DatetimeIndex(rows.index)).copy()
    if (known := plausible(wall)).any():
        wall[known] = readings(wall[known], timezone)[0]
    return Recording("daily", wall, {name: rows[name].to_numpy() for name in rows})


def epochs_recording(measures: Mapping[str, pd.Series]) -> Recording:
    """Each series is indexed by instants."""
    rows = pd.DataFrame(measures, dtype=float).dropna(how="all").sort_index()
    return Recording("epochs", rows.index.to_numpy(np.int64), {name: rows[name].to_numpy() for name in rows})


def as_dates(texts: pd.Series, form: str) -> pd.Series:
    """Timestamps without a zone. What is unreadable, or too far off for nanoseconds, is missing."""
    times = pd.to_datetime(texts.astype(str), format=form, errors="coerce")
    return times.where(times.dt.year.between(1900, 2200)).dt.as_unit("ns")
