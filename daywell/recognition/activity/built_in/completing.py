"""The built-in model as a starting point: it keeps answering for what a few labels do not show yet."""

from typing import Any

import numpy as np
import pandas as pd

from daywell.recognition.activity.built_in.gait import GAITS
from daywell.recognition.activity.built_in.model import BuiltInModel
from daywell.recognition.activity.labelling import UNKNOWN
from daywell.recognition.activity.model import ActivityModel, Labels

_SHOWN_SHARE = 0.25
_OTHER = GAITS[0]


class CompletedModel(ActivityModel):
    """A learnt model, with the built-in one's answer wherever that finds one of the ``unlabelled`` gaits.

    Where it finds neither walking nor running, only the learnt model's ``stationary`` activities overrule it.
    """

    def __init__(
        self, learnt: ActivityModel, built_in: BuiltInModel, unlabelled: list[str], stationary: list[str]
    ) -> None:
        self.learnt = learnt
        self.built_in = built_in
        self.unlabelled = unlabelled
        self.stationary = stationary

    @property
    def learns(self) -> bool:
        return True

    def fit(self, X: Any = None, y: Any = None, sample_weight: np.ndarray | None = None) -> "CompletedModel":
        """Both models are fitted already."""
        added = self.built_in.classes_[np.isin(_gaits(self.built_in.classes_), [_OTHER, *self.unlabelled])]
        self.classes_ = np.union1d(self.learnt.classes_, added)
        self.features_, self.classifier_ = self.learnt.features_, self.learnt.classifier_
        return self

    def label(self, X: pd.DataFrame) -> Labels:
        own, general = self.learnt.label(X), self.built_in.label(X)
        gait = _gaits(general.activity)
        taken = np.isin(gait, self.unlabelled) | ((gait == _OTHER) & ~np.isin(own.activity, self.stationary))
        proba = np.where(taken[:, None], self._widened(general, self.built_in), self._widened(own, self.learnt))
        # What the built-in model gives to a gait that the labels do show goes to the learnt model's activities.
        proba += (1 - proba.sum(axis=1, keepdims=True)) * self._widened(own, self.learnt)
        confidence = np.where(taken, general.confidence, own.confidence)
        return Labels(np.where(taken, general.activity, own.activity), confidence, proba.clip(0, 1))

    def map(self, X: pd.DataFrame) -> dict[str, np.ndarray]:
        return self.learnt.map(X)

    def _widened(self, labels: Labels, model: ActivityModel) -> np.ndarray:
        return labels.proba @ (model.classes_[:, None] == self.classes_)


def completed(learnt: ActivityModel, built_in: BuiltInModel, labelled: pd.DataFrame) -> ActivityModel:
    """A gait counts as labelled under any name: where it is a quarter of the windows of some activity."""
    shares = pd.crosstab(labelled.activity.to_numpy(), _gaits(built_in.predict(labelled)), normalize="index")
    shows = shares.reindex(columns=GAITS) >= _SHOWN_SHARE
    shown = {*shows.columns[shows.any()], *set(learnt.classes_) & set(GAITS[1:])}
    unlabelled = [gait for gait in GAITS if gait not in shown]
    return (
        CompletedModel(learnt, built_in, unlabelled, list(shows.index[shows[_OTHER]])).fit() if unlabelled else learnt
    )


def _gaits(activities: np.ndarray) -> np.ndarray:
    return np.where(np.isin(activities, [*GAITS, UNKNOWN]), activities, _OTHER)
