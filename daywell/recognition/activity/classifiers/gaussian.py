"""Thatte's Gaussian models with AR(1) correlation, and Ince's Gaussian mixtures."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import softmax
from sklearn.mixture import GaussianMixture

from daywell.recognition.activity.classifiers.scoring import ScoringClassifier
from daywell.recognition.activity.neighbours import run_bounds


class Ar1Gaussian(ScoringClassifier):
    """Independent Gaussian features, each correlated from window to window (Thatte et al. 2010, eq. 1 to 4).

    The features of a sensor share one φ. A window is judged by the ``windows`` around it, with the exact Toeplitz
    covariance: the paper's circulant one is poor under strong correlation. Activities have equal priors.
    ``follows`` says which rows continue the row before; without it every row stands alone.
    """

    def __init__(self, *, windows: int = 5, noise_variance: float = 0.01) -> None:
        self.windows = windows
        self.noise_variance = noise_variance

    def fit(
        self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        follows: np.ndarray | None = None,
        streams: Sequence[str] | None = None,
    ) -> Self:
        X, codes, weight = self._examples(X, y, sample_weight)
        shares = np.eye(len(self.classes_))[codes] * weight[:, None]
        shares /= np.maximum(shares.sum(axis=0), 1e-12)
        self.means_ = shares.T @ X
        residuals = X - self.means_[codes]
        self.variances_ = shares.T @ np.square(residuals)
        self.phi_ = np.zeros(X.shape[1])
        later = np.flatnonzero(follows[1:] & (codes[1:] == codes[:-1])) + 1 if follows is not None else np.empty(0, int)
        sensors = np.zeros(X.shape[1]) if streams is None else np.asarray(streams)
        for sensor in np.unique(sensors):
            now, before = (residuals[rows][:, sensors == sensor] for rows in (later, later - 1))
            self.phi_[sensors == sensor] = np.clip((now * before).sum() / (np.square(before).sum() + 1e-12), 0, 0.95)
        return self

    def predict_proba(self, X: Any, follows: np.ndarray | None = None) -> np.ndarray:
        return softmax(self._log_scores(self._rows(X), follows), axis=1)

    def _log_scores(self, X: np.ndarray, follows: np.ndarray | None = None) -> np.ndarray:
        first, after = run_bounds(np.zeros(len(X), bool) if follows is None else follows)
        lengths = np.minimum(after - first, self.windows)
        starts = (np.arange(len(X)) - lengths // 2).clip(first, after - lengths)
        scores = np.zeros((len(X), len(self.classes_)))
        for length in np.unique(lengths):
            blocks = starts[lengths == length, None] + np.arange(length)
            for feature, phi in enumerate(self.phi_):
                spectrum, basis = np.linalg.eigh(toeplitz(phi ** np.arange(length)))
                values, means = X[blocks, feature] @ basis, self.means_[:, feature, None] * basis.sum(axis=0)
                variances = self.variances_[:, feature, None] * spectrum + self.noise_variance
                constant = (np.square(means) / variances + np.log(variances)).sum(axis=1)
                scores[lengths == length] += (
                    values @ (means / variances).T - (np.square(values) @ (1 / variances).T + constant) / 2
                )
        return scores


class GaussianMixtures(ScoringClassifier):
    """A mixture for each activity, with equal priors (Ince et al. 2008, eq. 1 to 4)."""

    def __init__(self, *, components: int = 2, reg_covar: float = 0.01, random_state: int = 0) -> None:
        self.components = components
        self.reg_covar = reg_covar
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        X, codes, _ = self._examples(X, y)
        self.mixtures_ = []
        for code in range(len(self.classes_)):
            rows = X[codes == code].astype(float)
            count = min(self.components, len(np.unique(rows, axis=0)))
            mixture = GaussianMixture(count, reg_covar=self.reg_covar, tol=0.01, random_state=self.random_state)
            self.mixtures_.append(mixture.fit(rows if len(rows) > 1 else rows.repeat(2, axis=0)))
        return self

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        return np.column_stack([mixture.score_samples(X) for mixture in self.mixtures_])
