"""The window table: one row for each window, with ``start``, ``end`` and the features of every stream."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, instants, timestamps
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid, window_blocks
from daywell.params.activity import FEATURE_SETS
from daywell.recognition.features.motion import Motion
from daywell.recognition.features.sets import SETS

EPOCHS = "epochs"
"""The set name of an ``epochs`` stream's own channels."""


def feature_columns(windows: pd.DataFrame) -> list[str]:
    return [column for column in windows.columns.tolist() if column.count(":") >= 2]


def stream_of(column: str) -> str:
    return column.split(":")[0]


def set_of(column: str) -> str:
    return column.split(":")[1]


def from_epochs(columns: Iterable[str]) -> bool:
    """Whether windows with these columns are rows of ``epochs``, and not cut from a raw signal."""
    return {set_of(column) for column in columns if column.count(":") >= 2} == {EPOCHS}


def column_sets(names: Iterable[str]) -> list[str]:
    return sorted({each for name in names for each in FEATURE_SETS.get(name, [name])})


def signal_features(stream: str, recording: Recording, grid: Grid, sets: Iterable[str]) -> pd.DataFrame:
    """One motion stream's features, indexed by the start of each window. ``sets`` may hold choices of ``features``."""
    sets = column_sets(sets)
    layouts: dict[tuple[str, ...], list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)
    for block in window_blocks(recording, grid):
        motion = Motion(block)
        found = {name: SETS[name](motion) for name in sets}
        names = tuple(f"{stream}:{name}:{key}" for name, columns in found.items() for key in columns.names)
        layouts[names].append((block.starts, np.hstack([part.values for part in found.values()], dtype=np.float32).T))
    tables = [
        pd.DataFrame(
            np.hstack([values for _, values in parts]).T, np.hstack([at for at, _ in parts]), _index(names), copy=False
        )
        for names, parts in layouts.items()
    ]
    if len(tables) > 1:  # The device was swapped for one with other axes or another rate.
        return pd.concat(tables).sort_index()
    return tables[0] if tables else pd.DataFrame(index=np.empty(0, np.int64))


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


def with_epochs(windows: pd.DataFrame, recordings: Mapping[str, Recording]) -> pd.DataFrame:
    """Give each window the values of the epochs in which it starts."""
    start, parts = instants(windows.start), [windows]
    for stream, recording in recordings.items():
        epochs = epoch_windows({stream: recording})
        place = np.searchsorted(instants(epochs.start), start, side="right") - 1
        place[start >= instants(epochs.end)[place]] = -1
        parts.append(epochs[feature_columns(epochs)].reindex(place).reset_index(drop=True))
    return pd.concat(parts, axis=1) if recordings else windows


def follows(windows: pd.DataFrame) -> np.ndarray:
    """For each window, whether it continues the one before it with no gap between."""
    start, end = instants(windows["start"]), instants(windows["end"])
    joined = np.zeros(len(start), bool)
    joined[1:] = (start[1:] > start[:-1]) & (start[1:] <= end[:-1] + (end - start)[:-1] // 10)
    return joined


@lru_cache(maxsize=64)
def _index(names: tuple[str, ...]) -> pd.Index:
    """Building it anew would be a large part of the cost of a few live windows."""
    return pd.Index(names)


def _with_times(features: pd.DataFrame, starts: np.ndarray, ends: np.ndarray) -> pd.DataFrame:
    times = pd.DataFrame({"start": timestamps(starts), "end": timestamps(ends)})
    return pd.concat([times, features.reset_index(drop=True)], axis=1)
