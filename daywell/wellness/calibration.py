"""Makes a p-value mean what it says: the share of ordinary days that look at least as odd."""

import math

import numpy as np
from numba import njit

LEVELS = np.geomspace(0.004, 1, 25)
"""A person's earlier days are counted by whether their p-value was at most each of these."""

_STEP = float(np.log(LEVELS[1] / LEVELS[0]))
_EXPECTED_DAYS = 100.0
_EXPECTED = 0.82
"""The limits on what a day may give make a small p-value err high. This factor stands until the person's days tell."""
_LEAST = 0.25
_MOST = 2.0


@njit
def calibrated(at_most: np.ndarray, p_value: float) -> float:
    """Set against the person's earlier days. The correction is bounded, so that many odd days cannot silence alerts."""
    place = min(max(math.log(p_value / LEVELS[0]) / _STEP, 0.0), len(LEVELS) - 1.0)
    below = min(int(place), len(LEVELS) - 2)
    factor = _factor(at_most, below) ** (below + 1 - place) * _factor(at_most, below + 1) ** (place - below)
    p_value = min(max(p_value * factor, 1e-12), 1.0)
    scale = 10.0 ** (2 - math.floor(math.log10(p_value)))  # More than three digits would be false precision.
    return math.floor(p_value * scale + 0.5) / scale


@njit
def count(at_most: np.ndarray, p_value: float) -> None:
    for level in range(len(LEVELS)):
        at_most[level] += min(p_value, 1.0) <= LEVELS[level]


@njit
def _factor(at_most: np.ndarray, level: int) -> float:
    expected = LEVELS[level] * (_EXPECTED + (1 - _EXPECTED) * LEVELS[level])
    observed = (at_most[level] + _EXPECTED_DAYS * expected) / (at_most[-1] + _EXPECTED_DAYS)
    return min(max(observed / LEVELS[level], _LEAST), _MOST)
