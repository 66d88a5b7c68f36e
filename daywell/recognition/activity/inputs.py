"""The first part of a model: from a window table to the numbers that its classifier reads."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin

from daywell.core.errors import UsageError
from daywell.recognition.features.sets import SETS
from daywell.recognition.features.table import feature_columns, set_of, stream_of
from daywell.recognition.features.upright import tilt_features
from daywell.recognition.features.vitals import vital_signs

_MOST_DEVIATIONS = 5
_FACTORS = 40


class WindowFeatures(TransformerMixin, BaseEstimator):
    """Takes the chosen sets of each motion sensor, and all of any other sensor, and standardises them.

    A missing value becomes its expectation given the rest of its row, under probabilistic PCA. So when a
    sensor drops out, the others stand in for it as far as they can. Sensors that nobody wore together in
    training are not read together either.
    """

    def __init__(self, sets: Sequence[str] = ("invariant", "axes"), *, upright: bool = False) -> None:
        self.sets = sets
        self.upright = upright

    def fit(self, X: pd.DataFrame, y: Any = None) -> Self:
        table = self._table(X)
        names = self._wanted(table)
        values = np.ma.masked_invalid(table[names].to_numpy(np.float32))
        present = values.count(axis=0) > 0
        if not present.any():
            raise UsageError("activity.features: the windows have none of the chosen features. Choose others.")
        self.columns_, values = np.array(names)[present], values[:, present]
        self.streams_ = pd.factorize(np.array([stream_of(name) if ":" in name else "" for name in self.columns_]))[0]
        worn = ~np.ma.getmaskarray(values) @ np.eye(self.streams_.max() + 1, dtype=np.float32)[self.streams_] > 0
        self.outfits_ = _outfits(worn)
        self.mean_ = np.asarray(values.mean(axis=0), np.float32)
        spread = np.asarray(values.std(axis=0), np.float32)
        self.scale_ = np.where(spread > 1e-6 * np.abs(self.mean_) + 1e-9, spread, 1)
        standard = np.nan_to_num(self._standardise(values.filled(np.nan)))
        variances, directions = np.linalg.eigh((standard.T @ standard).astype(float) / len(standard))
        rest = max(len(variances) - _FACTORS, 1)
        self.noise_ = float(max(variances[:rest].mean(), 0.05))
        self.loadings_ = (directions * np.sqrt((variances - self.noise_).clip(0)))[:, rest:].astype(np.float32)
        self.usual_sensors_ = float(worn.sum(axis=1).mean())
        return self

    def transform(self, X: pd.DataFrame) -> np.ndarray:
        return self.read(X)[0]

    def read(self, X: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The features, and for each window how many sensors gave any, as a share of what was usual in training."""
        values = self._standardise(self._table(X).reindex(columns=self.columns_).to_numpy(np.float32))
        missing, coverage = np.isnan(values), np.ones(len(values))
        odd = np.flatnonzero(missing.any(axis=1) | (len(self.outfits_) > 1))
        if not len(odd):
            return values, coverage
        patterns = pd.factorize(np.array(list(map(bytes, np.packbits(missing[odd], axis=1))), object))[0]
        for rows in np.split(odd[np.argsort(patterns)], np.cumsum(np.bincount(patterns))[:-1]):
            present = np.bincount(self.streams_, ~missing[rows[0]]) > 0
            outfit = self.outfits_[(self.outfits_ & present).sum(axis=1).argmax()]
            known = ~missing[rows[0]] & outfit[self.streams_]
            values[np.ix_(rows, ~known)] = values[np.ix_(rows, known)] @ self._regression(known)
            coverage[rows] = min(present[outfit].sum() / self.usual_sensors_, 1)
        return values, coverage

    def _table(self, X: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([X, tilt_features(X)], axis=1) if self.upright else X

    def _wanted(self, table: pd.DataFrame) -> list[str]:
        return [name for name in feature_columns(table) if set_of(name) in self.sets or set_of(name) not in SETS]

    def _standardise(self, values: np.ndarray) -> np.ndarray:
        standard = np.subtract(values, self.mean_, order="C")
        standard /= self.scale_
        return standard.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS, out=standard)

    def _regression(self, known: np.ndarray) -> np.ndarray:
        seen = self.loadings_[known]
        precision = seen.T @ seen + np.eye(seen.shape[1], dtype=np.float32) * self.noise_
        return np.linalg.solve(precision, seen.T).T @ self.loadings_[~known].T


def _outfits(worn: np.ndarray) -> np.ndarray:
    """Of windows × sensors, the combinations that occur and are part of no other, the commonest first."""
    found, counts = np.unique(worn, axis=0, return_counts=True)
    found = found[np.argsort(-counts, kind="stable")]
    return found[(found[:, None] <= found).all(axis=2).sum(axis=1) == 1]


class StandardVitals(WindowFeatures):
    """The fuzzy rules' channels, standardised for a classifier that learns. Motion is taken by its logarithm."""

    def __init__(self, channels: Sequence[str]) -> None:
        self.channels = channels

    def _table(self, X: pd.DataFrame) -> pd.DataFrame:
        signs = vital_signs(X, self.channels)
        return signs.assign(motion=np.log(signs.motion.clip(0) + 0.01))

    def _wanted(self, table: pd.DataFrame) -> list[str]:
        return list(table.columns)


class Vitals(TransformerMixin, BaseEstimator):
    """The fuzzy rules' channels in their own units, and NaN where missing."""

    def __init__(self, channels: Sequence[str]) -> None:
        self.channels = channels

    def fit(self, X: Any = None, y: Any = None) -> Self:
        self.columns_ = np.array(self.channels)
        return self

    def transform(self, X: pd.DataFrame) -> np.ndarray:
        return vital_signs(X, self.channels).to_numpy()

    def read(self, X: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        return self.transform(X), np.ones(len(X))
