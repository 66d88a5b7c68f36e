"""Daily activities from fixed sensors alone."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.utils.validation import check_is_fitted

from daywell.core.spans import evenly_spread

_MINUTES_PER_ACTIVITY = 1500


class HomeModel(ClassifierMixin, BaseEstimator):
    """Labels the rows of ``minute_features``. They look back and ahead, so no decoder follows."""

    def __init__(self, *, random_state: int = 0) -> None:
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: Sequence[str] | np.ndarray) -> Self:
        """Sleep would drown the short activities, so the long ones are thinned out and the rare weighted up."""
        kept = evenly_spread(np.asarray(y, str), _MINUTES_PER_ACTIVITY)
        self.classes_, codes, counts = np.unique(np.asarray(y, str)[kept], return_inverse=True, return_counts=True)
        self.columns_ = sorted(set(X.columns) - {"start", "end"})
        forest = ExtraTreesClassifier(60, min_samples_leaf=2, max_features=0.2, random_state=self.random_state)
        self.forest_ = forest.fit(self._values(X.iloc[kept]), codes, np.sqrt(counts.max() / counts)[codes])
        return self

    def predict_proba(self, X: pd.DataFrame) -> np.ndarray:
        check_is_fitted(self)
        return self.forest_.predict_proba(self._values(X))

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

    def _values(self, X: pd.DataFrame) -> np.ndarray:
        return np.nan_to_num(X.reindex(columns=self.columns_).to_numpy(np.float32))
