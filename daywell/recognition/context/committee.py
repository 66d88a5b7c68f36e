"""Xu's committee (sections 2.5 and 3.3): members vote on the context, weighted by their accuracy for this person."""

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import check_is_fitted

from daywell.core.clock import HOUR, MINUTE
from daywell.core.spans import evenly_spread
from daywell.recognition.context import UNKNOWN
from daywell.recognition.context.members import Member

_FOLDS = 3
_FRAMES_PER_CONTEXT = 1500
_SHARPNESSES = 2.0 ** np.arange(-1, 5.5, 0.5)
_LONGEST_STAY = 10 * MINUTE
_ROAMING = 0.3
_DOUBT = 0.002
_HABIT, _UNUSUAL = 0.35, 0.1
"""The least power of the clock's probabilities as a prior, and what is added so that no hour rules a place out."""


class Committee(ClassifierMixin, BaseEstimator):
    """Names the context of each row of a frame table. ``members`` maps each source of evidence to a method.

    With ``vote="xu"`` each member casts one vote, weighted by its held-out accuracy, as published. Two weak
    members then outvote one that is nearly always right. So the default weights calibrated probabilities by the
    odds of being right, and lets neighbouring frames support each other. There the clock is a prior and no
    voter: it tips a sensor that is in doubt, and however regular the labelled days were, overrules none that is sure.
    """

    def __init__(self, members: Mapping[str, str], *, vote: str = "odds", random_state: int = 0) -> None:
        self.members = members
        self.vote = vote
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: Sequence[str]) -> Self:
        """The frames are in order of time."""
        names = np.asarray(y, str)
        self.classes_ = np.union1d(names, [UNKNOWN])
        changes = np.count_nonzero(names[1:] != names[:-1]) + 1
        self.stay_ = min(_LONGEST_STAY, float((X.end - X.start).sum()) / changes / 2)
        self.members_: list[Member] = []
        self.accuracies_: dict[str, float] = {}
        self.weights_: dict[str, float] = {}
        self.sharpness_: dict[str, float] = {}
        self.roaming_ = np.zeros(len(self.classes_), bool)
        for source, method in self.members.items():
            member = Member(source, method, random_state=self.random_state)
            rows = np.flatnonzero(member.has_data(X))
            rows = rows[evenly_spread(names[rows], _FRAMES_PER_CONTEXT)]
            # One context says nothing about the clock: every hour would get it.
            if len(set(names[rows])) > (source == "time"):
                self._weigh(member, X.iloc[rows], names[rows])
                self.members_.append(member.fit(X.iloc[rows], names[rows]))
        return self

    def predict_proba(self, X: pd.DataFrame) -> np.ndarray:
        """A column for each of ``classes_``, which hold ``unknown``."""
        check_is_fitted(self)
        votes = np.zeros((len(X), len(self.classes_)))
        strange, judged = np.zeros(len(X), bool), np.zeros(len(X), bool)
        weight, clock = np.zeros(len(X)), None
        for member in sorted(self.members_, key=lambda one: (one.source != "wifi", -self.weights_[one.source])):
            speaks = member.has_data(X)
            if member.source == "time" and self.vote != "xu":
                clock = member
                continue
            if member.source != "time" and (judges := speaks & ~judged).any():
                strange[judges], judged = member.is_strange(X[judges]), judged | speaks
                speaks = speaks & ~(judges & strange)
            if speaks.any():
                votes[speaks] += self.weights_[member.source] * self._ballots(member, member.predict_proba(X[speaks]))
                weight += speaks * (member.source != "time") * self.weights_[member.source]
        if clock and (timed := clock.has_data(X)).any():
            votes[timed] = self._with_clock(votes[timed], weight[timed], clock, X[timed])
        unknown = self.classes_ == UNKNOWN
        votes[votes.sum(axis=1) == 0] = unknown
        votes /= votes.sum(axis=1, keepdims=True)
        # Access points are always strange on a bus, so there the other sensors may still name it.
        votes[strange] *= self.roaming_ & (weight[strange, None] > 0)
        votes[:, unknown] += (1 - votes.sum(axis=1, keepdims=True)).clip(0)
        return votes if self.vote == "xu" else _smoothed(votes, X.start.to_numpy(), self.stay_)

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

    def _with_clock(self, votes: np.ndarray, weight: np.ndarray, clock: Member, frames: pd.DataFrame) -> np.ndarray:
        """The clock answers where no sensor votes. Elsewhere it is a prior, the stronger the larger its weight."""
        proba, share = clock.predict_proba(frames), self.weights_["time"] / (self.weights_["time"] + weight[:, None])
        prior = (self._widened(clock, proba) + _UNUSUAL) ** (_HABIT + (1 - _HABIT) * share)
        return np.where(weight[:, None] > 0, votes * prior, self._ballots(clock, proba))

    def _ballots(self, member: Member, proba: np.ndarray) -> np.ndarray:
        if self.vote == "xu":
            return self._widened(member, np.eye(proba.shape[1])[proba.argmax(axis=1)])
        return self._widened(member, _sharpened(proba, self.sharpness_[member.source]))

    def _widened(self, member: Member, proba: np.ndarray) -> np.ndarray:
        return proba @ (member.classes_[:, None] == self.classes_)

    def _weigh(self, member: Member, frames: pd.DataFrame, names: np.ndarray) -> None:
        """Try a member on stretches that it has not seen. One that cannot be tried is taken to guess."""
        proba, strange = np.zeros((len(names), len(self.classes_))), np.zeros(len(names), bool)
        folds = _folds_by_day(frames) if member.source == "time" else _folds_by_context(names)
        for held in (folds == fold for fold in np.unique(folds)):
            if not held.all():
                trial = clone(member).fit(frames[~held], names[~held])
                proba[held] = self._widened(trial, trial.predict_proba(frames[held]))
                strange[held] = member.source == "wifi" and trial.is_strange(frames[held])
        roaming = pd.Series(strange).groupby(names).mean() > _ROAMING
        self.roaming_ |= np.isin(self.classes_, roaming.index[roaming])
        spoke = ~strange | strange.all()
        contexts, codes, counts = np.unique(names[spoke], return_inverse=True, return_counts=True)
        proba, share = proba[spoke][:, np.isin(self.classes_, contexts)], 1 / counts[codes] / len(contexts)
        chance = 1 / max(2, len(contexts))
        accuracy = float(share @ (proba.argmax(axis=1) == codes)) if proba.any() else chance
        likelihoods = [
            share @ np.log(_sharpened(proba, sharpness)[np.arange(len(codes)), codes] + 0.01)
            for sharpness in _SHARPNESSES
        ]
        odds = max(accuracy - chance, 0.001) / (1.02 - accuracy)
        self.accuracies_[member.source] = accuracy
        self.weights_[member.source] = max(accuracy, 0.001) if self.vote == "xu" else odds
        self.sharpness_[member.source] = float(_SHARPNESSES[np.argmax(likelihoods)]) if proba.any() else 1.0


