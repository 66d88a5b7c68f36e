"""What is watched, and which share of the alerts each may spend.

Each measure is watched alone, and so is each pattern: families of measures that move the worrying way together.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from daywell.core.measure import Measure

# Activity has the largest vote, as the one witness that does not rise and fall with the others.
_UNWELL = {"heart": 0.7, "breathing": 1, "temperature": 1, "oxygen": 0.2, "activity": 1.4}
_UNWELL |= {"gait": 0.4, "balance": 0.4, "voice": 0.4, "sleep": 0}  # The ill may sleep more, or less.
_OVER_DAYS, _ON_THE_DAY = (0.005, 0.985, 0.01), (0.9, 0.09, 0.01)
"""How a signal divides its share between today, the last days and the last weeks."""


class _Pattern(NamedTuple):
    share: float
    votes: dict[str, float]
    """Of each family. Below zero, it counts the other way than the family's own."""
    spans: tuple[float, float, float] = _OVER_DAYS


_PATTERNS = (
    _Pattern(1.4, _UNWELL),
    _Pattern(10.0, {"movement": -1}, _ON_THE_DAY),  # Restless at home, as in agitation.
    _Pattern(0.4, {"movement": 1}),
    *(_Pattern(0.02, {family: 1}) for family in ("heart", "activity", "sleep", "gait", "balance", "voice")),
)
_FAMILIES = [*_UNWELL, "movement"]
_HEART, _MOVEMENT = _FAMILIES.index("heart"), _FAMILIES.index("movement")
_BESIDE_A_WEARABLE = 0.02
"""What is left of the shares of movement at home on a day with a measure of the heart, which tells more."""
_VITALS = 4
"""The first so many families rise and fall together on ordinary days too."""
_SHARE_OF_KNOWN = 0.45
_SHARE_OF_OTHERS = 0.04
"""What all the single measures with a known direction share, and all those without."""
_ALONE, _LESSER = {"heart": 3.5, "activity": 2, "temperature": 1.5, "breathing": 0.5, "movement": 2, "": 1}, 0.2
"""How the known measures divide their share, by family. Breathing varies so little that it needs least, and
the likes of drift have no family to speak for them."""
_WITHIN_FAMILY = 0.7
_BETWEEN_VITALS = 0.25
"""The correlations assumed until the variance of each sum has been learnt."""


class Signals(NamedTuple):
    """The signals are the measures, and then the patterns."""

    floor: np.ndarray
    typical_spread: np.ndarray
    sign: np.ndarray
    """Of each measure's worrying side. NaN where it has none."""
    known: np.ndarray
    """Whether anything says what a change of the measure means."""
    family: np.ndarray
    """Each measure's place in ``votes``, or -1."""
    weight: np.ndarray
    vital: np.ndarray
    votes: np.ndarray
    """Patterns × families."""
    two_sided: np.ndarray
    claim: np.ndarray
    """A pattern's share, or a measure's part in the share of its kind."""
    span_shares: np.ndarray
    """Signals × spans."""


def signals_of(measures: list[Measure]) -> Signals:
    return Signals(
        floor=np.array([m.floor for m in measures], float),
        typical_spread=np.array([m.typical_spread for m in measures], float),
        sign=np.array([{"high": 1, "low": -1, "both": -1, "none": np.nan}[m.direction] for m in measures], float),
        known=np.array([m.direction != "both" or bool(m.family) for m in measures], bool),
        family=np.array([_FAMILIES.index(m.family) if m.family in _FAMILIES else -1 for m in measures], np.int64),
        weight=np.array([m.weight for m in measures], float),
        vital=np.array([m.family in _FAMILIES[:_VITALS] for m in measures], bool),
        votes=np.array([[one.votes.get(family, 0) for family in _FAMILIES] for one in _PATTERNS], float),
        two_sided=np.array([m.direction == "both" for m in measures] + [False] * len(_PATTERNS)),
        claim=np.array(
            [_ALONE.get(m.family, _LESSER) * m.weight**2 for m in measures] + [one.share for one in _PATTERNS]
        ),
        span_shares=np.array([_OVER_DAYS] * len(measures) + [one.spans for one in _PATTERNS]),
    )


@njit
def combine(signals: Signals, z: np.ndarray, alone: np.ndarray, vote_limit: float, values: np.ndarray) -> None:
    """Fill ``values`` with how far each signal is to its worrying side today, with about unit variance, or NaN.

    ``z`` goes into the patterns, and ``alone`` is each measure's own. No measure gives more than ``vote_limit`` to
    a pattern, so that breadth counts.
    """
    count = signals.votes.shape[1]
    scores, weights, squares = np.zeros(count), np.zeros(count), np.zeros(count)
    for measure in range(len(z)):
        family, weight = signals.family[measure], signals.weight[measure]
        values[measure] = alone[measure] * signals.sign[measure]
        if family >= 0 and not np.isnan(values[measure]):
            scores[family] += weight * min(max(z[measure] * signals.sign[measure], -vote_limit), vote_limit)
            weights[family] += weight
            squares[family] += weight**2
    for pattern in range(len(signals.votes)):
        votes, total, variance = signals.votes[pattern], 0.0, 0.0
        for family in range(count):
            if weights[family] > 0 and votes[family] != 0:
                own = (1 - _WITHIN_FAMILY) * squares[family] + _WITHIN_FAMILY * weights[family] ** 2
                total += votes[family] * scores[family] / math.sqrt(own)
                for other in range(count):
                    together = 1.0 if other == family else _BETWEEN_VITALS * (max(family, other) < _VITALS)
                    variance += votes[family] * votes[other] * together * (weights[other] > 0)
        values[len(z) + pattern] = total / math.sqrt(variance) if variance > 0 else np.nan


@njit
def share_out(signals: Signals, z: np.ndarray) -> np.ndarray:
    """Each signal's share of today's alerts. Those that were not measured get none."""
    shares, known, others, worn = np.zeros(len(signals.claim)), 0.0, 0, False
    for measure in range(len(z)):
        if not np.isnan(z[measure] * signals.sign[measure]):
            shares[measure] = signals.claim[measure] if signals.known[measure] else 1.0
            known += shares[measure] * signals.known[measure]
            others += not signals.known[measure]
            worn = worn or signals.family[measure] == _HEART
    for pattern in range(len(signals.votes)):
        members = 0
        for measure in range(len(z)):
            family = signals.family[measure]
            members += shares[measure] > 0 and family >= 0 and signals.votes[pattern, family] != 0
        if signals.votes[pattern, _MOVEMENT] != 0:
            counts = (members > 0) * (_BESIDE_A_WEARABLE if worn else 1.0)
        else:  # A pattern of one measure says nothing that the measure does not, and would cap what it can say.
            counts = 1.0 * (members > 1)
        shares[len(z) + pattern] = signals.claim[len(z) + pattern] * counts
    for measure in range(len(z)):
        shares[measure] *= (
            _SHARE_OF_KNOWN / max(known, 1) if signals.known[measure] else _SHARE_OF_OTHERS / max(others, 1)
        )
    return shares
