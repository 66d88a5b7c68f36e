"""Labelled frames to each person's context committee."""

import numpy as np
import pandas as pd

from daywell.core.files import digest
from daywell.core.spans import middles, value_at
from daywell.params import Params
from daywell.recognition.activity.contest import Entry, judge
from daywell.recognition.activity.evaluation import confusion, scores
from daywell.recognition.context.labels import labelled_days, labelled_spans
from daywell.steps.declaring import training
from daywell.steps.reads import (
    planned,
    same_part,
    whole,
)
from daywell.steps.recordings import Labels
from daywell.steps.stored import Model, Parts
from daywell.steps.writes import Trained
from daywell.storage.data_sets import COMMITTEES, FRAMES
from daywell.storage.models import MODEL_FILE, Card

FAMILY = "context"
_VERSION = 4
_METRIC = "balanced_accuracy"
_SOURCES = ("time", "wifi", "sound", "epochs")
_FITTED_SHARE, _CHOICE_SHARE = 0.7, 0.85


def members(params: Params, _person: str) -> dict[str, str]:
    return {source: method for source in _SOURCES if (method := getattr(params.context, source)) != "none"}


def _labelled_days(stored: Parts, labels: pd.DataFrame, timezone: str) -> dict[str, list[str]]:
    days = sorted(labelled_days(labelled_spans(labels, "context"), timezone) & set(stored.names)) if stored else []
    return {FAMILY: days} if days else {}


@training(
    version=_VERSION,
    parts=_labelled_days,
    reads={"stored": planned(FRAMES, list), "labels": whole(Labels("context")), "champion": same_part(COMMITTEES)},
    params=[members, "context.vote", "activity.random_state"],
    writes=[COMMITTEES],
)
def train_committee(
    stored: Parts, labels: pd.DataFrame, champion: Model | None, members: dict[str, str], vote: str, random_state: int
) -> Trained | None:
    """A trial committee learns the first 70% of each context, meets the champion on 15% and is scored on the rest."""
    labels = labelled_spans(labels, "context")
    frames = pd.concat([_labelled(stored.read(day), labels) for day in stored.names], ignore_index=True)
    if frames.empty:
        return None

    from daywell.recognition.context.committee import Committee

    names = frames.pop("context").to_numpy(str)
    groups = pd.Series(names).groupby(names)
    share = (groups.cumcount() / groups.transform("size")).to_numpy()
    fitted, unseen = share < _FITTED_SHARE, share >= _CHOICE_SHARE
    committee = Committee(members, vote=vote, random_state=random_state).fit(frames, names)
    card = Card(name="committee", params={**members, "vote": vote})
    card.details = {"contexts": sorted(set(names.tolist())), "weights": committee.weights_}
    card.metrics = {f"{source}_balanced_accuracy": value for source, value in committee.accuracies_.items()}
    files: dict[str, object] = {MODEL_FILE: committee}
    if unseen.any():
        trial = Committee(members, vote=vote, random_state=random_state).fit(frames[fitted], names[fitted])
        predicted = trial.predict(frames[unseen])
        card.metrics |= scores(names[unseen], predicted)
        sources = [*map(digest, labels.to_numpy().tolist()), *(stored.header(day).content for day in stored.names)]
        entry, choice = Entry(trial, frames[fitted], np.array(sources), [_VERSION]), ~fitted & ~unseen
        files |= entry.files() | {"confusion_matrix.csv": confusion(names[unseen], predicted).to_csv()}

        def same_sources(past: Card) -> bool:
            return past.params.keys() == card.params.keys()

        judge(card, entry, champion, frames[choice], names[choice], fit_to_serve=same_sources, metric=_METRIC)
    return Trained(card, files)


def _labelled(frames: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
    """A reading that was taken in a labelled stretch has its label, even if it lasts beyond it."""
    context = value_at(labels, "context", middles(frames))
    context = np.where(context != "", context, value_at(labels, "context", frames.start.to_numpy()))
    return pd.concat([frames, pd.Series(context, name="context", dtype="str")], axis=1)[context != ""]
