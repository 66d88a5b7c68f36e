"""Tells windows that are unlike everything a model has learnt from."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator

from daywell.recognition.features.sampling import even_sample, in_blocks, mean_square_distances

_LEAST_VARIANCE = 0.1
_EXCESS = 4.0
"""The weight of going beyond every known activity: on a logarithmic scale, a run is not far from a walk."""
_ALONE = 3.0
"""With one activity, the scale of every feature is that activity's own spread, which a few minutes understate."""


class Novelty(BaseEstimator):
    """The distance to the nearest of some training windows, as a multiple of the most that is usual.

    A feature counts the more, the steadier it is within activities. Usual is what 95% of an activity's windows keep
    to the windows of other folds, which are other people or other times, raised halfway to that of all activities.
    Very uniform training data would make it tiny, so it is at least ``floor``. Expects standardised features.
    """

    def __init__(self, *, landmarks: int = 600, floor: float = 0.38, random_state: int = 0) -> None:
        self.landmarks = landmarks
        self.floor = floor
        self.random_state = random_state

    def fit(self, X: np.ndarray, y: np.ndarray, folds: np.ndarray) -> Self:
        members = [y == code for code in range(y.max() + 1)]
        within = np.square(X - np.array([X[rows].mean(axis=0) for rows in members])[y]).mean(axis=0)
        weights = 1 / (within + _LEAST_VARIANCE)
        self.weights_ = weights / np.sqrt(np.square(weights).mean())
        chosen, weighted = even_sample(y, self.landmarks, self.random_state), X * self.weights_
        self.landmarks_, self.highest_ = weighted[chosen], np.quantile(weighted, 0.995, axis=0).astype(X.dtype)
        distances = np.where(folds[:, None] == folds[chosen], np.inf, mean_square_distances(weighted, self.landmarks_))
        nearest = np.nan_to_num(distances.min(axis=1), posinf=0)
        usual = np.array([np.quantile(nearest[rows], 0.95) for rows in members])
        usual = np.maximum(usual, np.sqrt(usual * np.quantile(nearest, 0.95)))
        self.usual_ = usual.clip(self.floor)[y[chosen]].astype(X.dtype)
        self.leeway_ = _ALONE if len(members) == 1 else 1.0
        return self

    def score_samples(self, X: np.ndarray) -> np.ndarray:
        return np.concatenate([self._score(block * self.weights_) for block in in_blocks(X)]) / self.leeway_

    def _score(self, weighted: np.ndarray) -> np.ndarray:
        nearest = (mean_square_distances(weighted, self.landmarks_) / self.usual_).min(axis=1)
        return nearest + _EXCESS * (weighted - self.highest_).clip(0).mean(axis=1)
