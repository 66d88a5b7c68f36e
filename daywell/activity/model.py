"""The one shape of an activity model."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin, clone
from sklearn.utils.validation import check_is_fitted

from daywell.features.table import EPOCHS, feature_columns, follows, set_of


class WindowFeatures(TransformerMixin, BaseEstimator):
    """Takes one set's columns from a window table and standardises them. A missing value becomes the mean."""

    def __init__(self, feature_set: str = "axes") -> None:
        self.feature_set = feature_set

    def fit(self, X: pd.DataFrame, y: Any = None) -> Self:
        wanted = [column for column in feature_columns(X) if set_of(column) in (self.feature_set, EPOCHS)]
        values = X[wanted].replace([np.inf, -np.inf], np.nan).dropna(axis=1, how="all").astype(float)
        self.columns_ = list(values.columns)
        self.mean_, self.scale_ = values.mean().to_numpy(), values.std(ddof=0).clip(lower=1e-9).to_numpy()
        return self

    def transform(self, X: pd.DataFrame) -> np.ndarray:
        values = (X.reindex(columns=self.columns_).to_numpy(float) - self.mean_) / self.scale_
        return np.nan_to_num(values).clip(-10, 10)


class ActivityModel(ClassifierMixin, BaseEstimator):
    """Labels the rows of a window table, as ``Study.windows`` gives it."""

    def __init__(self, features: Any, selector: Any, classifier: Any, decoder: Any) -> None:
        self.features = features
        self.selector = selector
        self.classifier = classifier
        self.decoder = decoder

    def fit(self, X: pd.DataFrame, y: Any, sample_weight: np.ndarray | None = None) -> Self:
        self.classes_, codes = np.unique(np.asarray(y, str), return_inverse=True)
        self.features_ = clone(self.features).fit(X)
        values = self.features_.transform(X)
        self.selector_ = clone(self.selector).fit(values, codes) if self.selector is not None else None
        self.classifier_ = clone(self.classifier).fit(self._select(values), codes, sample_weight=sample_weight)
        self.decoder_ = clone(self.decoder).fit(codes) if self.decoder is not None else None
        return self

    def predict_proba(self, X: pd.DataFrame) -> np.ndarray:
        """Smoothed over consecutive windows, where the table has their times."""
        check_is_fitted(self)
        proba = self.classifier_.predict_proba(self._select(self.features_.transform(X)))
        if self.decoder_ is None or "start" not in X:
            return proba
        return self.decoder_.decode(proba, follows(X))

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

    def _select(self, values: np.ndarray) -> np.ndarray:
        return values if self.selector_ is None else self.selector_.transform(values)
