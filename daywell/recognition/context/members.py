"""The members of the committee. Each reads one kind of evidence from a frame table."""

import warnings
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.base import BaseEstimator
from sklearn.ensemble import AdaBoostClassifier, ExtraTreesClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import euclidean_distances
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from daywell.core.spans import evenly_spread
from daywell.recognition.context.blend import Blend
from daywell.recognition.context.fingerprints import Fingerprints

_FRAMES_PER_CONTEXT = 500
_NEIGHBOURS = {"time": 60}
_USUAL_NEIGHBOURS = 7
_BLOCK = 2048
_LEAST_SPREAD = {"time": 1.0, "sound": 0.2, "epochs": 0.0}
"""The clock keeps its circle, and features of sound that vary by under 2 dB are not blown up."""


class Channels(BaseEstimator):
    """Remembers numeric evidence in standard units, and tells how far new evidence is from it."""

    def __init__(self, *, least_spread: float = 0.0) -> None:
        self.least_spread = least_spread

    def fit(self, frames: pd.DataFrame, y: np.ndarray) -> Self:
        values = frames.astype(float).replace([np.inf, -np.inf], np.nan).dropna(axis=1, how="all")
        self.columns_, self.mean_ = list(values.columns), values.mean().to_numpy()
        spread = values.std(ddof=0).to_numpy()
        self.scale_ = np.where(spread > 1e-9, spread, 1).clip(self.least_spread)
        self.known_ = self.transform(frames)
        to_others = self.distances(self.known_) + np.diag(np.full(len(y), np.inf))
        self.far_ = max(1.0, 4 * float(np.quantile(to_others.min(axis=1), 0.99))) if len(y) > 1 else np.inf
        return self

    def transform(self, frames: pd.DataFrame) -> np.ndarray:
        """A missing value becomes the mean."""
        values = (frames.reindex(columns=self.columns_).to_numpy(float) - self.mean_) / self.scale_
        return np.nan_to_num(values).clip(-6, 6).astype(np.float32)

    def distances(self, values: np.ndarray) -> np.ndarray:
        return euclidean_distances(values, self.known_, squared=True) / len(self.columns_)

    def is_strange(self, frames: pd.DataFrame) -> np.ndarray:
        """Whether evidence is twice as far from all that is known as known evidence ever is from the rest."""
        return self.distances(self.transform(frames)).min(axis=1) > self.far_


class Member(BaseEstimator):
    """One classifier on one ``source`` of evidence. Every context counts the same, however little time it has."""

    def __init__(self, source: str, method: str, *, random_state: int = 0) -> None:
        self.source = source
        self.method = method
        self.random_state = random_state

    def has_data(self, frames: pd.DataFrame) -> np.ndarray:
        evidence = self._evidence(frames)
        return np.isfinite(evidence.to_numpy(float)).any(axis=1) if self.source != "wifi" else _any(evidence)

    def fit(self, frames: pd.DataFrame, y: np.ndarray) -> Self:
        """Every frame has data for this member."""
        kept = evenly_spread(y, _FRAMES_PER_CONTEXT)
        evidence = self._evidence(frames).iloc[kept]
        self.classes_, self.codes_, counts = np.unique(y[kept], return_inverse=True, return_counts=True)
        memory = Fingerprints() if self.source == "wifi" else Channels(least_spread=_LEAST_SPREAD[self.source])
        self.memory_ = memory.fit(evidence, self.codes_)
        self.weights_ = (counts.mean() / counts)[self.codes_]
        self.classifier_ = self._classifier() if len(counts) > 1 else None
        if self.classifier_ is not None:
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                self.classifier_.fit(self._scaled(self.memory_.known_), self.codes_, sample_weight=self.weights_)
        return self

    def predict_proba(self, frames: pd.DataFrame) -> np.ndarray:
        return np.concatenate([self._proba(self.memory_.transform(block)) for block in self._blocks(frames)])

    def is_strange(self, frames: pd.DataFrame) -> np.ndarray:
        return np.concatenate([self.memory_.is_strange(block) for block in self._blocks(frames)])

    def _proba(self, values: np.ndarray) -> np.ndarray:
        if self.classifier_ is None:
            return self._vote_of_neighbours(values)
        if self.method != "svm":
            return self.classifier_.predict_proba(self._scaled(values))
        margins = self.classifier_.decision_function(self._scaled(values))
        return softmax(margins if margins.ndim > 1 else np.column_stack([-margins, margins]), axis=1)

    def _vote_of_neighbours(self, values: np.ndarray) -> np.ndarray:
        count = min(
            _NEIGHBOURS.get(self.source, _USUAL_NEIGHBOURS), max(1, len(self.codes_) // len(self.classes_) // 2)
        )
        nearest = np.argpartition(self.memory_.distances(values), count - 1, axis=1)[:, :count]
        votes = (np.eye(len(self.classes_))[self.codes_] * self.weights_[:, None])[nearest].sum(axis=1)
        return votes / votes.sum(axis=1, keepdims=True)

    def _classifier(self) -> Any:
        seed = self.random_state
        return {
            "knn": None,
            "adaboost": AdaBoostClassifier(DecisionTreeClassifier(max_depth=3), n_estimators=30, random_state=seed),
            "svm": SVC(C=3),
            "tree": DecisionTreeClassifier(max_depth=10, min_samples_leaf=3, random_state=seed),
            "neural_network": MLPClassifier((32,), solver="lbfgs", alpha=1, max_iter=100, random_state=seed),
            "extra_trees": ExtraTreesClassifier(60, min_samples_leaf=3, random_state=seed),
            "blend": Blend(random_state=seed),
        }[self.method]

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return (values - self.memory_.known_.mean(axis=0)) / 10 if self.source == "wifi" else values

    def _evidence(self, frames: pd.DataFrame) -> pd.DataFrame:
        return frames.loc[:, frames.columns.str.startswith(f"{self.source}:")]

    def _blocks(self, frames: pd.DataFrame) -> list[pd.DataFrame]:
        """Distances to everything remembered are held for one block at a time."""
        evidence = self._evidence(frames)
        return [evidence.iloc[first : first + _BLOCK] for first in range(0, len(evidence), _BLOCK)]


def _any(evidence: pd.DataFrame) -> np.ndarray:
    return evidence.notna().to_numpy().any(axis=1)