def _folds_by_context(names: np.ndarray) -> np.ndarray:
    """Each context's time is cut into consecutive parts."""
    groups = pd.Series(names).groupby(names)
    return (groups.cumcount() * _FOLDS // groups.transform("size")).to_numpy()


def _folds_by_day(frames: pd.DataFrame) -> np.ndarray:
    """A habit shows only on another day: within one, the clock would merely recall the labels next to it."""
    days = (frames.start.to_numpy() - frames.start.iloc[0]) // (24 * HOUR)
    return np.unique(days, return_inverse=True)[1] % _FOLDS


def _sharpened(proba: np.ndarray, sharpness: float) -> np.ndarray:
    return softmax(sharpness * np.log(proba + 0.01), axis=1)


def _smoothed(votes: np.ndarray, start: np.ndarray, stay: float) -> np.ndarray:
    """The posterior of a Markov chain in continuous time that forgets its state after about ``stay``."""
    emissions, count = votes + _DOUBT, votes.shape[1]
    keeps = np.exp(-np.abs(np.diff(start)) / stay)
    forward, backward = emissions / emissions.sum(axis=1, keepdims=True), np.ones_like(votes)
    for row, keep in enumerate(keeps):
        ahead = emissions[row + 1] * (keep * forward[row] + (1 - keep) / count)
        forward[row + 1] = ahead / ahead.sum()
    for row in reversed(range(len(keeps))):
        behind = emissions[row + 1] * backward[row + 1]
        backward[row] = keeps[row] * behind / behind.sum() + (1 - keeps[row]) / count
    posterior = forward * backward
    return posterior / posterior.sum(axis=1, keepdims=True)
