"""The one shape of an activity model."""

from inspect import signature
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.dummy import DummyClassifier
from sklearn.utils.validation import check_is_fitted

from daywell.core.clock import instants
from daywell.core.errors import UsageError
from daywell.recognition.activity.decoders import NONE
from daywell.recognition.activity.labelling import UNKNOWN, bout_lengths
from daywell.recognition.activity.neighbours import sums_around
from daywell.recognition.activity.novelty import Novelty
from daywell.recognition.features.sampling import folds_of
from daywell.recognition.features.table import feature_columns, follows, stream_of

_STRANGE = 1.3
_STRANGE_WINDOWS = 5
"""Most of this many must be strange, so that a stumble does not cut a bout in two."""
_MOST_REPEATS = 5
_MARGIN_NATS = 2.0
"""The evidence in a margin of 1, for a classifier that gives no probabilities."""


class Labels(NamedTuple):
    activity: np.ndarray
    confidence: np.ndarray
    """The probability of that activity, and 0 where it is unknown."""
    proba: np.ndarray
    """windows × ``classes_``"""


class ActivityModel(ClassifierMixin, BaseEstimator):
    """Labels the rows of a window table, as ``Study.windows`` gives it.

    A window is ``unknown`` where ``novelty`` finds it strange, where no sensor of the model has data, or where
    the classifier or the decoder abstains. A model of one activity has nothing but novelty to go by, so always has it.
    """

    def __init__(
        self, features: Any, selector: Any, classifier: Any, decoder: Any, novelty: Novelty | None = None
    ) -> None:
        self.features = features
        self.selector = selector
        self.classifier = classifier
        self.decoder = decoder
        self.novelty = novelty

    @property
    def learns(self) -> bool:
        return not hasattr(self.classifier, "rules")

    def fit(self, X: pd.DataFrame, y: Any = None, sample_weight: np.ndarray | None = None) -> Self:
        """Each person's rows are in order of time. ``X`` may also have their ``person`` and ``bout_windows``."""
        self.features_, self.selector_, self.novelty_, lengths = clone(self.features).fit(X), None, None, None
        if self.learns:
            self.classes_, codes = np.unique(np.asarray(y, str), return_inverse=True)
            self._learn(X, codes, sample_weight)
            if "start" in X:
                each = X.bout_windows.to_numpy() if "bout_windows" in X else bout_lengths(X, codes)
                lengths = np.array([np.median(each[codes == code]) for code in range(len(self.classes_))])
        else:
            self.classifier_ = clone(self.classifier).fit()
            self.classes_ = self.classifier_.classes_
        self.decoder_ = None if self.decoder is None else clone(self.decoder).fit(self.classes_, lengths)
        return self

    def label(self, X: pd.DataFrame) -> Labels:
        """Smoothed over consecutive windows, where the table has their times."""
        check_is_fitted(self)
        count = len(self.classes_)
        if not len(X):
            return Labels(np.empty(0, str), np.empty(0), np.empty((0, count)))
        joined = follows(X) if "start" in X and "end" in X else np.zeros(len(X), bool)
        values, coverage = self.features_.read(X)
        single = self._single_proba(self._select(values), joined)
        unknown = (coverage == 0) | (single.sum(axis=1) == 0)
        if self.novelty_ is not None:
            strange = self.novelty_.score_samples(values[:, self.movement_]) > _STRANGE
            unknown |= sums_around(strange - 0.5, joined, _STRANGE_WINDOWS) > 0
        single[unknown] = 1 / count
        proba = single if self.decoder_ is None else self.decoder_.decode(single, joined)
        choose = getattr(self.decoder_, "choose", None)
        choice = choose(single, proba, joined) if choose else proba.argmax(axis=1)
        choice[unknown] = NONE
        # Smoothing adds up evidence until it is sure, however few sensors gave it.
        proba = proba + (1 / count - proba) * (1 - coverage[:, None]) / 2
        confidence = np.where(choice == NONE, 0, proba[np.arange(len(X)), choice].clip(0, 1))
        return Labels(np.append(self.classes_, UNKNOWN)[choice], confidence, proba)

    def predict_proba(self, X: pd.DataFrame) -> np.ndarray:
        return self.label(X).proba

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        if len(X) and not feature_columns(X) and not set(X.columns) <= {"start", "end", "activity"}:
            raise UsageError(
                "The table has no features of windows, such as Study.windows gives. For raw samples, use "
                "daywell.label_activities(samples, model=model)."
            )
        return self.label(X).activity

    def map(self, X: pd.DataFrame) -> dict[str, np.ndarray]:
        """``x``, ``y`` and ``outlier`` for each window, if the classifier draws a map."""
        if not hasattr(self.classifier_, "embed"):
            return {}
        values = self._select(self.features_.transform(X))
        x, y = self.classifier_.embed(values).T
        return {"x": x, "y": y, "outlier": self.classifier_.outliers(values)}

    def _learn(self, X: pd.DataFrame, codes: np.ndarray, weight: np.ndarray | None) -> None:
        values, columns = self.features_.transform(X), self.features_.columns_.tolist()
        folds = folds_of(codes, X.person.to_numpy(str) if "person" in X else None)
        lone = len(self.classes_) == 1
        if self.novelty is not None or lone:
            self.movement_ = np.array(_invariant(columns) or range(len(columns)))
            self.novelty_ = clone(self.novelty or Novelty()).fit(values[:, self.movement_], codes, folds)
        if self.selector is not None and not lone:
            self.selector_ = _call(clone(self.selector).fit, values, codes, folds=folds)
            values, columns = self._select(values), _selected(self.selector_, columns)
        classifier = DummyClassifier() if lone else clone(self.classifier)
        if weight is not None and "sample_weight" not in signature(classifier.fit).parameters:
            rows = np.repeat(np.arange(len(codes)), np.rint(weight / weight.min()).clip(1, _MOST_REPEATS).astype(int))
            values, codes, folds = values[rows], codes[rows], folds[rows]
        self.classifier_ = classifier
        _call(
            classifier.fit,
            values,
            codes,
            sample_weight=weight,
            folds=folds,
            columns=columns or None,
            invariant=_invariant(columns),
            streams=list(map(stream_of, columns)) or None,
            follows=_next_on_grid(X) if "start" in X and len(X) == len(codes) else None,
        )

    def _select(self, values: np.ndarray) -> np.ndarray:
        return values if self.selector_ is None else self.selector_.transform(values)

    def _single_proba(self, values: np.ndarray, joined: np.ndarray) -> np.ndarray:
        if hasattr(self.classifier_, "predict_proba"):
            return np.array(_call(self.classifier_.predict_proba, values, follows=joined), float)
        if hasattr(self.classifier_, "decision_function"):
            scores = _MARGIN_NATS * self.classifier_.decision_function(values)
            return softmax(np.column_stack([-scores, scores]) if scores.ndim == 1 else scores, axis=1).astype(float)
        return np.eye(len(self.classes_))[self.classifier_.predict(values)]


def _call(method: Any, *arguments: Any, **offered: Any) -> Any:
    """A part is given just those of the offered arguments that it names."""
    wanted = signature(method).parameters
    return method(*arguments, **{name: value for name, value in offered.items() if name in wanted})


def _invariant(columns: list[str]) -> list[int]:
    return [place for place, column in enumerate(columns) if ":invariant:" in column]


def _selected(selector: Any, columns: list[str]) -> list[str]:
    """Empty after a transformer, such as PCA, whose outputs are none of its inputs."""
    return np.array(columns)[selector.get_support()].tolist() if hasattr(selector, "get_support") else []


def _next_on_grid(windows: pd.DataFrame) -> np.ndarray:
    """In a sample of overlapping windows, one may follow another though a third lay between."""
    joined, steps = follows(windows), np.diff(instants(windows["start"]), prepend=0)
    return joined & (steps <= 1.5 * steps[joined].min(initial=2**62))
