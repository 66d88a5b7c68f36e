"""Makes a p-value mean what it says: the share of ordinary days that look at least as odd."""

import numpy as np

_LEVELS = np.geomspace(0.004, 1, 25)
_PRIOR_DAYS = 300
_LEAST, _MOST = 0.25, 2.0


class Calibration:
    """Sets each p-value against those of everyone's earlier days.

    The correction is bounded, so that an outbreak, in which many days truly are odd, cannot silence the alerts.
    """

    def __init__(self) -> None:
        self._at_most = np.zeros(len(_LEVELS))

    def apply(self, p_values: np.ndarray) -> np.ndarray:
        observed = (self._at_most + _PRIOR_DAYS * _LEVELS) / (self._at_most[-1] + _PRIOR_DAYS)
        correction = np.log((observed / _LEVELS).clip(_LEAST, _MOST))
        return np.minimum(p_values * np.exp(np.interp(np.log(p_values), np.log(_LEVELS), correction)), 1)

    def learn(self, p_values: np.ndarray) -> None:
        self._at_most += (np.minimum(p_values, 1)[:, None] <= _LEVELS).sum(axis=0)
