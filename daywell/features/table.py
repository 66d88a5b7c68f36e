"""The window table: one row for each window, with ``start``, ``end`` and the features of every stream."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from daywell.clock import MINUTE, instants, timestamps
from daywell.features.sets import SETS
from daywell.recording import Recording
from daywell.signals.windows import Grid, window_blocks

EPOCHS = "epochs"
"""The set name of an ``epochs`` stream's own channels."""


def feature_columns(windows: pd.DataFrame) -> list[str]:
    return [column for column in windows.columns if column.count(":") >= 2]


def stream_of(column: str) -> str:
    return column.split(":")[0]


def set_of(column: str) -> str:
    return column.split(":")[1]


def signal_features(stream: str, recording: Recording, grid: Grid, sets: Iterable[str]) -> pd.DataFrame:
    """One sampled stream's features, indexed by the start of each window."""
    starts, parts, names = [], [], []
    for block in window_blocks(recording, grid):
        columns = {f"{stream}:{name}:{key}": values for name in sets for key, values in SETS[name](block).items()}
        starts.append(block.starts)
        parts.append(np.stack(list(columns.values()), dtype=np.float32))
        names = list(columns)
    if not parts:
        return pd.DataFrame(index=np.empty(0, np.int64))
    return pd.DataFrame(np.concatenate(parts, axis=1).T, np.concatenate(starts), names, copy=False)


def align(features: list[pd.DataFrame], length: int) -> pd.DataFrame:
    """Put streams side by side. A stream that misses a window is NaN there."""
    joined = pd.concat(features, axis=1, sort=True)
    starts = joined.index.to_numpy(np.int64)
    return _with_times(joined, starts, starts + length)


def epoch_windows(recordings: Mapping[str, Recording]) -> pd.DataFrame:
    """Each row of ``epochs`` is a window of its own, as long as the usual step between rows."""
    joined = pd.concat(
        [
            pd.DataFrame(recording.channels, recording.time, dtype=np.float32).add_prefix(f"{stream}:{EPOCHS}:")
            for stream, recording in recordings.items()
        ],
        axis=1,
        sort=True,
    )
    starts = joined.index.to_numpy(np.int64)
    usual = min(int(np.median(np.diff(starts))), 60 * MINUTE) if len(starts) > 1 else MINUTE
    return _with_times(joined, starts, np.minimum(starts + usual, np.append(starts[1:], starts[-1] + usual)))


def follows(windows: pd.DataFrame) -> np.ndarray:
    """For each window, whether it continues the one before it with no gap between."""
    start, end = instants(windows["start"]), instants(windows["end"])
    joined = np.zeros(len(start), bool)
    joined[1:] = (start[1:] > start[:-1]) & (start[1:] <= end[:-1] + (end - start)[:-1] // 10)
    return joined


def _with_times(features: pd.DataFrame, starts: np.ndarray, ends: np.ndarray) -> pd.DataFrame:
    times = pd.DataFrame({"start": timestamps(starts), "end": timestamps(ends)})
    return pd.concat([times, features.reset_index(drop=True)], axis=1)
