"""Slow slides: a measure that moves the worrying way for weeks, so evenly that its baseline follows it."""

import numpy as np
from scipy.ndimage import median_filter

from daywell.core.measure import Measure
from daywell.wellness.history import from_scale, to_scale
from daywell.wellness.reasons import Change
from daywell.wellness.wording import day_name, seriousness

_THIRDS = (9, 15, 27)
"""A slide is sought in the latest three stretches of so many values each."""
_FAR = (4.3, 3.0, 2.3)
"""How far the last stretch must lie from the first, in day-to-day spreads."""
_EVEN = 0.3
"""The least share of that distance on each side of the middle stretch. One step is a spell, and no slide."""
_STEP_FITS = 0.85
"""A step that leaves under this share of a line's squared error is taken for one."""
_APART = 3
_HOLD = 14
"""For so many values after it was last seen moving, a slide stands unless it is half undone."""


def find_slides(
    values: np.ndarray, baseline: np.ndarray, day: np.ndarray, measures: list[Measure]
) -> dict[int, Change]:
    """The most serious slide of each row that has one. ``values`` is days × measures.

    ``baseline`` rises where the baselines start again.
    """
    found: dict[int, Change] = {}
    for column in sorted(range(len(measures)), key=lambda column: seriousness(measures[column])):
        measure = measures[column]
        if measure.family and measure.direction in ("high", "low"):
            scaled = to_scale(values[:, column], measure)
            rows = np.flatnonzero(np.isfinite(scaled))
            for place, slide in _slides(scaled[rows], baseline[rows], day[rows], measure).items():
                found.setdefault(int(rows[place]), slide)
    return found


def _slides(values: np.ndarray, baseline: np.ndarray, day: np.ndarray, measure: Measure) -> dict[int, Change]:
    if len(values) < 3 * _THIRDS[0]:
        return {}
    sign, place = 1 if measure.direction == "high" else -1, np.arange(len(values))
    count = place - np.searchsorted(baseline, baseline) + 1
    jumps = np.abs(values - np.roll(values, _APART))  # Neighbouring days are too alike to show the spread.
    now = _trailing_median(values, _THIRDS[0])
    start, level = np.full(len(values), -1), np.zeros(len(values))
    for third, far in zip(_THIRDS, _FAR, strict=True):
        last = _trailing_median(values, third)
        middle, first = np.roll(last, third), np.roll(last, 2 * third)
        spread = np.maximum(1.05 * _trailing_median(jumps, 3 * third - 4), max(measure.floor, 1e-9))
        distance = sign * (last - first)
        even = np.minimum(sign * (last - middle), sign * (middle - first)) >= _EVEN * distance
        moving = (count >= 3 * third) & (distance >= far * spread) & even
        moving &= sign * (now - first) >= distance * (1 - _EVEN / 2)
        for end in np.flatnonzero(moving).tolist():
            moving[end] = not _is_a_step(values[end + 1 - 3 * third : end + 1])
        start[moving], level[moving] = place[moving] - 2 * third - third // 2, first[moving]

    found: dict[int, Change] = {}
    for seen in np.flatnonzero(start >= 0).tolist():
        half = sign * (now[seen] - level[seen]) / 2
        new = seen not in found and seen - 1 not in found
        for later in range(seen, min(seen + _HOLD, len(values))):
            if baseline[later] != baseline[seen] or sign * (now[later] - level[seen]) < half:
                break
            then, lately = from_scale(np.array([level[seen], now[later]]), measure)
            way = f"{'rising' if sign > 0 else 'falling'} slowly since {day_name(day[start[seen]])}"
            text = f"{measure.label} {way}: about {measure.text(lately)}, from {measure.number(then)}"
            found[later] = Change(measure.label, text, new and later == seen)
    return found


def _is_a_step(values: np.ndarray) -> bool:
    """Whether one jump between two levels fits much better than a straight line."""
    count, centred = len(values), values - values.mean()
    before, slope = np.arange(1, count), np.arange(count) - (count - 1) / 2
    by_step = (np.cumsum(centred)[:-1] ** 2 * count / (before * (count - before))).max()
    by_line, total = (slope @ centred) ** 2 / (slope @ slope), centred @ centred
    return bool(total - by_step < _STEP_FITS * (total - by_line))


def _trailing_median(values: np.ndarray, size: int) -> np.ndarray:
    """Of each value and those before it. ``size`` is odd."""
    return median_filter(values, size, origin=size // 2, mode="nearest")
