"""A classifier of contexts that holds on days after those it learnt from."""

from typing import Self

import numpy as np
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression

_LINEAR_SHARE = 0.4
_RARITY, _SPARSITY, _FEW_FRAMES = 0.3, 0.5, 60
_PENALTY = 10.0
"""scikit-learn's ``C`` times the number of frames: more minutes of the same visit are not more evidence."""
_LEVELS = np.linspace(0, 1, 41)


class Blend(ClassifierMixin, BaseEstimator):
    """Extra trees, and a logistic regression on each channel's rank, in a geometric mean.

    Trees know a context only near the frames that they saw, and the regression carries on beyond them. Both see
    too little of a rare context's variety, even with weights, and give its next visit to a common one. So each
    context's probability is divided by a small power of its number of frames, and by a larger one while they are few.
    """

    def __init__(self, *, random_state: int = 0) -> None:
        self.random_state = random_state

    def fit(self, X: np.ndarray, y: np.ndarray, sample_weight: np.ndarray | None = None) -> Self:
        self.classes_, self.counts_ = np.unique(y, return_counts=True)
        self.quantiles_ = np.quantile(X, _LEVELS, axis=0).astype(X.dtype)
        self.trees_ = ExtraTreesClassifier(60, min_samples_leaf=3, random_state=self.random_state)
        self.trees_.fit(X, y, sample_weight)
        self.linear_ = LogisticRegression(C=_PENALTY / len(y), max_iter=60).fit(self._ranks(X), y, sample_weight)
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        trees, linear = self.trees_.predict_proba(X), self.linear_.predict_proba(self._ranks(X))
        scores = (1 - _LINEAR_SHARE) * np.log(trees + 0.01) + _LINEAR_SHARE * np.log(linear + 0.01)
        scores -= _RARITY * np.log(self.counts_) + _SPARSITY * np.log(self.counts_.clip(max=_FEW_FRAMES))
        return softmax(scores, axis=1)

    def _ranks(self, X: np.ndarray) -> np.ndarray:
        """With mean 0 and deviation 1. Equal values share their middle rank."""
        ranks = np.zeros(X.shape)
        for level in self.quantiles_:
            ranks += np.sign(X - level)
        return ranks * np.sqrt(3) / len(self.quantiles_)
