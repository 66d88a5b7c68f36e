"""The lowest and the highest level that a stream of readings held on a day, which is what a limit is held against.

Times are minutes since 1970. Nothing here knows a limit, so a new one has no recording read again.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.indexers import BaseIndexer

from daywell.core.catalogue import Catalogue
from daywell.storage.data_sets import HELD_MINUTES

_LEAST_MINUTES = 15
_SHARE = 2 / 3
"""Of a window's readings, so many must reach a level for it to count as held."""
_WINDOWS_TRIED = 8
_LONGEST_GAP_MINUTES, _SLOWEST_PACE_MINUTES = 35, 90
_RISE_WITH_EXERCISE = ("heart_rate", "breathing_rate")
_AT_NIGHT_MINUTES, _AT_REST_MINUTES, _UNCHECKED_MINUTES = 30, 60, 180
"""How long those must be high. The less that tells of rest, the longer: cycling takes no steps."""
_SMALL_HOURS, _BED_HOURS = (23, 6), (21, 9)
_SETTLING_MINUTES, _EXERTING_STEPS, _EXERTING_SHARE = 10, 20, 0.3


class Day(NamedTuple):
    """A run of minutes that ends with a local day, and what is known of movement in them."""

    minute: np.ndarray
    clock: np.ndarray
    """The local minute of the day."""
    first: int
    """The day's own first minute. Those before it only let a window reach back past midnight."""
    steps: np.ndarray
    intensity: np.ndarray
    """Of an accelerometer or of counts. Both are NaN where they are not known."""

    def with_steps(self, minute: np.ndarray, counts: np.ndarray) -> "Day":
        """With a device's own counts. Some leave out the minutes without steps, and some write a row an hour."""
        steps = np.bincount(minute - self.minute[0], counts, len(self.minute))
        gaps = np.diff(np.unique(minute))
        span = min(int(gaps.min()), 60) if len(gaps) else 1
        return self._replace(steps=np.fmax(self.steps, np.convolve(steps, np.ones(span) / span)[: len(steps)]))

    def exerted(self) -> np.ndarray:
        """Whether the person was active in the last few minutes."""
        window = np.ones(_SETTLING_MINUTES) / _SETTLING_MINUTES
        steps, active = (np.convolve(one, window) for one in (np.nan_to_num(self.steps), self.intensity >= 1))
        return ((steps >= _EXERTING_STEPS) | (active >= _EXERTING_SHARE))[: len(self.minute)]

    def within(self, hours: tuple[int, int]) -> np.ndarray:
        return (self.clock >= hours[0] * 60) | (self.clock < hours[1] * 60)


def extremes(
    name: str, minute: np.ndarray, values: np.ndarray, day: Day, catalogue: Catalogue
) -> Iterator[dict[str, Any]]:
    """Rows of the ``extremes`` data set for one device's readings of a measure, without their day and source.

    A low pulse in the hours of sleep is given as the resting rate, which has a lower limit.
    """
    by_minute = pd.Series(values, dtype=float).groupby(minute).median()
    stream = _Stream(by_minute.index.to_numpy(), day.first)
    values, at = by_minute.to_numpy(), stream.minute - day.minute[0]
    every, in_bed = np.ones(len(at), bool), day.within(_BED_HOURS)[at]

    def row(measure: str, sign: int, *ways: tuple[np.ndarray, int], ends: np.ndarray = every) -> list[dict[str, Any]]:
        """Each way has the readings that count, and for how long. The last is the one with most readings."""
        counted = [np.where(counts, sign * values, -np.inf) for counts, _ in ways]
        found = [stream.highest(own, way[1], ends) for own, way in zip(counted, ways, strict=True)]
        level, middle = max(found)
        if not np.isfinite(level):
            return []
        longer = {f"held_{n}": sign * stream.around(middle, counted[-1], n) for n in HELD_MINUTES}
        cells = {"measure": measure, "side": "high" if sign > 0 else "low", "value": sign * level}
        return [cells | {"clock": day.clock[at[middle]]} | {key: n for key, n in longer.items() if np.isfinite(n)}]

    if (asleep_as := catalogue.describe(name).asleep_as) != "":
        yield from row(asleep_as, -1, (every, _LEAST_MINUTES), ends=in_bed)
    yield from row(name, -1, (every, _LEAST_MINUTES), ends=~in_bed if asleep_as else every)
    calm = ~day.exerted()[at]
    if name in _RISE_WITH_EXERCISE:
        at_night = calm & day.within(_SMALL_HOURS)[at]
        at_rest = calm & np.isfinite(np.fmax(day.steps, day.intensity))[at]
        unchecked = calm if stream.lasts else at_night | at_rest
        ways = (at_night, _AT_NIGHT_MINUTES), (at_rest, _AT_REST_MINUTES), (unchecked, _UNCHECKED_MINUTES)
        yield from row(name, 1, *ways)
    else:
        yield from row(name, 1, (calm if name == "body_temperature" else every, _LEAST_MINUTES))


