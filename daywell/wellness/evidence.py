"""Evidence combined across measures and gathered over consecutive days.

Each measure is watched alone, and so is each pattern: families of measures that move the worrying way together.
Every one of these is summed over three spans of time, and the p-values of all the sums are joined by their
weighted harmonic mean (Wilson 2019), which stays near its level however many there are and however they depend
on each other.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from daywell.core.measure import Measure

_UNWELL = {"heart": 0.7, "breathing": 1, "temperature": 1, "oxygen": 0.2, "activity": 1}
_UNWELL |= {"gait": 0.4, "balance": 0.4, "voice": 0.4, "sleep": 0}  # The ill may sleep more, or less.
_PATTERNS: tuple[tuple[float, dict[str, float]], ...] = (
    # The share of the alerts that a pattern may spend, and the vote of each family in it.
    (0.8, _UNWELL),
    *((0.02, {family: 1.0}) for family in ("heart", "activity", "sleep", "gait", "balance", "voice")),
)
_SHARE_OF_KNOWN, _SHARE_OF_OTHERS = 0.45, 0.06
"""What all the single measures with a known direction share, and all those without."""
_ALONE, _LESSER = {"heart": 3, "activity": 2, "temperature": 1.5, "breathing": 0.5, "": 1}, 0.2
"""How the known measures divide their share, by family. Breathing varies so little that it needs least, and
the likes of drift have no family to speak for them."""
_WITHIN_FAMILY, _BETWEEN_FAMILIES = 0.5, 0.1
"""The correlations assumed until the variance of each sum has been learnt."""


def _by_span(today: float, days: float, weeks: float) -> np.ndarray:
    return np.array([today, days, weeks])[:, None, None]


_MEMORY = _by_span(0, 0.55, 0.9)
_SPAN_SHARE = _by_span(0.005, 0.985, 0.01)
_DAY_LIMIT = np.stack([_by_span(np.inf, 4.5, 1.8), _by_span(np.inf, 3.0, 1.8)])  # Standing, and fresh.
_VOTE_LIMIT = _by_span(3.5, 2, 2)
"""The most that one day gives to a sum, and one measure to a pattern: persistence and breadth count."""
_CARRY_LIMIT = _by_span(1, 1.7, 2.8)
"""The most that earlier days can say, in standard deviations, so that an alert ends with the illness."""
_PRIOR_VARIANCE = _by_span(1, 1.15, 1.3)
_PRIOR_DAYS = _by_span(60, 150, 300)
_CLIP, _CLIPPED_VARIANCE = 2.0, 0.9205
_PLAINLY_OUT = 3.8


@dataclass(frozen=True)
class Weighed:
    standing: np.ndarray
    """Each person's p-value, before calibration. NaN where no measure could be judged."""
    fresh: np.ndarray
    """The same, without what earlier alerts have spent, and without one measure on one day: sensors misread."""
    scores: np.ndarray
    """Spans × people × signals: how far each has gone the worrying way, in standard deviations."""
    variance: np.ndarray


