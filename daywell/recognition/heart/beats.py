"""Single beats, from either kind of sensor, and what follows from their times and shapes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from daywell.core.clock import MINUTE, SECOND

LONGEST_INTERVAL = 5 * SECOND // 2
_NEIGHBOURS = 30


@dataclass(frozen=True)
class Beats:
    time: np.ndarray
    """Instants, in order."""
    shape: np.ndarray
    """Beats × points: the signal around each, with mean 0 and length 1."""
    likeness: np.ndarray
    """The correlation of each shape with the mean of its neighbours'."""

    @classmethod
    def at(cls, places: np.ndarray, signal: np.ndarray, time: np.ndarray, offsets: np.ndarray) -> "Beats":
        """``places`` and the ``offsets`` of a shape's points are in samples of ``signal``, and need not be whole."""
        shape = _between(signal, places[:, None] + offsets)
        shape = _unit(shape - shape.mean(axis=1, keepdims=True))
        others = uniform_filter1d(shape, _NEIGHBOURS + 1, axis=0, mode="constant") - shape / (_NEIGHBOURS + 1)
        instants = time[0] + _between(time - time[0], places).astype(np.int64)
        return cls(instants, shape.astype(np.float32), (shape * _unit(others)).sum(axis=1))

    @classmethod
    def joined(cls, parts: Sequence["Beats"]) -> "Beats":
        parts = parts or [cls(np.empty(0, np.int64), np.empty((0, 0), np.float32), np.empty(0))]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("time", "shape", "likeness")))

    def between(self, start: int, end: int) -> "Beats":
        rows = slice(*np.searchsorted(self.time, [start, end]))
        return Beats(self.time[rows], self.shape[rows], self.likeness[rows])


def _between(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    places = places.clip(0, len(values) - 1)
    below = np.minimum(places.astype(int), len(values) - 2)
    return values[below] + (values[below + 1] - values[below]) * (places - below)


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-300)


def members(times: np.ndarray, starts: np.ndarray, ends: np.ndarray, values: np.ndarray) -> np.ma.MaskedArray:
    """A row for each window, holding the ``values`` whose ``times`` lie in it."""
    first, last = np.searchsorted(times, starts), np.searchsorted(times, ends)
    places = first[:, None] + np.arange((last - first).max(initial=1))
    return np.ma.array(np.append(values, 0)[places.clip(max=len(values))], mask=places >= last[:, None])


def beat_rate(times: np.ndarray, starts: np.ndarray, length: int, *, counted: np.ndarray) -> np.ndarray:
    """Beats a minute in each window, from the mean of its ``counted`` intervals. NaN with fewer than two."""
    first, last = np.searchsorted(times, starts), np.searchsorted(times, starts + length) - 1
    intervals, last = np.diff(times) * counted, last.clip(0)
    counts, spans = (
        sums[last] - sums[np.minimum(first, last)]
        for sums in (np.append(0, values.cumsum()) for values in (intervals > 0, intervals))
    )
    return np.divide(counts * MINUTE, spans, out=np.full(len(starts), np.nan), where=counts >= 2)


def is_regular(intervals: np.ndarray) -> np.ndarray:
    """Which intervals are near those around them: not across a missed, false or ectopic beat."""
    usual = median_filter(intervals.astype(float), 9, mode="mirror")
    return (np.abs(intervals - usual) <= 0.25 * usual) & (intervals <= LONGEST_INTERVAL)


def _around_early_beats(intervals: np.ndarray) -> np.ndarray:
    """An interval far shorter than this heart's own variation allows, and the pause that follows it."""
    usual = median_filter(intervals.astype(float), 9, mode="mirror")
    spread = 1.48 * np.median(np.abs(intervals - usual))
    early = usual - intervals > np.maximum(5 * spread, 0.06 * usual)
    return early | np.append(False, early[:-1])


def rmssd_ms(beats: Beats, *, least_likeness: float) -> float:
    """Over successive regular intervals between well-shaped beats. NaN unless four in five are such."""
    intervals, sound = np.diff(beats.time), beats.likeness >= least_likeness
    if len(intervals) < 10:
        return np.nan
    normal = is_regular(intervals) & ~_around_early_beats(intervals) & sound[1:] & sound[:-1]
    steps = np.diff(intervals)[normal[1:] & normal[:-1]] / 1e6
    return float(np.sqrt(np.mean(steps**2))) if normal.mean() >= 0.8 else np.nan
