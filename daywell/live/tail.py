"""The last moments of a person's streams, and the windows cut from them by the library's own code."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from daywell.clock import HOUR, SECOND
from daywell.features.table import align, epoch_windows, signal_features
from daywell.kinds import MOTION
from daywell.recording import Recording, concatenate
from daywell.signals.windows import Grid

KEPT_S = 30
"""Samples are kept this long after a window could last need them. A batch later than that starts a tail of its own."""

_PAST_WINDOWS = 12
"""Settled windows that smoothing still sees. It has forgotten those before them."""


class Tail:
    def __init__(self) -> None:
        self.streams: dict[str, Recording] = {}
        self.newest = 0
        self.settled = 0
        """The start of the last window whose label is final."""
        self._features: dict[str, dict[int, np.ndarray]] = {}
        self._columns: dict[str, pd.Index] = {}
        self._recipe: object = None

    def add(self, streams: Mapping[str, Recording]) -> None:
        for name, rows in streams.items():
            if (old := self.streams.get(name)) and old.channels.keys() == rows.channels.keys():
                rows = concatenate([old, rows])
            if np.any(rows.time[1:] <= rows.time[:-1]):
                rows = rows[np.unique(rows.time, return_index=True)[1]]
            self.streams[name], self.newest = rows, max(self.newest, int(rows.time[-1]))

    def windows(self, new: Mapping[str, Recording], grid: Grid, sets: list[str]) -> pd.DataFrame | None:
        """The recent part of the window table. Only windows that the ``new`` rows touch are computed."""
        if (recipe := (grid.length, grid.hop, sets)) != self._recipe:
            self._features, self._recipe, new = {}, recipe, self.streams
        for name, rows in new.items():
            if rows.kind in MOTION:
                around = self.streams[name].between(
                    rows.time[0] - grid.length - SECOND // 4, rows.time[-1] + grid.length
                )
                self._remember(name, signal_features(name, around, grid, sets))
        starts = sorted({start for rows in self._features.values() for start in rows})
        if not starts:
            return None
        blocks = [
            np.stack([rows.get(start, missing) for start in starts])
            for name, rows in self._features.items()
            for missing in [np.full(len(self._columns[name]), np.nan, np.float32)]
        ]
        first, *others = (self._columns[name] for name in self._features)
        return align([pd.DataFrame(np.hstack(blocks), starts, first.append(others), copy=False)], grid.length)

    def epochs(self) -> pd.DataFrame | None:
        """The window table of a person who has no raw motion."""
        streams = {name: rows for name, rows in self.streams.items() if rows.kind == "epochs"}
        return epoch_windows(streams) if streams else None

    def trim(self, grid: Grid) -> None:
        for name, rows in self.streams.items():
            kept = HOUR if rows.kind == "epochs" else grid.length + KEPT_S * SECOND
            self.streams[name] = rows.between(rows.time[-1] - kept, rows.time[-1] + 1)
        oldest = max(self.settled, self.newest - grid.length - KEPT_S * SECOND) - _PAST_WINDOWS * grid.hop
        for name, features in self._features.items():
            self._features[name] = {start: row for start, row in features.items() if start > oldest}

    def _remember(self, name: str, features: pd.DataFrame) -> None:
        if len(features):
            if name not in self._features or not features.columns.equals(self._columns[name]):
                self._features[name], self._columns[name] = {}, features.columns
            self._features[name].update(zip(features.index.tolist(), features.to_numpy(), strict=True))
