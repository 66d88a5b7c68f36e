"""Labelled frames to each person's context committee."""

from typing import Any

import numpy as np
import pandas as pd

from daywell.activity.evaluation import confusion, scores
from daywell.context.labels import labelled_days, labelled_spans
from daywell.context.spans import middles, value_at
from daywell.steps.population import TRIAL_FILE
from daywell.storage.files import digest
from daywell.storage.models import MODEL_FILE, Card, StoredModel
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 1
FAMILY = "context"
_SOURCES = ("time", "wifi", "sound", "epochs")
_FITTED_SHARE, _CHOICE_SHARE = 0.7, 0.85


def train_committee(study: Study, person: str) -> StoredModel | None:
    """A trial committee learns the first 70% of each context, meets the champion on 15% and is scored on the rest."""
    shelf, stored, params = study.shelf(person, FAMILY), study.derived(person, "frames"), study.params.context
    days: list[str] = []
    if stored.names():
        recordings = Recordings(study, person)
        labels = labelled_spans(recordings.labels(), "context")
        days = sorted(labelled_days(labels, study.timezone(person)) & set(stored.names()))
    if not days:
        shelf.withdraw()
        return None
    members = {source: getattr(params, source) for source in _SOURCES if getattr(params, source) != "none"}
    seed = study.params.activity.random_state
    key = digest(VERSION, members, params.vote, seed, labels.to_numpy().tolist(), list(map(stored.key, days)))
    if not shelf.needs_training(key):
        return None
    frames = pd.concat([_labelled(stored.read(day), labels) for day in days], ignore_index=True)
    if frames.empty:
        shelf.withdraw()
        return None

    from daywell.context.committee import Committee

    names = frames.pop("context").to_numpy(str)
    groups = pd.Series(names).groupby(names)
    share = (groups.cumcount() / groups.transform("size")).to_numpy()
    fitted, unseen = share < _FITTED_SHARE, share >= _CHOICE_SHARE
    committee = Committee(members, vote=params.vote, random_state=seed).fit(frames, names)
    card = Card(family=FAMILY, person=person, key=key, name="committee", params={**members, "vote": params.vote})
    card.details = {"contexts": sorted(set(names.tolist())), "weights": committee.weights_}
    card.metrics = {f"{source}_balanced_accuracy": value for source, value in committee.accuracies_.items()}
    files: dict[str, object] = {MODEL_FILE: committee}
    if unseen.any():
        trial = Committee(members, vote=params.vote, random_state=seed).fit(frames[fitted], names[fitted])
        said = trial.predict(frames[unseen])
        card.metrics |= scores(names[unseen], said)
        files |= {TRIAL_FILE: trial, "confusion_matrix.csv": confusion(names[unseen], said).to_csv()}
        card.details["fitted_until"] = frames.start[fitted].groupby(names[fitted]).max().to_dict()
        card.details["learnt_from"] = [*map(digest, labels.to_numpy().tolist()), *map(stored.key, days)]
        _judge(card, trial, shelf.champion, frames[~fitted & ~unseen], names[~fitted & ~unseen])
    return shelf.propose(card, files)


def _judge(card: Card, trial: Any, champion: StoredModel | None, frames: pd.DataFrame, names: np.ndarray) -> None:
    """Set the card's ``promote``, on frames that neither has fitted.

    There is no contest if what the champion learnt from has changed, or the contexts or the sources in use have.
    """
    if champion is None or "learnt_from" not in (past := champion.card).details:
        return
    same_sources = past.params.keys() == card.params.keys()
    same_contexts = past.details["contexts"] == card.details["contexts"]
    if not (same_sources and same_contexts and set(past.details["learnt_from"]) <= set(card.details["learnt_from"])):
        return
    fresh = frames.start.to_numpy() > np.array([past.details["fitted_until"][name] for name in names], np.int64)
    if fresh.any():
        new, old = (
            scores(names[fresh], model.predict(frames[fresh]))["balanced_accuracy"]
            for model in (trial, champion.load(TRIAL_FILE))
        )
        card.metrics |= {"choice_balanced_accuracy": new, "champion_choice_balanced_accuracy": old}
        card.promote = new >= old


def _labelled(frames: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
    """A reading that was taken in a labelled stretch has its label, even if it lasts beyond it."""
    context = value_at(labels, "context", middles(frames))
    context = np.where(context != "", context, value_at(labels, "context", frames.start.to_numpy()))
    return pd.concat([frames, pd.Series(context, name="context", dtype="str")], axis=1)[context != ""]
