"""Grigoryan's wellness monitor (2004, section 4.3): how badly a model of today knows the earlier days.

Rows are minutes, or any other samples, and columns are channels.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC, LinearSVC
from sklearn.tree import DecisionTreeClassifier

_TRAINING_SHARE = 0.7
_MOST_TRAINING_ROWS, _MOST_ROWS_A_DAY = 300, 120


def recognise(rows: np.ndarray, target: np.ndarray, other: np.ndarray, classifier: str) -> np.ndarray:
    """Which rows the adaptive model takes for the target context. It learns from the last days' rows."""
    return _fit(target, other, classifier, svm=LinearSVC(dual=False))(rows)


def daily_drift(
    target: np.ndarray, other: np.ndarray, earlier: Sequence[np.ndarray], classifier: str
) -> tuple[float, float]:
    """The score (4.19) and the confidence of a day whose target rows are set against ``other``.

    The daily model is fitted on 70% of ``target``. The score is its accuracy on the other 30%, less its mean
    accuracy on each earlier day's target rows. The confidence is the standard deviation of those accuracies, so
    smaller is surer. We keep the equation's sign, which is positive on an odd day, though the thesis's text looks
    for scores below a line. The thesis names no negatives: callers give the same day's other rows.

    The thesis writes out a linear SVM, and the adaptive model is one. The daily model has a Gaussian kernel: a
    plane is blind to a night that moves away from it, and missed the mild fever on simulated data.
    """
    shuffled = np.random.default_rng(0).permutation(target)
    training, testing = np.split(shuffled, [round(_TRAINING_SHARE * len(target))])
    days = [testing, *(day[:: -(-len(day) // _MOST_ROWS_A_DAY)] for day in earlier)]
    recognised = _fit(training, other, classifier, svm=SVC(gamma="auto"))(np.concatenate(days))
    accuracy = np.array([part.mean() for part in np.split(recognised, np.cumsum([len(day) for day in days[:-1]]))])
    return float(accuracy[0] - accuracy[1:].mean()), float(accuracy[1:].std())


def _fit(target: np.ndarray, other: np.ndarray, classifier: str, *, svm: Any) -> Callable[[np.ndarray], np.ndarray]:
    """On equal numbers of each class, as in section 4.4.1. Channels are in units of the target's own spread."""
    count, rng = min(len(target), len(other), _MOST_TRAINING_ROWS), np.random.default_rng(0)
    rows = np.concatenate([rng.permutation(target)[:count], rng.permutation(other)[:count]], dtype=float)
    centre, spread = rows.mean(axis=0), np.maximum(target.std(axis=0), rows.std(axis=0) / 10)
    spread[spread < 1e-9] = 1
    model = {
        "svm": svm,
        "tree": DecisionTreeClassifier(ccp_alpha=0.005, random_state=0),
        "naive_bayes": GaussianNB(var_smoothing=1e-3),
    }[classifier]
    model.fit((rows - centre) / spread, np.arange(2 * count) < count)
    return lambda new: model.predict((new - centre) / spread)
