"""What the files of an export give, measure by measure, and those series as recordings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from daywell.core.recording import Recording
from daywell.ingest.readers.clocks import readings
from daywell.ingest.readers.times import DAY

_CHUNK = 100 * DAY


@dataclass(frozen=True)
class Series:
    """One measure from one table."""

    app: str
    kind: str
    measure: str
    values: pd.Series
    """In order: for ``daily`` by the wall time of its midnight or reading, for ``epochs`` by the minute."""
    rank: int = 0
    """The place of its layout among the app's."""
    stand_in: bool = False
    whole_history: bool = False
    """Whether its file holds all that the app has, and so replaces an older one outright."""
    exported: int | None = None
    """The day on which the export was made, where it says."""
    to_the_end: bool = False
    """Whether its last day is its table's last too."""


def daily_recording(measures: Mapping[str, pd.Series], timezone: str) -> Iterator[Recording]:
    rows = pd.DataFrame(measures, dtype=float).sort_index()
    if len(rows):
        time = readings(rows.index.to_numpy(np.int64), timezone)[0]
        yield Recording("daily", time, {name: rows[name].to_numpy() for name in rows})


def epochs_recordings(measures: Mapping[str, pd.Series]) -> Iterator[Recording]:
    periods = {int(period) for values in measures.values() for period in pd.unique(values.index.to_numpy() // _CHUNK)}
    for period in sorted(periods):
        parts = {name: values.loc[period * _CHUNK : (period + 1) * _CHUNK - 1] for name, values in measures.items()}
        rows = pd.DataFrame(parts, dtype=float).sort_index()
        yield Recording("epochs", rows.index.to_numpy(np.int64), {name: rows[name].to_numpy() for name in rows})
