"""Stepwise selection by a classifier's own accuracy (Grigoryan 2004, section 4.4.1)."""

from typing import Any, Self

import numpy as np
from sklearn import config_context
from sklearn.base import BaseEstimator, clone
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from daywell.recognition.features.sampling import even_sample, folds_of
from daywell.recognition.selection.symmetrical_uncertainty import SymmetricalUncertaintySelector


class WrapperSelector(SelectorMixin, BaseEstimator):
    """Drops (``backward``) or adds (``forward``) the feature that leaves the best accuracy, until that falls.

    The thesis scores 30 random splits of minutes. Windows overlap, so here ``folds`` keep people or times apart.
    It has nine channels and the cost grows with their square: of more than ``candidates`` features, symmetrical
    uncertainty picks that many first. Unlike scikit-learn's selector, this one may keep them all.
    """

    def __init__(
        self,
        estimator: Any,
        *,
        direction: str = "backward",
        candidates: int = 18,
        rows: int = 450,
        random_state: int = 0,
    ) -> None:
        self.estimator = estimator
        self.direction = direction
        self.candidates = candidates
        self.rows = rows
        self.random_state = random_state

    def fit(self, X: Any, y: Any, folds: np.ndarray | None = None) -> Self:
        X, y = validate_data(self, X, y)
        y = np.unique(y, return_inverse=True)[1]
        pool = set(range(X.shape[1]))
        if len(pool) > self.candidates:
            shortlist = SymmetricalUncertaintySelector(min_features=self.candidates, max_features=self.candidates)
            pool = set(shortlist.fit(X, y).selected_.tolist())
        rows = even_sample(y, self.rows, self.random_state)
        X, y, folds = X[rows], y[rows], (folds_of(y) if folds is None else folds)[rows]
        chosen = set(pool) if self.direction == "backward" else set()
        best = self._hits(X[:, sorted(chosen)], y, folds) if chosen else -1
        while steps := [chosen ^ {n} for n in sorted(chosen if self.direction == "backward" else pool - chosen)]:
            hits = [self._hits(X[:, sorted(step)], y, folds) if step else -2 for step in steps]
            if max(hits) < best or (max(hits) == best and self.direction == "forward"):
                break
            chosen, best = steps[int(np.argmax(hits))], max(hits)
        self.selected_ = np.array(sorted(chosen))
        return self

    def _hits(self, X: np.ndarray, y: np.ndarray, folds: np.ndarray) -> int:
        hits = 0
        for held in (folds == fold for fold in np.unique(folds)):
            if len(np.unique(y[~held])) > 1:
                with config_context(assume_finite=True):
                    hits += (clone(self.estimator).fit(X[~held], y[~held]).predict(X[held]) == y[held]).sum()
        return int(hits)

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.selected_)
