"""Evidence gathered over consecutive days.

Every signal is summed over three spans of time, and the p-values of all the sums are joined by their weighted
harmonic mean (Wilson 2019), which stays near its level however many there are and however they depend on each other.
"""

import math

import numpy as np
from numba import njit

from daywell.wellness.signals import Signals, combine, share_out

SUM = np.dtype([(name, "f8") for name in ("standing", "fresh", "weight", "squares", "days", "last_day", "score")])
"""One signal over one span. ``fresh`` is without what alerts have spent. ``squares`` and ``days`` give its variance
on ordinary days, and ``score`` is how far it stands out today, in standard deviations, or NaN."""

SPANS = 3
"""Today, the last days and the last weeks. The tuples below have a value for each."""

_MEMORY = (0.0, 0.55, 0.9)
_DAY_LIMIT = (math.inf, 4.5, 1.8)
_FRESH_DAY_LIMIT = (math.inf, 3.0, 1.8)
_PATTERN_DAY_LIMIT = (math.inf, 2.3, 1.8)
_VOTE_LIMIT = (3.5, 2.5, 2.0)
"""The most that one day gives to a standing sum, to a fresh one and to a pattern's fresh one, and that one measure
gives to a pattern: persistence and breadth count."""
_LIMITS_VARIANCE = 1.15
"""For someone whose sums vary less than this, those limits shrink with them."""
_CARRY_LIMIT = (1.0, 1.7, 2.8)
"""The most that earlier days can say, in standard deviations, so that an alert ends with the illness."""
_PRIOR_VARIANCE = (1.2, 1.05, 1.5)
_POOLED_PRIOR_DAYS = (60.0, 30.0, 300.0)
_PRIOR_DAYS = (60.0, 90.0, 300.0)
"""What a sum's variance is taken to be at first, and how many days outweigh that: of all measures, and of its own."""
_CLIP = 2.0
_CLIPPED_VARIANCE = 0.9205
_PLAINLY_OUT = 3.8
_ALONE_DISCOUNT = 0.7
"""To count as far out on the day itself, one measure must be so much further out than a pattern."""


@njit
def weigh(sums: np.ndarray, signals: Signals, day: int, z: np.ndarray, alone: np.ndarray) -> tuple[float, float, float]:
    """Add one day's deviations to ``sums``, which are spans × signals of ``SUM``.

    Gives the standing p-value, the fresh one, and the day's own highest score of a signal whose meaning is known.
    The fresh one is without what earlier alerts have spent, and without one measure on one day: sensors misread.
    Both are NaN where nothing was judged.
    """
    shares, values = share_out(signals, z), np.empty(sums.shape[1])
    total = standing = fresh = highest = 0.0
    for span in range(SPANS):
        pooled = _pooled_variance(sums[span], len(z), span)
        steady = math.sqrt(min(pooled / _LIMITS_VARIANCE, 1.0)) if span else 1.0
        combine(signals, z, alone, _VOTE_LIMIT[span] * steady, values)
        for signal in range(len(values)):
            one, value, both = sums[span, signal], values[signal], signals.two_sided[signal]
            one.score = np.nan
            if np.isnan(value):
                continue
            # A missed day fades the memory half as much as an ordinary one.
            memory = _MEMORY[span] ** ((1 + day - one.last_day) / 2) if one.weight else 0.0
            one.weight, one.last_day = memory**2 * one.weight + 1, day
            variance = (one.squares + _PRIOR_DAYS[span] * pooled) / (one.days + _PRIOR_DAYS[span])
            deviation = math.sqrt(one.weight * variance)
            limit = _CARRY_LIMIT[span] * deviation
            one.standing = _clip(memory * one.standing, limit) + _clip(value, _DAY_LIMIT[span])
            most = _FRESH_DAY_LIMIT[span] if signal < len(z) else _PATTERN_DAY_LIMIT[span]
            one.fresh = _clip(memory * one.fresh, limit) + _clip(value, most * steady)
            one.score = (abs(one.standing) if both else one.standing) / deviation
            share = shares[signal] * signals.span_shares[signal, span]
            total += share
            standing += share / _tail(one.standing / deviation, both)
            fresh += share / (_tail(one.fresh / deviation, both) if span or signal >= len(z) else 1.0)
            if span == 0 and (signal >= len(z) or signals.known[signal]):
                highest = max(highest, one.score - _ALONE_DISCOUNT * (signal < len(z)))
    return (total / standing, total / fresh, highest) if total else (np.nan, np.nan, np.nan)


@njit
def learn(sums: np.ndarray, measures: int, ordinary: bool, alerted: bool) -> None:
    """Learn how much each sum varies on ordinary days.

    Evidence that has raised an alert is spent, as in a CUSUM chart, so that it cannot start another spell.
    A pattern that is plainly out on the day itself keeps its evidence.
    """
    for span in range(SPANS):
        for signal in range(sums.shape[1]):
            one = sums[span, signal]
            if ordinary and abs(one.score) > 0:
                one.squares += one.standing**2 / one.weight * min(1.0, (_CLIP / one.score) ** 2) / _CLIPPED_VARIANCE
                one.days += 1
            if alerted and not (signal >= measures and sums[0, signal].score > _PLAINLY_OUT):
                one.fresh = 0.0


@njit
def _pooled_variance(sums: np.ndarray, measures: int, span: int) -> float:
    """Of all the person's measures, since whoever has runs of odd days in one has them in others."""
    squares, days = _POOLED_PRIOR_DAYS[span] * _PRIOR_VARIANCE[span], _POOLED_PRIOR_DAYS[span]
    for measure in range(measures):
        squares, days = squares + sums[measure].squares, days + sums[measure].days
    return squares / days


@njit
def _clip(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


@njit
def _tail(score: float, both: bool) -> float:
    return max(math.erfc(abs(score) / math.sqrt(2)) if both else math.erfc(score / math.sqrt(2)) / 2, 1e-100)
