"""Tells windows that are unlike everything a model has learnt from."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator

from daywell.activity.sampling import even_sample, in_blocks, mean_square_distances


class Novelty(BaseEstimator):
    """The distance to the nearest of some training windows, as a multiple of the most that is usual.

    Usual is what 99% of training windows keep to the windows of other folds, which are other people or other
    times. Very uniform training data would make that tiny, so it is at least ``floor``.
    """

    def __init__(self, *, landmarks: int = 600, floor: float = 0.8, random_state: int = 0) -> None:
        self.landmarks = landmarks
        self.floor = floor
        self.random_state = random_state

    def fit(self, X: np.ndarray, y: np.ndarray, folds: np.ndarray) -> Self:
        chosen = even_sample(y, self.landmarks, self.random_state)
        self.landmarks_ = X[chosen]
        distances = np.where(folds[:, None] == folds[chosen], np.inf, mean_square_distances(X, self.landmarks_))
        nearest = distances.min(axis=1)
        self.usual_ = float(max(np.quantile(np.where(np.isfinite(nearest), nearest, 0), 0.99), self.floor))
        return self

    def score_samples(self, X: np.ndarray) -> np.ndarray:
        nearest = [mean_square_distances(block, self.landmarks_).min(axis=1) for block in in_blocks(X)]
        return np.concatenate(nearest) / self.usual_
