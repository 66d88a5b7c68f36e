"""The built-in model as a starting point: a few labels name activities, and overrule it only near to what they show."""

from typing import Any, Self

import numpy as np
import pandas as pd

from daywell.recognition.activity.built_in.gait import GAITS
from daywell.recognition.activity.built_in.model import BuiltInModel
from daywell.recognition.activity.decoders import LEAST_CHANCE
from daywell.recognition.activity.labelling import UNKNOWN
from daywell.recognition.activity.model import ActivityModel, Labels
from daywell.recognition.activity.neighbours import means_around
from daywell.recognition.features.table import follows

_OFTEN, _MOSTLY, _NEARLY_ALWAYS = 0.25, 0.5, 0.85
_DOUBT_WINDOWS = 7
"""Added under each share, since half a minute that looks like walking need not be the person's name for it."""
_NEAR_AND_FAR = (0.3, 0.6)
"""In the scores of ``Novelty``, on which 1 is the most that is usual."""
_LEAST_WEIGHT = 0.1
_NEARBY_WINDOWS = 5


class CompletedModel(ActivityModel):
    """A learnt model and the built-in one, which choose the gait together. The learnt one then names the activity.

    ``shares`` is activities × ``GAITS``: what the built-in model called the labelled windows of each. A few minutes of
    labels say little of movements unlike them, so the learnt model's weight falls with the distance from its windows.
    The built-in model's names are added only while some gait has no labels.
    """

    def __init__(self, learnt: ActivityModel, built_in: BuiltInModel, shares: np.ndarray) -> None:
        self.learnt = learnt
        self.built_in = built_in
        self.shares = shares

    @property
    def learns(self) -> bool:
        return True

    def fit(self, X: Any = None, y: Any = None, sample_weight: np.ndarray | None = None) -> Self:
        """Both models are fitted already. An activity has the gait of its name, or else the one that it looks like."""
        named = _gaits(self.learnt.classes_)
        self.gaits_ = np.where(named > 0, named, (self.shares >= _NEARLY_ALWAYS).argmax(axis=1))
        self.unlabelled_ = ~np.isin(np.arange(len(GAITS)), self.gaits_)
        theirs = _gaits(self.built_in.classes_)
        added = self.unlabelled_[theirs] | ((theirs == 0) & self.unlabelled_.any())
        self.classes_ = np.union1d(self.learnt.classes_, self.built_in.classes_[added])
        self.features_, self.classifier_ = self.learnt.features_, self.learnt.classifier_
        return self

    def label(self, X: pd.DataFrame) -> Labels:
        if not len(X):
            return Labels(np.empty(0, str), np.empty(0), np.empty((0, len(self.classes_))))
        own, general, rows = self.learnt.label(X), self.built_in.label(X), np.arange(len(X))
        gait = self._gait(own.proba, general.proba, self._nearness(X))
        ours, theirs = _within(own.proba, self.gaits_), _within(general.proba, _gaits(self.built_in.classes_))
        proba = self._widened(ours * gait[:, self.gaits_], self.learnt)
        proba += self._widened(theirs * (gait * self.unlabelled_)[:, _gaits(self.built_in.classes_)], self.built_in)
        best = gait.argmax(axis=1)
        activity = self.learnt.classes_[(ours * (self.gaits_ == best[:, None])).argmax(axis=1)]
        # What no label shows gets the built-in model's answer, and never the name of the least unlike activity.
        taken = self.unlabelled_[best] | (own.activity == UNKNOWN)
        activity = np.where(
            taken, np.where(np.isin(general.activity, self.classes_), general.activity, UNKNOWN), activity
        )
        answered = (own.activity == UNKNOWN) & (activity != UNKNOWN)
        offered = self._widened(general.proba, self.built_in)
        proba[answered] = (offered + (1 - offered.sum(axis=1, keepdims=True)) * proba)[answered]
        chosen = proba[rows, np.searchsorted(self.classes_, activity).clip(max=len(self.classes_) - 1)]
        return Labels(activity, np.where(activity == UNKNOWN, 0, chosen.clip(0, 1)), proba.clip(0, 1))

    def map(self, X: pd.DataFrame) -> dict[str, np.ndarray]:
        return self.learnt.map(X)

    def _nearness(self, X: pd.DataFrame) -> np.ndarray:
        """A column: 1 for a window like the labelled ones, down to 0."""
        assert self.learnt.novelty_ is not None
        distance = self.learnt.novelty_.score_samples(self.features_.transform(X)[:, self.learnt.movement_])
        return np.interp(
            means_around(distance[:, None].astype(float), follows(X), _NEARBY_WINDOWS), _NEAR_AND_FAR, (1, 0)
        )

    def _gait(self, own: np.ndarray, general: np.ndarray, near: np.ndarray) -> np.ndarray:
        """windows × ``GAITS``. A mistake that the built-in model made on the labels is no evidence when made again."""
        members = np.eye(len(GAITS))[self.gaits_]
        seen = general @ np.eye(len(GAITS))[_gaits(self.built_in.classes_)] + LEAST_CHANCE
        when_near = np.maximum(members, self.shares >= _OFTEN)
        when_far = np.maximum(members, (self.shares >= _MOSTLY) / 2)
        fits = near * (seen @ when_near.T) + (1 - near) * (seen @ when_far.T)
        votes = (own @ members).clip(LEAST_CHANCE)
        weighted = (votes / votes.max(axis=1, keepdims=True)) ** np.maximum(near, _LEAST_WEIGHT)
        scores = weighted * ((_within(own, self.gaits_) * fits) @ members)
        scores += self.unlabelled_ * seen * (1 - near * when_near.any(axis=0))
        return scores / scores.sum(axis=1, keepdims=True)

    def _widened(self, proba: np.ndarray, model: ActivityModel) -> np.ndarray:
        return proba @ (model.classes_[:, None] == self.classes_)


def completed(learnt: ActivityModel, built_in: BuiltInModel, labelled: pd.DataFrame) -> ActivityModel:
    """``learnt`` is a default model that was fitted on ``labelled``."""
    said, names = built_in.predict(labelled), labelled.activity.to_numpy(str)
    counts = (learnt.classes_[:, None] == names) @ (np.eye(len(GAITS))[_gaits(said)] * (said != UNKNOWN)[:, None])
    return CompletedModel(learnt, built_in, counts / (counts.sum(axis=1, keepdims=True) + _DOUBT_WINDOWS)).fit()


def _gaits(activities: np.ndarray) -> np.ndarray:
    """Their places in ``GAITS``."""
    return (activities[:, None] == np.array(GAITS)).argmax(axis=1)


def _within(proba: np.ndarray, gaits: np.ndarray) -> np.ndarray:
    """The chance of each activity, given its gait."""
    proba = proba + 1e-12
    return proba / (proba @ (gaits[:, None] == gaits))
