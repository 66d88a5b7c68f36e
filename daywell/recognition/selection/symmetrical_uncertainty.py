"""Forward search on merit with symmetrical uncertainty (Thatte et al. 2010, eq. 37 and 38)."""

from typing import Any, Self

import numpy as np
from scipy.special import entr
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_is_fitted, validate_data


def symmetrical_uncertainty(codes: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Between each column of ``codes`` and ``other``, which hold small whole numbers. From 0 to 1."""
    rows, columns = codes.shape
    height, width = codes.max() + 1, other.max() + 1
    cells = (np.arange(columns) * height + codes) * width + other[:, None]
    joint = np.bincount(cells.ravel(), minlength=columns * height * width).reshape(columns, height, width) / rows
    apart = entr(joint.sum(axis=2)).sum(axis=1) + entr(joint.sum(axis=1)).sum(axis=1)
    shared = apart - entr(joint).sum(axis=(1, 2))
    return np.divide(2 * shared, apart, out=np.zeros(columns), where=apart > 1e-12)


class SymmetricalUncertaintySelector(SelectorMixin, BaseEstimator):
    """Adds the feature that raises the merit most, until none does.

    The paper does not say how values are discretised: here, into ``bins`` of equal frequency. It stops at
    the first fall in merit, which is ``min_features=1``. Merit ignores what features tell only together,
    so a classifier that can use that does better with more.
    """

    def __init__(self, *, bins: int = 10, min_features: int = 1, max_features: int | None = None) -> None:
        self.bins = bins
        self.min_features = min_features
        self.max_features = max_features

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y)
        edges = np.quantile(X, np.linspace(0, 1, self.bins + 1)[1:-1], axis=0)
        codes = (X[None] > edges[:, None]).sum(axis=0)
        relevance = symmetrical_uncertainty(codes, np.unique(y, return_inverse=True)[1])
        chosen: list[int] = []
        overlap, redundancy, merit = np.zeros(X.shape[1]), 0.0, -np.inf
        while len(chosen) < min(X.shape[1], self.max_features or X.shape[1]):
            merits = (relevance[chosen].sum() + relevance) / np.sqrt(len(chosen) + 1 + 2 * (redundancy + overlap))
            merits[chosen] = -np.inf
            best = int(np.argmax(merits))
            if merits[best] <= merit and len(chosen) >= self.min_features:
                break
            chosen.append(best)
            merit, redundancy = merits[best], redundancy + overlap[best]
            overlap += symmetrical_uncertainty(codes, codes[:, best])
        self.selected_ = np.array(chosen)
        return self

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.selected_)