class _Windows(BaseIndexer):
    starts: np.ndarray

    def get_window_bounds(
        self, num_values: int = 0, min_periods: Any = None, center: Any = None, closed: Any = None, step: Any = None
    ) -> tuple[np.ndarray, np.ndarray]:
        return self.starts, np.arange(1, num_values + 1)


class _Stream:
    """The minutes that have a reading, as runs with no long gap."""

    def __init__(self, minute: np.ndarray, first: int) -> None:
        self.minute, self._today = minute, minute >= first
        gaps = np.diff(minute)
        near = gaps[gaps <= _SLOWEST_PACE_MINUTES]
        # By time and not by readings, since a watch samples far faster in a workout.
        self._pace = int(np.median(np.repeat(near, near))) if len(near) else _SLOWEST_PACE_MINUTES
        begins = np.append(True, gaps > _LONGEST_GAP_MINUTES)
        self._run_start = np.maximum.accumulate(np.where(begins, np.arange(len(minute)), 0))
        self._ends_run = np.append(begins[1:], True)
        self.lasts = self._pace <= _LONGEST_GAP_MINUTES and bool(self._windows(_LEAST_MINUTES)[1].any())
        """Whether it is a stream at all, and not some brief checks or a reading an hour."""

    def highest(self, values: np.ndarray, minutes: int, ends: np.ndarray) -> tuple[float, int]:
        """The highest level held so long in a window that ends today on one of ``ends``, and that window's middle.

        Where there is no stream, each check counts whole.
        """
        checks = not self.lasts
        starts, whole = (self._run_start, self._ends_run) if checks else self._windows(minutes)
        if not (whole := whole & self._today & ends).any():
            return -np.inf, 0
        floor = np.finfo(float).min  # Rolling windows skip what is not finite.
        windows = pd.Series(np.maximum(values, floor)).rolling(_Windows(starts=starts), min_periods=1)
        levels = windows.quantile(1 - _SHARE, interpolation="lower").to_numpy()
        # A window must end on its level, or it would go on counting after the readings have recovered.
        levels = np.where(whole & (levels > floor), levels if checks else np.minimum(levels, values), -np.inf)
        end = int(np.argmax(levels))
        return float(levels[end]), int(starts[end] + end) // 2

    def around(self, place: int, values: np.ndarray, minutes: int) -> float:
        """The highest level held so long, in some of the windows that take in this reading."""
        starts, whole = self._windows(minutes)
        ends = place + np.flatnonzero((whole & (starts <= place))[place:])
        windows = (values[starts[end] : end + 1] for end in ends[:: -(len(ends) // _WINDOWS_TRIED + 1)])
        levels = (min(np.sort(one)[int((1 - _SHARE) * (len(one) - 1))], one[-1]) for one in windows)
        return float(max(levels, default=-np.inf))

    def _windows(self, minutes: int) -> tuple[np.ndarray, np.ndarray]:
        """Where the window that ends on each reading starts, and whether it is long enough and full enough."""
        ends = np.arange(len(self.minute))
        starts = np.minimum(np.searchsorted(self.minute, self.minute - minutes + self._pace, "right") - 1, ends - 1)
        return starts.clip(0), (starts >= self._run_start) & (ends - starts + 1 >= minutes / self._pace / 3)
