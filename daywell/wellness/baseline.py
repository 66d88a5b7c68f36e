"""What is usual for one measure of one person, judged from their earlier days alone."""

import numpy as np
from numba import njit

LEAST_VALUES = 5
"""A measure has no baseline until it has this many ordinary values."""

_WINDOW = 84
_HALF_LIFE_DAYS = 35.0
_LONGEST_GAP_DAYS = 3
"""A longer gap ages the history, and carries a trend forward, by no more than this."""
_EPISODE_DAYS = 3
_SLOPE_SD = 0.03
"""How steep a slow trend may be expected to be, in spreads a day."""
_WEEKEND_HURDLE = 7.0
_WEEKDAY_HURDLE = 14.0
_TREND_HURDLE = 6.0
"""The chi-square from which each is believed at all. Fitting noise costs more than a small effect does."""
_HUBER = 1.345
_HUBER_VARIANCE = 0.7102
"""The variance of a standard normal that is clipped at ``_HUBER``."""
_DECAY = 0.5 ** (np.arange(_WINDOW * _LONGEST_GAP_DAYS + 1) / _HALF_LIFE_DAYS)


@njit
def fit_baseline(
    values: np.ndarray, odd: np.ndarray, day: np.ndarray, floor: float
) -> tuple[float, float, float, float]:
    """What the last of the values was expected to be, from those before it.

    Gives the centre, the spread, the variance of the centre in squared spreads, and the effective number of days.
    They are NaN where there is no baseline.
    """
    past, age, weekday = np.empty(_WINDOW), np.empty(_WINDOW, np.int64), np.empty(_WINDOW, np.int64)
    n = _ordinary_days(values, odd, day, past, age, weekday)
    if n < LEAST_VALUES:
        return np.nan, np.nan, np.nan, np.nan
    level, effects, spread, uncertainty, count = _fit(past[:n], age[:n], weekday[:n], floor)
    return level + effects[day[-1] % 7], spread, uncertainty, count


@njit
def _ordinary_days(
    values: np.ndarray, odd: np.ndarray, day: np.ndarray, past: np.ndarray, age: np.ndarray, weekday: np.ndarray
) -> int:
    """Fill the buffers with the latest values before the last row, and count them.

    Odd days are left out while they last, and for good if they made an episode. One or two on their own are
    part of life, and so a weekly habit is learnt.
    """
    n, run, ongoing, elapsed, later = 0, 0, True, 0, day[-1]
    for row in range(len(values) - 2, -1, -1):
        if np.isnan(values[row]):
            continue
        elapsed += min(later - day[row], _LONGEST_GAP_DAYS)
        later = day[row]
        run = run + 1 if odd[row] else 0
        ongoing = ongoing and odd[row]
        if run == _EPISODE_DAYS and not ongoing:
            n -= _EPISODE_DAYS - 1
        if not ongoing and run < _EPISODE_DAYS:
            past[n], age[n], weekday[n] = values[row], min(elapsed, _WINDOW * _LONGEST_GAP_DAYS), day[row] % 7
            n += 1
            if n == _WINDOW:
                break
    return n


