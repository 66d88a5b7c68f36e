"""Decoders turn the probabilities of single windows into probabilities that respect time."""

from typing import Self

import numpy as np
from numba import njit
from sklearn.base import BaseEstimator


class HmmDecoder(BaseEstimator):
    """A hidden Markov model that stays in its activity from one window to the next with chance ``stay``.

    Labelled sessions follow a script, so their order of activities is not learnt. Overlapping windows
    repeat their evidence, so each counts to the power ``evidence``.
    """

    def __init__(self, *, stay: float = 0.95, evidence: float = 0.5) -> None:
        self.stay = stay
        self.evidence = evidence

    def fit(self, y: np.ndarray) -> Self:
        states = len(np.unique(y))
        self.transitions_ = np.full((states, states), (1 - self.stay) / max(states - 1, 1))
        np.fill_diagonal(self.transitions_, self.stay)
        return self

    def decode(self, proba: np.ndarray, follows: np.ndarray) -> np.ndarray:
        emissions = np.ascontiguousarray(proba.clip(1e-4) ** self.evidence, dtype=np.float64)
        return forward_backward(emissions, self.transitions_, follows)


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
