"""The default classifier: two kernel machines, of which one does not care how the device is turned."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.special import log_softmax

from daywell.recognition.activity.classifiers.scoring import ScoringClassifier
from daywell.recognition.activity.neighbours import means_around
from daywell.recognition.features.sampling import even_sample, folds_of, in_blocks, mean_square_distances

_LINEAR_SCALE = 0.03
"""Brings a standardised feature to about the spread of a kernel value."""
_SCORE_SCALE = 5.0
_WEIGHT_PENALTY = 0.003
_MOST_BALANCING = 10.0
_BOUT_ROWS = 15


class KernelCommittee(ScoringClassifier):
    """Ridge regression on Gaussian kernels at ``landmarks`` training rows, and on the features themselves.

    One member reads every column. If ``fit`` is told which columns are ``invariant``, a second reads only those.
    Their ``alphas`` and weights are chosen on ``folds`` that the members did not see, which also calibrates the
    probabilities. Where a row is further from the first member's landmarks than the second's explain, the
    device is worn in a new way, and the second member answers alone. Expects standardised features.
    """

    def __init__(
        self, *, landmarks: int = 500, gamma: float = 0.6, alphas: Sequence[float] = (2e-5, 2e-4), random_state: int = 0
    ) -> None:
        self.landmarks = landmarks
        self.gamma = gamma
        self.alphas = alphas
        self.random_state = random_state

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, folds: np.ndarray | None = None, invariant: Sequence[int] = ()
    ) -> Self:
        X, codes, weight = self._examples(X, y, sample_weight)
        folds = folds_of(codes) if folds is None else folds
        totals = np.bincount(codes, weight)
        weight = weight / np.maximum(totals, totals.mean() / _MOST_BALANCING)[codes]
        targets = np.eye(len(self.classes_))[codes] * (weight / weight.sum())[:, None]
        chosen = even_sample(codes, self.landmarks, self.random_state, weight)
        self.landmarks_ = X[chosen]
        self.invariant_ = np.array(invariant if len(invariant) < X.shape[1] else (), int)
        distances = self._distances(X)
        apart = folds[:, None] != folds[chosen]
        self.usual_turn_ = float(np.quantile(self._turn(distances, apart), 0.98))
        members = [self._fit_member(basis, targets, folds) for basis in self._bases(X, distances)]
        self.coefficients_ = [coefficients for coefficients, _ in members]
        unseen = np.stack([scores for _, scores in members], axis=2)
        shares = _calibrate(_bout_means(unseen, codes, folds), targets)
        self.weights_ = shares * _calibrate((unseen @ shares)[..., None], targets)
        self.lone_weight_ = float(_calibrate(unseen[..., -1:], targets)[0])
        return self

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        return np.concatenate([self._block_scores(block) for block in in_blocks(X)])

    def _block_scores(self, X: np.ndarray) -> np.ndarray:
        distances = self._distances(X)
        trust = (2 - self._turn(distances) / max(self.usual_turn_, 0.1)).clip(0, 1)[:, None]
        scores = [basis @ own for basis, own in zip(self._bases(X, distances), self.coefficients_, strict=True)]
        return trust * (np.stack(scores, axis=2) @ self.weights_) + (1 - trust) * scores[-1] * self.lone_weight_

    def _columns(self) -> list[Any]:
        return [slice(None), self.invariant_] if len(self.invariant_) else [slice(None)]

    def _distances(self, X: np.ndarray) -> list[np.ndarray]:
        return [mean_square_distances(X[:, columns], self.landmarks_[:, columns]) for columns in self._columns()]

    def _turn(self, distances: list[np.ndarray], among: Any = True) -> np.ndarray:
        """How much further a row is from its nearest landmark when the way of wearing counts too."""
        nearest = [each.min(axis=1, where=among, initial=1e3) for each in distances]
        return nearest[0] - nearest[-1]

    def _bases(self, X: np.ndarray, distances: list[np.ndarray]) -> list[np.ndarray]:
        return [
            np.hstack([np.exp(-self.gamma * each), X[:, columns] * _LINEAR_SCALE, np.ones_like(X[:, :1])])
            for columns, each in zip(self._columns(), distances, strict=True)
        ]

    def _fit_member(self, basis: np.ndarray, targets: np.ndarray, folds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coefficients from all rows, and each row's scores from the other folds, whose sums cost nothing more."""
        masks = [folds == fold for fold in np.unique(folds)]
        rooted = basis * np.sqrt(targets.sum(axis=1, keepdims=True))
        grams = [(part := rooted[mask]).T @ part for mask in masks]
        moments = [basis[mask].T @ targets[mask] for mask in masks]
        gram, moment, ridge = np.sum(grams, axis=0), np.sum(moments, axis=0), np.eye(basis.shape[1])
        tried = []
        for alpha in self.alphas:
            unseen = np.zeros(targets.shape)
            for mask, own_gram, own_moment in zip(masks, grams, moments, strict=True):
                unseen[mask] = basis[mask] @ _solve(gram - own_gram + alpha * ridge, moment - own_moment)
            tried.append((targets.sum(axis=1) @ np.square(unseen - (targets > 0)).sum(axis=1), alpha, unseen))
        _, alpha, unseen = min(tried, key=lambda each: each[0])
        return (_SCORE_SCALE * _solve(gram + alpha * ridge, moment)).astype(basis.dtype), _SCORE_SCALE * unseen


def _solve(gram: np.ndarray, moment: np.ndarray) -> np.ndarray:
    return cho_solve(cho_factor(gram, overwrite_a=True, check_finite=False), moment, check_finite=False)


def _bout_means(scores: np.ndarray, codes: np.ndarray, folds: np.ndarray) -> np.ndarray:
    """Smoothing will average away a member's noise, but not a mistake that lasts as long as the bout."""
    same = (codes == np.roll(codes, 1)) & (folds == np.roll(folds, 1))
    return means_around(scores, same, _BOUT_ROWS)


def _calibrate(scores: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The members' weights, from scores shaped rows × classes × members. None falls quite to 0."""
    members = scores.shape[2]

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        log_proba = log_softmax(scores @ weights, axis=1)
        errors = np.exp(log_proba) * targets.sum(axis=1, keepdims=True) - targets
        return (
            _WEIGHT_PENALTY * weights @ weights - (targets * log_proba).sum(),
            2 * _WEIGHT_PENALTY * weights + np.tensordot(errors, scores, 2),
        )

    return minimize(loss, np.ones(members), jac=True, bounds=[(0.1, None)] * members).x
