"""A cohort's measures, and how far each day's values lie from what was usual before it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from daywell.core.measure import Measure
from daywell.wellness.baseline import fit_baselines

LASTING_DAYS = 18
"""A measure that has been odd on this many of its latest days has changed for good."""

_LASTING_WITHIN_DAYS = 22
_BAND = 1.2816
"""Eight in ten ordinary days lie within this many spreads of the centre."""
_TAIL_FREEDOM = 15.0
_ODD_ALONE = 2.8
_PRECEDENT_WEIGHT = 0.3
"""A value as far out as several before it is less rare, but those may have been illness too."""
_WEEKDAY_PRIOR_DAYS = 200


@dataclass(frozen=True)
class Deviations:
    """Rows × measures, NaN where there is no value or no baseline."""

    z: np.ndarray
    """Standard normal on an ordinary day."""
    centre: np.ndarray
    spread: np.ndarray
    own_spread: np.ndarray
    off_trend: np.ndarray
    """The distance from the trend in spreads, before the weekday is allowed for."""


class History:
    """One row for each person and day, in that order. Give ``compare`` and then ``learn`` each day in turn."""

    def __init__(self, values: np.ndarray, person: np.ndarray, day: np.ndarray, measures: list[Measure]) -> None:
        self._measures, self._person, self._day = measures, person, day
        self._first_row = np.searchsorted(person, person)
        self._values = np.empty(values.shape[::-1])
        for column, measure in enumerate(measures):
            self._values[column] = to_scale(values[:, column], measure)
        self._odd = np.zeros(self._values.shape, bool)
        self._recent = np.zeros((person.max() + 1, len(measures)), np.int64)  # A bit for each of the latest values.
        self._centre = np.full(self._values.shape, np.nan, np.float32)
        self._spread = self._centre.copy()
        self._floor = np.array([measure.floor for measure in measures], float)
        self._log_spreads = np.zeros((2, len(measures)))
        self._weekdays = np.zeros((2, len(measures), 7))

    def compare(self, rows: np.ndarray) -> Deviations:
        """Daily measures have heavy tails, so a distance is read as Student's t and given as its normal score."""
        total, count = self._log_spreads
        shared_spread = np.where(count > 0, np.exp(total / np.maximum(count, 1)), 0.0)
        shared_weekday = self._weekdays[0] / (self._weekdays[1] + _WEEKDAY_PRIOR_DAYS)
        centre, weekday_effect, spread, own_spread, uncertainty, days, precedent = fit_baselines(
            self._values, self._odd, self._day, self._first_row, rows, self._floor, shared_spread, shared_weekday
        )
        spread = spread * np.sqrt(1 + uncertainty)
        t = (self._values[:, rows].T - centre) / spread
        freedom = np.minimum(days, _TAIL_FREEDOM)
        size = np.sqrt((freedom - 0.5) * np.log1p(t**2 / freedom))  # Wallace 1959
        z = np.sign(t) * np.minimum(size, -ndtri(precedent * _PRECEDENT_WEIGHT))
        return Deviations(z, centre, spread, own_spread, t + weekday_effect / spread)

    def learn(
        self, rows: np.ndarray, seen: Deviations, odd_day: np.ndarray, ill: np.ndarray
    ) -> list[tuple[int, int, float]]:
        """Take the day in, unless the person was ill. Returns the row, measure and level of each lasting change."""
        self._values[:, rows[ill]] = np.nan
        judged = np.isfinite(seen.z)
        odd = judged & (odd_day[:, None] | (np.abs(seen.z) > _ODD_ALONE))
        self._odd[:, rows], self._centre[:, rows], self._spread[:, rows] = odd.T, seen.centre.T, seen.spread.T
        judged, odd = judged & ~ill[:, None], odd & ~ill[:, None]
        ordinary = judged & ~odd
        self._log_spreads += np.log(seen.own_spread).sum(axis=0, where=judged), judged.sum(axis=0)
        self._weekdays[:, :, self._day[rows[0]] % 7] += (
            seen.off_trend.clip(-2, 2).sum(axis=0, where=ordinary),
            ordinary.sum(axis=0),
        )
        who = self._person[rows]
        self._recent[who] = np.where(judged, self._recent[who] << 1 | odd, self._recent[who]) % 2**_LASTING_WITHIN_DAYS
        places, columns = np.nonzero(odd & (np.bitwise_count(self._recent[who]) >= LASTING_DAYS))
        changes = (
            (row, column, self._adopt_change(row, column))
            for row, column in zip(rows[places].tolist(), columns.tolist(), strict=True)
        )
        return [(row, column, level) for row, column, level in changes if level is not None]

    def bands(self) -> tuple[np.ndarray, np.ndarray]:
        """The low and the high end of each value's usual band, as rows × measures, in the measures' own units."""
        ends = np.stack([self._centre - _BAND * self._spread, self._centre + _BAND * self._spread])
        for column, measure in enumerate(self._measures):
            ends[:, column] = from_scale(ends[:, column], measure)
        return ends[0].T, ends[1].T

    def _adopt_change(self, row: int, column: int) -> float | None:
        """Move the earlier history to the new level, which keeps its spread and its weekdays."""
        first = self._first_row[row]
        values, odd = self._values[column], self._odd[column]
        latest = first + np.flatnonzero(np.isfinite(values[first : row + 1]))[-_LASTING_WITHIN_DAYS:]
        changed = latest[odd[latest]]
        if len(changed) < LASTING_DAYS:
            return None
        distances = values[changed] - self._centre[column, changed]
        shift = np.median(distances)
        if (distances[-2:] * shift < shift**2 / 2).any():  # It is on its way back.
            return None
        values[first : changed[0]] += shift
        odd[changed] = False
        if abs(shift) < _BAND * self._spread[column, row]:
            return None
        return float(from_scale(np.median(values[changed]), self._measures[column]))


def to_scale(values: np.ndarray, measure: Measure) -> np.ndarray:
    """A value that the scale cannot hold, such as a heart rate variability of zero, was not measured."""
    if measure.scale == "log":
        return np.log(np.where(values > 0, values, np.nan))
    if measure.scale == "root":
        return np.sqrt(np.where(values >= 0, values, np.nan))
    return values.clip(-1e30, 1e30)


def from_scale(values: np.ndarray, measure: Measure) -> np.ndarray:
    if measure.scale == "log":
        return np.exp(values)
    if measure.scale == "root":
        return np.maximum(values, 0) ** 2
    return values.clip(*measure.possible_range)
