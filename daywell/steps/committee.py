"""Labelled frames to each person's context committee."""

import numpy as np
import pandas as pd

from daywell.activity.evaluation import confusion, scores
from daywell.context.labels import labelled_days, labelled_spans
from daywell.context.spans import middles, value_at
from daywell.storage.files import digest
from daywell.storage.models import MODEL_FILE, Card, StoredModel
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 1
FAMILY = "context"
_SOURCES = ("time", "wifi", "sound", "epochs")
_FITTED_SHARE = 0.8


def train_committee(study: Study, person: str) -> StoredModel | None:
    """Its scores come from a trial committee that has not seen the last fifth of each context."""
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
    fitted = (groups.cumcount() < np.ceil(_FITTED_SHARE * groups.transform("size"))).to_numpy()
    committee = Committee(members, vote=params.vote, random_state=seed).fit(frames, names)
    card = Card(family=FAMILY, person=person, key=key, name="committee", params={**members, "vote": params.vote})
    card.details = {"contexts": sorted(set(names.tolist())), "weights": committee.weights_}
    card.metrics = {f"{source}_balanced_accuracy": value for source, value in committee.accuracies_.items()}
    files: dict[str, object] = {MODEL_FILE: committee}
    if not fitted.all():
        trial = Committee(members, vote=params.vote, random_state=seed).fit(frames[fitted], names[fitted])
        said = trial.predict(frames[~fitted])
        card.metrics |= scores(names[~fitted], said)
        files["confusion_matrix.csv"] = confusion(names[~fitted], said).to_csv()
    return shelf.propose(card, files)


def _labelled(frames: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
    """A reading that was taken in a labelled stretch has its label, even if it lasts beyond it."""
    context = value_at(labels, "context", middles(frames))
    context = np.where(context != "", context, value_at(labels, "context", frames.start.to_numpy()))
    return pd.concat([frames, pd.Series(context, name="context", dtype="str")], axis=1)[context != ""]
