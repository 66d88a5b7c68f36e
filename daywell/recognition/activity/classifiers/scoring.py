"""What the classifiers share: scikit-learn's checks of the input, and from scores to labels."""

from typing import Any

import numpy as np
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import _check_sample_weight, check_is_fitted, validate_data


class ScoringClassifier(ClassifierMixin, BaseEstimator):
    """A subclass gives ``_log_scores``: for each row and class, a log probability up to a constant."""

    def predict_proba(self, X: Any) -> np.ndarray:
        return softmax(self._log_scores(self._rows(X)).astype(float), axis=1)

    def predict(self, X: Any) -> np.ndarray:
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _rows(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        return validate_data(self, X, reset=False, dtype=[np.float64, np.float32])

    def _examples(self, X: Any, y: Any, sample_weight: Any = None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows, the number of each one's class, and its weight."""
        X, y = validate_data(self, X, y, dtype=[np.float64, np.float32])
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        return X, codes, _check_sample_weight(sample_weight, X, dtype=np.float64, ensure_non_negative=True)
