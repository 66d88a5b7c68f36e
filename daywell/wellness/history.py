"""A person's measures, and how far each day's values lie from what was usual before it."""

import math

import numpy as np
from numba import njit

from daywell.core.measure import Measure
from daywell.wellness.baseline import fit_baseline, median, precedent

VALUE = np.dtype(
    [("learnt", "f8"), ("centre", "f4"), ("spread", "f4"), ("strength", "f4"), ("adopted", "f4"), ("odd", "?")]
)
"""What is kept of one measure on one day, on the measure's scale. ``learnt`` is the value as later baselines see it,
``strength`` its evidence in standard deviations, and ``adopted`` the new level on the day of a lasting change."""

LASTING_DAYS = 18
"""A measure that has been odd on this many of its latest days has changed for good."""

_LASTING_WITHIN_DAYS = 22
_STILL_MOVING = 1.5
"""A measure that is still getting worse by so many standard errors has no new level yet."""
_BAND = 1.2816
"""Eight in ten ordinary days lie within this many spreads of the centre."""
_TAIL_FREEDOM = 20.0
_ODD_ALONE = 2.5
_PRECEDENT_WEIGHT = 0.15
"""A value as far out as several before it is less rare, but those may have been illness too."""
_PRIOR_SPREAD_DAYS = 20.0
_MOST_PULL = 2.2
"""A few weeks give a spread only roughly, so it is drawn towards the typical one, which counts as so many days.
That is taken to be within this factor of the person's own, since devices differ."""


def new_values(values: np.ndarray, measures: list[Measure]) -> np.ndarray:
    """Measures × days of ``VALUE``, from days × measures in their own units."""
    history = np.zeros(values.shape[::-1], VALUE)
    for name in ("centre", "spread", "strength", "adopted"):
        history[name] = np.nan
    for column, measure in enumerate(measures):
        history["learnt"][column] = to_scale(values[:, column], measure)
    return history


@njit
def compare(own: np.ndarray, day: np.ndarray, floor: float, typical_spread: float) -> float:
    """How far the last of a measure's values lies from its baseline: standard normal on an ordinary day, or NaN.

    Daily measures have heavy tails, so a distance is read as Student's t and given as its normal score.
    """
    today = own[-1]
    if np.isnan(today.learnt):
        return np.nan
    centre, spread, uncertainty, days = fit_baseline(own["learnt"], own["odd"], day, floor)
    if np.isnan(centre):
        return np.nan
    today.centre, today.spread = centre, spread * math.sqrt(1 + uncertainty)
    if typical_spread > 0:
        pull = min(max(typical_spread / spread, 1 / _MOST_PULL), _MOST_PULL)
        spread *= pull ** (_PRIOR_SPREAD_DAYS / (_PRIOR_SPREAD_DAYS + days))
    spread *= math.sqrt(1 + uncertainty)
    t, freedom = (today.learnt - centre) / spread, min(days, _TAIL_FREEDOM)
    size = math.sqrt((freedom - 0.5) * math.log1p(t * t / freedom))  # Wallace 1959
    share = precedent(own["learnt"], centre) if abs(t) > 2 else 0.0
    if share > 0:
        size = min(size, _normal_score(share * _PRECEDENT_WEIGHT))
    return size if t > 0 else -size


@njit
def take_in(own: np.ndarray, z: float, odd_day: bool, ill: bool, worse: float) -> None:
    """Let later baselines see the last of a measure's values, unless the person was ill.

    ``worse`` is the sign of a change for the worse, or zero where it is not known.
    """
    today = own[-1]
    today.odd = not np.isnan(z) and (odd_day or abs(z) > _ODD_ALONE)
    if ill:
        today.learnt = np.nan
    elif today.odd:
        _adopt_change(own, worse)


@njit
def _adopt_change(own: np.ndarray, worse: float) -> None:
    """After a lasting change, move the earlier history to the new level, which keeps its spread and its weekdays."""
    changed, count, seen = np.empty(_LASTING_WITHIN_DAYS, np.int64), 0, 0  # The latest first.
    for row in range(len(own) - 1, -1, -1):
        if seen < _LASTING_WITHIN_DAYS and not np.isnan(own[row].learnt):
            changed[count] = row
            count, seen = count + own[row].odd, seen + 1
    if count < LASTING_DAYS:
        return
    levels, distances = np.empty(count), np.empty(count)
    for i in range(count):
        levels[i] = own[changed[i]].learnt
        distances[i] = levels[i] - own[changed[i]].centre
    shift = median(distances.copy())
    if min(distances[0] * shift, distances[1] * shift) < shift**2 / 2:  # It is on its way back.
        return
    if worse * shift > 0 and worse * _trend(changed[:count], levels) > _STILL_MOVING * own[-1].spread:
        return
    for row in range(changed[count - 1]):
        own[row].learnt += shift
    for i in range(count):
        own[changed[i]].odd = False
    if abs(shift) >= _BAND * own[-1].spread:
        own[-1].adopted = median(levels)


@njit
def _trend(rows: np.ndarray, values: np.ndarray) -> float:
    """The least-squares slope over its standard error, times the values' spread."""
    mean_row, products, squares = rows.sum() / len(rows), 0.0, 0.0
    for i in range(len(rows)):
        products += (rows[i] - mean_row) * values[i]
        squares += (rows[i] - mean_row) ** 2
    return products / math.sqrt(squares)


@njit
def _normal_score(tail: float) -> float:
    """The point above which so much of a standard normal lies (Abramowitz and Stegun, 26.2.22)."""
    t = math.sqrt(-2 * math.log(tail))
    return t - (2.30753 + 0.27061 * t) / (1 + 0.99229 * t + 0.04481 * t * t)


def bands(history: np.ndarray, measures: list[Measure]) -> tuple[np.ndarray, np.ndarray]:
    """The low and the high end of each value's usual band, as days × measures, in the measures' own units."""
    ends = np.stack([history["centre"] + side * _BAND * history["spread"] for side in (-1, 1)])
    for column, measure in enumerate(measures):
        ends[:, column] = from_scale(ends[:, column], measure)
    return ends[0].T, ends[1].T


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