class Evidence:
    """The running sums of a cohort, as spans × people × signals. The signals are the measures, then the patterns."""

    def __init__(self, people: int, measures: list[Measure]) -> None:
        self._sign = np.array([{"high": 1, "low": -1, "both": -1, "none": np.nan}[m.direction] for m in measures])
        self._two_sided = np.array([measure.direction == "both" for measure in measures] + [False] * len(_PATTERNS))
        self._known = np.array([measure.direction != "both" or bool(measure.family) for measure in measures], bool)
        self._alone = np.array([_ALONE.get(m.family, _LESSER) * m.weight**2 for m in measures])
        self._members = np.array([[m.weight * (m.family == family) for family in _UNWELL] for m in measures])
        self._votes = np.array([[votes.get(family, 0) for _, votes in _PATTERNS] for family in _UNWELL], float)
        self._is_pattern = np.arange(len(self._two_sided)) >= len(measures)
        shape = (len(_MEMORY), people, len(self._two_sided))
        self._sums = np.zeros((2, *shape))  # Standing, and fresh.
        self._weights, self._squares = np.zeros(shape), np.zeros(shape)
        self._days, self._last_day = np.zeros(shape[1:]), np.zeros(shape[1:])
        self._shared_squares, self._shared_days = np.zeros((shape[0], 1, shape[2])), np.zeros(shape[2])

    def weigh(self, people: np.ndarray, day: int, z: np.ndarray) -> Weighed:
        """Add one day's deviations, people × measures."""
        signals, shares = self._signals(z * self._sign)
        present = np.isfinite(signals[0])
        # A missed day fades the memory half as much as an ordinary one.
        memory = _MEMORY ** ((1 + np.abs(day - self._last_day[people])) / 2)
        shared = (self._shared_squares + _PRIOR_DAYS * _PRIOR_VARIANCE) / (self._shared_days + _PRIOR_DAYS)
        variance = (self._squares[:, people] + _PRIOR_DAYS * shared) / (self._days[people] + _PRIOR_DAYS)
        weights = memory**2 * self._weights[:, people] + 1
        deviation = np.sqrt(weights * variance)
        limit = _CARRY_LIMIT * deviation
        sums = (memory * self._sums[:, :, people]).clip(-limit, limit) + signals.clip(-_DAY_LIMIT, _DAY_LIMIT)
        self._sums[:, :, people] = np.where(present, sums, self._sums[:, :, people])
        self._weights[:, people] = np.where(present, weights, self._weights[:, people])
        self._last_day[people] = np.where(present, day, self._last_day[people])

        scores = np.where(self._two_sided, np.abs(sums), sums) / deviation
        tails = np.maximum(ndtr(-scores) * (1 + self._two_sided), 1e-100)
        tails[1, 0][:, ~self._is_pattern] = 1
        inverse = (_SPAN_SHARE * shares / tails).sum(axis=(1, 3), where=present)
        standing, fresh = shares.sum(axis=1) / np.where(inverse > 0, inverse, np.nan)
        return Weighed(standing, fresh, scores[0], variance)

    def learn(self, people: np.ndarray, weighed: Weighed, *, ordinary: np.ndarray, alerted: np.ndarray) -> None:
        """Learn how much each sum varies on ordinary days, for each person and for the population.

        Evidence that has raised an alert is spent, as in a CUSUM chart, so that it cannot start another spell.
        A pattern that is plainly out on the day itself keeps its evidence.
        """
        counted = np.isfinite(weighed.scores[0]) & ordinary[:, None]
        squares = np.where(counted, weighed.scores.clip(-_CLIP, _CLIP) ** 2 * weighed.variance / _CLIPPED_VARIANCE, 0)
        self._squares[:, people] += squares
        self._days[people] += counted
        self._shared_squares += squares.sum(axis=1, keepdims=True)
        self._shared_days += counted.sum(axis=0)
        self._sums[1][:, people] *= ~alerted[:, None] | (self._is_pattern & (weighed.scores[0] > _PLAINLY_OUT))

    def _signals(self, worrying: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each signal with about unit variance, and its share of the alerts. Absent ones are NaN and get none."""
        present = np.isfinite(worrying)
        members = present.astype(int) @ (self._members > 0)
        families = np.nan_to_num(worrying).clip(-_VOTE_LIMIT, _VOTE_LIMIT) @ self._members
        families /= np.sqrt(np.maximum(_variance(present, self._members, _WITHIN_FAMILY), 1e-9))
        variance = _variance(members > 0, self._votes, _BETWEEN_FAMILIES)
        patterns = families @ self._votes / np.sqrt(np.where(variance > 0, variance, np.nan))
        known, others = present & self._known, present & ~self._known
        singles = known * self._alone
        singles *= _SHARE_OF_KNOWN / np.maximum(singles.sum(axis=1, keepdims=True), 1)
        singles += _SHARE_OF_OTHERS * others / np.maximum(others.sum(axis=1, keepdims=True), 1)
        # A pattern of one measure says nothing that the measure does not, and would cap what it can say.
        alone = members @ (self._votes > 0) < 2
        shares = np.array([share for share, _ in _PATTERNS]) * ~alone
        return np.dstack([np.stack([worrying] * len(_MEMORY)), patterns]), np.hstack([singles, shares])


def _variance(present: np.ndarray, weights: np.ndarray, correlation: float) -> np.ndarray:
    """Of weighted sums of the standard scores that are present, if any two correlate alike."""
    return (1 - correlation) * (present @ weights**2) + correlation * (present @ weights) ** 2
