"""Decoders turn the probabilities of single windows into probabilities, and labels, that respect time.

``fit(classes, bout_windows)`` is given the activities' names and how many windows each usually lasts.
``decode(proba, follows)`` gives the smoothed probabilities. ``choose(proba, smoothed, follows)`` gives the number
of each window's activity, or ``NONE``; a decoder without it chooses the likeliest.
"""

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
from numba import njit
from scipy.special import softmax
from sklearn.base import BaseEstimator

from daywell.recognition.activity.neighbours import means_around

NONE = -1
LEAST_CHANCE = 1e-4

_NEARBY_WINDOWS = 17
_STAY = (0.8, 0.995)
"""Limits to what is learnt. A scripted five minutes must not hide the short bouts of real life."""


class HmmDecoder(BaseEstimator):
    """A hidden Markov model, decoded by forward-backward.

    The chance to stay in an activity is learnt from the length of its labelled bouts, unless ``stay`` or
    ``transitions`` give it. Labelled sessions follow a script, so their order of activities is not learnt.
    Overlapping windows repeat their evidence, so each counts to the power ``evidence``.

    Mistakes last through a bout, so the posterior is far too sure. The activity that it favours is kept, but the
    probabilities are the geometric mean over that bout's nearby windows, to the power ``sharpness``. With None
    they are the posterior.
    """

    def __init__(
        self,
        *,
        stay: float | None = None,
        evidence: float = 0.5,
        sharpness: float | None = 1.6,
        transitions: Mapping[str, Mapping[str, float]] | None = None,
        priors: Mapping[str, float] | None = None,
    ) -> None:
        self.stay = stay
        self.evidence = evidence
        self.sharpness = sharpness
        self.transitions = transitions
        self.priors = priors

    def fit(self, classes: Sequence[str] | np.ndarray, bout_windows: np.ndarray | None = None) -> Self:
        names = np.unique(classes)
        learnt = 0.95 if bout_windows is None else (1 - 1 / bout_windows).clip(*_STAY)
        stay = np.broadcast_to(learnt if self.stay is None else self.stay, len(names))
        self.transitions_ = np.where(np.eye(len(names)), stay, (1 - stay) / max(len(names) - 1, 1)).T.copy()
        for row, name in enumerate(names):
            if given := (self.transitions or {}).get(name):
                self.transitions_[row] = _chances(given, names)
        self.priors_ = _chances(self.priors or dict.fromkeys(names, 1.0), names)
        return self

    def decode(self, proba: np.ndarray, follows: np.ndarray) -> np.ndarray:
        posterior = forward_backward(self._emissions(proba, follows), self.transitions_, follows)
        if self.sharpness is None:
            return posterior
        best = posterior.argmax(axis=1)
        scores = means_around(np.log(proba.clip(LEAST_CHANCE)), follows & (best == np.roll(best, 1)), _NEARBY_WINDOWS)
        chosen = np.arange(len(best)), best
        scores[chosen] = scores.max(axis=1) + 1e-3
        return softmax(self.sharpness * scores, axis=1)

    def _emissions(self, proba: np.ndarray, follows: np.ndarray) -> np.ndarray:
        emissions = np.ascontiguousarray(proba, dtype=np.float64).clip(LEAST_CHANCE) ** self.evidence
        emissions[~follows] *= self.priors_
        return emissions


class ViterbiDecoder(HmmDecoder):
    """The same model, with the labels of its single likeliest path."""

    def choose(self, proba: np.ndarray, smoothed: np.ndarray, follows: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return viterbi(np.log(self._emissions(proba, follows)), np.log(self.transitions_), follows)


def _chances(given: Mapping[str, float], names: np.ndarray) -> np.ndarray:
    values = np.array([given.get(name, 0.0) for name in names], float)
    return values / values.sum()


@njit(cache=True, nogil=True)
def viterbi(log_emissions: np.ndarray, log_transitions: np.ndarray, follows: np.ndarray) -> np.ndarray:
    """The likeliest sequence of states. Winkley and Jiang's eq. 22 has q(t + 1) on its left, for q(t)."""
    steps, states = log_emissions.shape
    best, source = log_emissions.copy(), np.zeros((steps, states), np.int64)
    for t in range(1, steps):
        for j in range(states if follows[t] else 0):
            reach = -np.inf
            for i in range(states):
                if best[t - 1, i] + log_transitions[i, j] > reach:
                    reach, source[t, j] = best[t - 1, i] + log_transitions[i, j], i
            best[t, j] += reach
    path = np.zeros(steps, np.int64)
    for t in range(steps - 1, -1, -1):
        path[t] = source[t + 1, path[t + 1]] if t + 1 < steps and follows[t + 1] else best[t].argmax()
    return path


@njit(cache=True, nogil=True)
def forward_backward(emissions: np.ndarray, transitions: np.ndarray, follows: np.ndarray) -> np.ndarray:
    """The posterior of each state. A window that follows no other starts afresh, from equal chances."""
    steps, states = emissions.shape
    forward, backward = emissions.copy(), np.ones((steps, states))
    for t in range(steps):
        if follows[t]:
            for j in range(states):
                reach = 0.0
                for i in range(states):
                    reach += forward[t - 1, i] * transitions[i, j]
                forward[t, j] *= reach
        _normalise(forward[t])
    for t in range(steps - 1, -1, -1):
        if t + 1 < steps and follows[t + 1]:
            for i in range(states):
                backward[t, i] = 0.0
                for j in range(states):
                    backward[t, i] += transitions[i, j] * emissions[t + 1, j] * backward[t + 1, j]
            _normalise(backward[t])
        for i in range(states):
            forward[t, i] *= backward[t, i]
        _normalise(forward[t])
    return forward


@njit(cache=True, nogil=True)
def _normalise(row: np.ndarray) -> None:
    total = row.sum()
    for i in range(len(row)):
        row[i] /= total