@njit
def _fit(
    past: np.ndarray, age: np.ndarray, weekday: np.ndarray, floor: float
) -> tuple[float, np.ndarray, float, float, float]:
    """Huber's regression on a level, a trend and the weekday, with recent days weighing most.

    Gives today's level, the weekday effects, the spread, the variance of the level in squared spreads, and the
    effective number of days. The trend stays at zero until the history clearly shows one.
    """
    n = len(past)
    level, distance, mean_distance = median(past.copy()), np.empty(n), 0.0
    for i in range(n):
        distance[i] = abs(past[i] - level)
        mean_distance += distance[i] / n
    floor = max(floor, 1e-3 * abs(level), 1e-9)
    spread = max(1.4826 * median(distance) or 1.2533 * mean_distance, floor)
    total = total_squared = mean_age = age_squared = 0.0
    for i in range(n):
        weight = _DECAY[age[i]]
        total += weight
        total_squared += weight * weight
        mean_age += weight * age[i]
        age_squared += weight * age[i] * age[i]
    mean_age /= total
    count = total * total / total_squared
    leverage = age_squared - total * mean_age**2 + 1 / _SLOPE_SD**2
    effects, sums, weights, slope, limit = np.zeros(7), np.zeros(7), np.zeros(7), 0.0, 4 * _HUBER
    for _ in range(3):
        sums[:], weights[:] = 0.0, 0.0
        shift = tilt = squares = 0.0
        for i in range(n):
            weight, trend = _DECAY[age[i]], slope * (age[i] - mean_age)
            residual = min(max(past[i] - level - trend - effects[weekday[i]], -limit * spread), limit * spread)
            shift += weight * residual
            tilt += weight * (residual + trend) * (age[i] - mean_age)
            squares += weight * min(residual**2, (_HUBER * spread) ** 2)
            sums[weekday[i]] += weight * (residual + effects[weekday[i]])
            weights[weekday[i]] += weight
        spread = max(np.sqrt(squares / total / _HUBER_VARIANCE * count / (count - 1)), floor)
        trust_slope = _trust(tilt**2 / leverage / spread**2, _TREND_HURDLE)
        level, slope, limit = level + shift / total, trust_slope * tilt / leverage, 1.5 * _HUBER
        freedom = _weekday_effects(sums, weights, spread, effects)
    uncertainty = (1 + freedom) / count + trust_slope * mean_age**2 / leverage
    return level - slope * mean_age, effects, spread, uncertainty, count


@njit
def _weekday_effects(sums: np.ndarray, weights: np.ndarray, spread: float, effects: np.ndarray) -> float:
    """Set ``effects`` to as much of the weekdays' differences as stands out from noise.

    The weekend's contrast and the single days are shrunk apart. Returns the degrees of freedom that this used.
    """
    mean = sums.sum() / weights.sum()
    for day in range(7):
        sums[day] -= weights[day] * mean
    # Day 0 of the epoch was a Thursday, so the weekend is days 2 and 3.
    weekend, working = weights[2] + weights[3], weights.sum() - weights[2] - weights[3]
    contrast = trust_weekend = 0.0
    if weekend > 0 and working > 1e-9:
        contrast = (sums[2] + sums[3]) / weekend - (sums.sum() - sums[2] - sums[3]) / working
        trust_weekend = _trust((contrast / spread) ** 2 / (1 / weekend + 1 / working), _WEEKEND_HURDLE)
    between = 0.0
    for day in range(7):
        effects[day] = trust_weekend * contrast * ((2 <= day <= 3) - weekend / (weekend + working))
        if weights[day] > 0:
            sums[day] = sums[day] / weights[day] - effects[day]
            between += weights[day] * sums[day] ** 2
    trust_days, offset = _trust(between / spread**2, _WEEKDAY_HURDLE), 0.0
    for day in range(7):
        effects[day] += trust_days * sums[day]
        offset += effects[day] * weights[day] / (weekend + working)
    for day in range(7):
        effects[day] -= offset
    return trust_weekend + 5 * trust_days


@njit
def median(values: np.ndarray) -> float:
    """The lower median by Hoare's selection, in place. Numba's own takes seconds to compile."""
    middle, left, right = (len(values) - 1) // 2, 0, len(values) - 1
    while left < right:
        pivot, i, j = values[middle], left, right
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        left, right = (i if j < middle else left), (j if middle < i else right)
    return values[middle]


@njit
def _trust(chi_square: float, hurdle: float) -> float:
    """How much of an effect to believe, in the manner of James and Stein: none until it stands out from noise."""
    return 1 - hurdle / chi_square if chi_square > hurdle else 0.0


@njit
def precedent(values: np.ndarray, centre: float) -> float:
    """The share of earlier days on which a separate excursion as far out as the last value began.

    The first is not counted: what happened once is still rare.
    """
    seen, excursions, inside = 0, 0, True
    for row in range(len(values) - 2, -1, -1):
        if not np.isnan(values[row]):
            reach = (values[row] - centre) / (values[-1] - centre)
            excursions += reach > 0.9 and not inside
            seen, inside = seen + 1, reach > (0.25 if inside else 0.9)
            if seen == _WINDOW:
                break
    return max(excursions - 1, 0) / seen
