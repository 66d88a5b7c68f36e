"""The last moments of a person's streams, and the windows cut from them by the library's own code."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.api.internals import create_dataframe_from_blocks

from daywell.core.clock import HOUR, SECOND, timestamps
from daywell.core.kinds import MOTION
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.bursts import spread_bursts
from daywell.core.signals.windows import Grid
from daywell.recognition.features.table import column_sets, epoch_windows, signal_features, with_epochs
from daywell.recognition.features.upright import accelerometers, gravity_and_upright

KEPT_S = 30
"""Samples are kept this long after a window could last need them. A batch later than that is a backlog."""

_PAST_WINDOWS = 12
"""Settled windows that smoothing still sees. It has all but forgotten those before them."""


def joined(old: Recording | None, new: Recording) -> Recording:
    """In order of time, and none twice. A device with other channels starts afresh."""
    rows = concatenate([old, new]) if old and old.channels.keys() == new.channels.keys() else new
    return rows[np.unique(rows.time, return_index=True)[1]] if np.any(rows.time[1:] <= rows.time[:-1]) else rows


class Tail:
    def __init__(self) -> None:
        self.streams: dict[str, Recording] = {}
        """With samples that were stamped in bursts spread out, as the readers will."""
        self._as_stamped: dict[str, Recording] = {}
        self.newest = 0
        self.settled = 0
        """Windows that start up to this instant have their final label."""
        self._features: dict[str, dict[int, np.ndarray]] = {}
        self._columns: dict[str, pd.Index] = {}
        self._all_columns = pd.Index([])
        self._recipe: object = None
        self._walk: pd.DataFrame | None = None

    def add(self, new: Mapping[str, Recording]) -> None:
        if all(self.newest - rows.time[-1] > HOUR for rows in self.streams.values()):
            self._walk = None  # The device may have been put on another way.
        for name, rows in new.items():
            whole = self._as_stamped[name] = joined(self._as_stamped.get(name), rows)
            self.streams[name] = replace(whole, time=spread_bursts(whole.time)) if whole.kind in MOTION else whole

    def windows(self, new: Mapping[str, Recording], grid: Grid, choices: Collection[str]) -> pd.DataFrame | None:
        """The recent part of the window table. Only windows that the ``new`` rows touch are computed."""
        sets = column_sets(choices)
        if (recipe := (grid.length, grid.hop, sets)) != self._recipe:
            self._features, self._recipe, self._walk, new = {}, recipe, None, self.streams
        for name, rows in new.items():
            if rows.kind in MOTION:
                first, last = rows.time[0] - grid.length - SECOND // 10, rows.time[-1] + grid.length
                self._remember(name, signal_features(name, self.streams[name].between(first, last), grid, sets))
        if not (starts := sorted({start for rows in self._features.values() for start in rows})):
            return None
        table = self._table(starts, grid)
        if "vitals" in choices:
            table = with_epochs(table, self._epochs())
        return self._after_a_walk(table, grid) if "posture" in sets else table

    def epochs(self) -> pd.DataFrame | None:
        """The window table of a person who has no raw motion."""
        return epoch_windows(streams) if (streams := self._epochs()) else None

    def trim(self, grid: Grid) -> None:
        for name, rows in self._as_stamped.items():
            kept = HOUR // 2 if rows.kind == "epochs" else grid.length + KEPT_S * SECOND
            first = np.searchsorted(rows.time, rows.time[-1] - kept)
            self._as_stamped[name], self.streams[name] = rows[first:], self.streams[name][first:]
        oldest = max(self.settled, self.newest - grid.length - KEPT_S * SECOND) - _PAST_WINDOWS * grid.hop
        for name, features in self._features.items():
            self._features[name] = {start: row for start, row in features.items() if start > oldest}

    def _epochs(self) -> dict[str, Recording]:
        return {name: rows for name, rows in self.streams.items() if rows.kind == "epochs"}

    def _remember(self, name: str, features: pd.DataFrame) -> None:
        if not len(features):
            return
        if name not in self._features or not features.columns.equals(self._columns[name]):
            self._features[name], self._columns[name] = {}, features.columns
            self._all_columns = pd.Index(["start", "end"]).append([self._columns[each] for each in self._features])
        self._features[name].update(zip(features.index.tolist(), features.to_numpy(), strict=True))

    def _table(self, starts: list[int], grid: Grid) -> pd.DataFrame:
        """From blocks, since pandas' usual ways would take a tenth of a batch's time."""
        values = np.hstack([self._block(name, starts) for name in self._features])
        start, end = (timestamps(np.add(starts, offset)).array.reshape(1, -1) for offset in (0, grid.length))
        places = np.arange(len(self._all_columns))
        blocks = [(start, places[:1]), (end, places[1:2]), (values.T, places[2:])]
        return create_dataframe_from_blocks(blocks, pd.RangeIndex(len(starts)), self._all_columns)

    def _block(self, name: str, starts: list[int]) -> np.ndarray:
        missing = np.full(len(self._columns[name]), np.nan, np.float32)
        return np.array([self._features[name].get(start, missing) for start in starts])

    def _after_a_walk(self, table: pd.DataFrame, grid: Grid) -> pd.DataFrame:
        """Some models find "upright" from the walking in their table, so the last walk is put before the rest."""
        if any(np.isfinite(gravity_and_upright(table, name)[1]).any() for name in accelerometers(table)):
            self._walk = table
        elif (walk := self._walk) is not None:
            shift = table["start"].iloc[0] - walk["end"].iloc[-1] - pd.Timedelta(2 * grid.length)
            self.settled = max(self.settled, table["start"].iloc[0].value - 1)
            return pd.concat([walk.assign(start=walk.start + shift, end=walk.end + shift), table], ignore_index=True)
        return table
