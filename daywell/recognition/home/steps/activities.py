"""The events of fixed sensors to activities, on days with no wearable."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, day_bounds
from daywell.core.columns import Columns
from daywell.core.spans import clip, middles, touching, value_at, without
from daywell.params.context import HomeParams
from daywell.params.scenarios import Scenario
from daywell.recognition.activity.contest import Entry, judge
from daywell.recognition.activity.evaluation import confusion, scores
from daywell.recognition.context import UNKNOWN
from daywell.recognition.context.labels import labelled_days, labelled_spans
from daywell.recognition.home.minutes import minute_features, minute_grid
from daywell.recognition.home.rules import activities_by_name
from daywell.steps.declaring import privacy, step, training
from daywell.steps.reads import (
    champions,
    planned,
    same_day,
    same_part,
    whole,
)
from daywell.steps.recordings import Labels
from daywell.steps.stored import Model, Parts
from daywell.steps.writes import Trained
from daywell.storage.data_sets import FIRINGS, HOME_ACTIVITIES, HOME_MODELS, PREDICTIONS, ROOMS, WINDOWS
from daywell.storage.models import MODEL_FILE, Card

FAMILY = "home"
_VERSION = 6
_FITTED_SHARE, _CHOICE_SHARE = 0.7, 0.85
_NEAR_A_LABEL = 15 * MINUTE


def _labelled_days(events: Parts, windows: Parts, labels: pd.DataFrame, timezone: str) -> dict[str, list[str]]:
    days = set(events.names) - set(windows.names)
    days = days and days & labelled_days(labelled_spans(labels, "activity"), timezone)
    return {FAMILY: sorted(days)} if days else {}


@training(
    version=_VERSION,
    parts=_labelled_days,
    reads={
        "events": planned(FIRINGS, list),
        "rooms": planned(ROOMS, list),
        "windows": whole(WINDOWS),
        "labels": whole(Labels()),
        "champion": same_part(HOME_MODELS),
    },
    params=[privacy, "home", "activity.random_state"],
    writes=[HOME_MODELS],
)
def train_home_model(
    events: Parts,
    rooms: Parts,
    labels: pd.DataFrame,
    champion: Model | None,
    privacy: Scenario,
    home: HomeParams,
    random_state: int,
    timezone: str,
) -> Trained | None:
    """From the labelled days with no wearable. A trial model learns 70%, and 15% each judge and score it."""
    contexts = labelled_spans(labels, "context")
    hidden = contexts[np.array([privacy.plan(name).private for name in contexts.context], bool)]
    public = without(labelled_spans(labels, "activity"), hidden)
    tables = [
        labelled_minutes(day, timezone, events.read(day), rooms.read(day), public, privacy, home)
        for day in events.names
    ]
    features = pd.concat([table for table, _ in tables], ignore_index=True)
    names = np.concatenate([names for _, names in tables])
    if len(set(names) - {UNKNOWN}) < 2:
        return None

    from daywell.recognition.home.model import HomeModel

    card = Card(name="extra_trees", params={"days": len(events)})
    files: dict[str, object] = {MODEL_FILE: HomeModel(random_state=random_state).fit(features, names)}
    fitted, unseen = (round(share * len(names)) for share in (_FITTED_SHARE, _CHOICE_SHARE))
    if len(truth := names[unseen:]):
        trial = HomeModel(random_state=random_state).fit(features[:fitted], names[:fitted])
        predicted = trial.predict(features[unseen:])
        card.metrics, files["confusion_matrix.csv"] = scores(truth, predicted), confusion(truth, predicted).to_csv()
        marks = pd.util.hash_pandas_object(features[["start"]].assign(activity=names)[names != UNKNOWN], index=False)
        entry = Entry(trial, features[:fitted], marks.to_numpy().astype(np.uint32), [_VERSION])
        judge(card, entry, champion, features[fitted:unseen], names[fitted:unseen])
        files |= entry.files()
    return Trained(card, files)


def labelled_minutes(
    day: str,
    timezone: str,
    events: pd.DataFrame,
    rooms: pd.DataFrame,
    labels: pd.DataFrame,
    privacy: Scenario,
    home: HomeParams | None = None,
) -> tuple[pd.DataFrame, np.ndarray]:
    """The times, features and activities of a day's labelled minutes, outside private rooms.

    A long gap between two labels of the day is ``unknown``, so that a few labels do not claim all the time.
    """
    bounds = day_bounds(date.fromisoformat(day), timezone)
    minutes, labels = minute_grid(rooms, *bounds), clip(labels, *bounds)
    private_rooms = [room for room in events.room.unique() if privacy.plan(room).private]
    middle = middles(minutes)
    names = value_at(labels, "activity", middle)
    between = (middle > labels.start.min()) & (middle < labels.end.max())
    names[between & ~touching(labels, middle - _NEAR_A_LABEL, middle + _NEAR_A_LABEL)] = UNKNOWN
    kept = (names != "") & ~minutes.room.isin(private_rooms).to_numpy()
    features = minute_features(minutes, events[~events.room.isin(private_rooms)], timezone, home)
    return pd.concat([minutes[["start", "end"]], features], axis=1)[kept], names[kept].astype(str)


@step(
    version=5,
    parts=lambda events, predictions: set(events.names) - set(predictions.names),
    reads={
        "events": same_day(FIRINGS).as_columns(),
        "rooms": same_day(ROOMS).as_columns(),
        "predictions": whole(PREDICTIONS),
        "models": champions(HOME_MODELS),
    },
    params=["home"],
    writes=[HOME_ACTIVITIES],
)
def recognise_from_events(
    day: date, timezone: str, events: Columns, rooms: Columns, models: Mapping[str, Model], home: HomeParams
) -> Columns:
    """Each minute's activity on a day with no wearable: by the home's model, or else by the sensors' names."""
    minutes, champion = minute_grid(rooms, *day_bounds(day, timezone)), models.get(FAMILY)
    if champion and len(minutes):
        proba = champion.estimator.predict_proba(minute_features(minutes, events, timezone, home))
        activity, confidence = champion.estimator.classes_[proba.argmax(axis=1)], proba.max(axis=1).clip(0, 1)
    else:
        activity, confidence = activities_by_name(minutes, events, timezone, home), np.nan
    version = f"{FAMILY}-{champion.version if champion else 'rules'}"
    return minutes[["start", "end"]].assign(activity=activity, confidence=confidence, model_version=version)
