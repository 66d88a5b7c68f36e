"""The one type that every reader yields. Nothing after the readers knows a file format."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np


@dataclass(frozen=True)
class Recording:
    """Rows of one signal: a chunk of a file, or a day put together from several files."""

    kind: str
    time: np.ndarray
    """Instants, as in ``daywell.core.clock``. A ``daily`` row with no time stands at the start of its day."""
    channels: dict[str, np.ndarray]
    """One array for each channel, in the kind's unit. Sampled signals are float32."""

    def __post_init__(self) -> None:
        if self.time.dtype != np.int64:
            raise TypeError(f"times must be int64 nanoseconds, not {self.time.dtype}")
        if any(len(values) != len(self.time) for values in self.channels.values()):
            raise ValueError("each channel needs one value for each time")

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice | np.ndarray) -> Self:
        channels = {name: values[rows] for name, values in self.channels.items()}
        return replace(self, time=self.time[rows], channels=channels)

    def between(self, start: int, end: int) -> Self:
        """The rows from ``start`` up to ``end``. Needs times in order."""
        first, last = np.searchsorted(self.time, [start, end])
        return self[first:last]

    def matrix(self) -> np.ndarray:
        """The values as float32, with one row for each channel."""
        return np.stack(list(self.channels.values()), dtype=np.float32)


def concatenate(parts: Sequence[Recording]) -> Recording:
    """Join recordings end to end. A channel that a part lacks is NaN there."""
    if len(parts) == 1:
        return parts[0]
    names = dict.fromkeys(name for part in parts for name in part.channels)
    channels = {
        name: np.concatenate(
            [part.channels[name] if name in part.channels else np.full(len(part), np.nan, np.float32) for part in parts]
        )
        for name in names
    }
    return Recording(parts[0].kind, np.concatenate([part.time for part in parts]), channels)
