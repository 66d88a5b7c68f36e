"""One vital sign by itself, set against the one that most often rises and falls with it (Hawkins 1991).

On an ordinary night a high pulse comes with a low variability. One that comes without it stands out more.
"""

import math

import numpy as np
from numba import njit

_WINDOW, _PRIOR_DAYS = 84, 4.0
_LIMIT = 2.5
_SHARE = 0.5
"""Of the regression. The whole would hide two signs that go wrong together; half costs them under a tenth."""


@njit
def adjusted(history: np.ndarray, z: np.ndarray, vital: np.ndarray) -> np.ndarray:
    """Today's deviations, still with about unit variance. ``history`` is measures × days up to today."""
    alone = z.copy()
    for measure in range(len(z)):
        strongest = 0.0
        for other in range(len(z) if vital[measure] else 0):
            if other != measure and vital[other] and not np.isnan(z[measure] + z[other]):
                together = _correlation(history[measure], history[other])
                if abs(together) > strongest:
                    strongest, slope = abs(together), _SHARE * together
                    rest = z[measure] - slope * min(max(z[other], -_LIMIT), _LIMIT)
                    alone[measure] = rest / math.sqrt(1 - 2 * slope * together + slope**2)
    return alone


@njit
def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    """On the latest ordinary days, drawn towards zero while they are few."""
    count = both = first = second = 0.0
    for row in range(len(one) - 2, max(len(one) - 2 - _WINDOW, -1), -1):
        x, y = (one[row].learnt - one[-1].centre) / one[-1].spread, other[row].learnt - other[-1].centre
        if not (np.isnan(x + y) or one[row].odd or other[row].odd):
            x, y = min(max(x, -_LIMIT), _LIMIT), min(max(y / other[-1].spread, -_LIMIT), _LIMIT)
            count, both, first, second = count + 1, both + x * y, first + x * x, second + y * y
    return both / math.sqrt(first * second) * count / (count + _PRIOR_DAYS) if first * second > 0 else 0.0
