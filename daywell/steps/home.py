"""The events of fixed sensors to rooms, and to activities on days with no wearable."""

import hashlib
from datetime import date, timedelta
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from daywell.activity.evaluation import confusion, scores
from daywell.clock import HOUR, MINUTE, day_bounds, day_start
from daywell.context import UNKNOWN
from daywell.context.labels import labelled_days, labelled_spans
from daywell.context.privacy import privacy_key, private_spans
from daywell.context.spans import clip, days_between, middles, spans, touching, union, value_at, without
from daywell.home.minutes import activities_by_name, minute_features, minute_grid
from daywell.home.rooms import track_rooms
from daywell.storage.files import digest
from daywell.storage.models import MODEL_FILE, Card, StoredModel
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 2
FAMILY = "home"
_LONGEST_EVENT = 24 * HOUR
_NEAR_A_LABEL = 15 * MINUTE


def split_events(study: Study, person: str) -> int:
    """For each day with events, those that were known by its end, from the start of the day before."""
    recordings, timezone = Recordings(study, person), study.timezone(person)
    stored = study.derived(person, "events")
    loaded = [rows for stream in recordings.streams("events") if (rows := recordings.load(stream))]
    if not loaded:
        return stored.sync({}, stored.read)
    events = pd.concat([spans(rows.time, **rows.channels) for rows in loaded]).astype({"sensor": str, "room": str})
    events["end"] = events.end.clip(events.start, events.start + _LONGEST_EVENT)
    events = events.drop_duplicates().sort_values(["start", "end", "room", "sensor"], ignore_index=True)
    start, end = events.start.to_numpy(), events.end.to_numpy()
    names = pd.util.hash_pandas_object(events[["sensor", "room"]], index=False).to_numpy()

    def known(name: str) -> tuple[slice, int]:
        day = date.fromisoformat(name)
        first, last = day_start(day - timedelta(1), timezone), day_bounds(day, timezone)[1]
        return slice(*np.searchsorted(start, [first, last])), last

    def key(name: str) -> str:
        rows, last = known(name)
        content = start[rows].tobytes() + end[rows].clip(max=last).tobytes() + names[rows].tobytes()
        return digest(VERSION, timezone, hashlib.sha256(content).hexdigest())

    def build(name: str) -> pd.DataFrame:
        rows, last = known(name)
        return events[rows].assign(end=end[rows].clip(max=last))

    stretches = union(events, bridge=HOUR)
    days = {day for row in stretches.itertuples() for day in days_between(row.start, row.end, timezone)}
    return stored.sync({day: key(day) for day in sorted(days)}, build)


def rooms_on(study: Study, person: str, day: str) -> pd.DataFrame:
    """Spans with ``room`` on one local day, private ones too."""
    stored = study.derived(person, "events")
    if not stored.path(day).exists():
        return spans(room=pd.array([], "str"))
    first, last = day_bounds(date.fromisoformat(day), study.timezone(person))
    return clip(track_rooms(stored.read(day), last, study.params.home), first, last)


def public_events(study: Study, person: str, day: str) -> pd.DataFrame:
    """The events of a day and of the day before, without those of private rooms or that start in private time."""
    events, scenario = study.derived(person, "events").read(day), study.params.scenario(person)
    before = date.fromisoformat(day) - timedelta(1)
    hidden = union(private_spans(study, person, before), private_spans(study, person, day))
    private_rooms = [room for room in events.room.unique() if scenario.plan(room).private]
    start = events.start.to_numpy()
    return events[~touching(hidden, start, start) & ~events.room.isin(private_rooms)].reset_index(drop=True)


def train_home_model(study: Study, person: str) -> StoredModel | None:
    """From the labelled days with no wearable. Its scores are on the last fifth of them, unseen by a trial model."""
    shelf, events = study.shelf(person, FAMILY), study.derived(person, "events")
    days = sorted(set(events.names()) - set(study.derived(person, "windows").names()))
    if days:
        given = Recordings(study, person).labels()
        labels, contexts = labelled_spans(given, "activity"), labelled_spans(given, "context")
        days = sorted(labelled_days(labels, study.timezone(person)) & set(days))
    if not days:
        shelf.withdraw()
        return None
    seed, scenario = study.params.activity.random_state, study.params.scenario(person)
    private = sorted(name for name, plan in scenario.contexts.items() if plan.private)
    hidden = contexts[np.array([scenario.plan(name).private for name in contexts.context], bool)]
    inputs = [table.to_numpy().tolist() for table in (labels, hidden)]
    key = digest(VERSION, study.params.home, seed, private, inputs, list(map(events.key, days)))
    if not shelf.needs_training(key):
        return None
    tables = [labelled_minutes(study, person, day, without(labels, hidden)) for day in days]
    features = pd.concat([table for table, _ in tables], ignore_index=True)
    names = np.concatenate([names for _, names in tables])
    if len(set(names) - {UNKNOWN}) < 2:
        shelf.withdraw()
        return None

    from daywell.home.model import HomeModel

    card = Card(family=FAMILY, person=person, key=key, name="extra_trees", params={"days": len(days)})
    files: dict[str, object] = {MODEL_FILE: HomeModel(random_state=seed).fit(features, names)}
    cut = round(0.8 * len(names))
    if len(truth := names[cut:]):
        said = HomeModel(random_state=seed).fit(features[:cut], names[:cut]).predict(features[cut:])
        card.metrics, files["confusion_matrix.csv"] = scores(truth, said), confusion(truth, said).to_csv()
    return shelf.propose(card, files)


def labelled_minutes(study: Study, person: str, day: str, labels: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """The features and activities of a day's labelled minutes, outside private rooms.

    A long gap between two labels of the day is ``unknown``, so that a few labels do not claim all the time.
    """
    timezone, scenario = study.timezone(person), study.params.scenario(person)
    bounds, events = day_bounds(date.fromisoformat(day), timezone), study.derived(person, "events").read(day)
    minutes, labels = minute_grid(rooms_on(study, person, day), *bounds), clip(labels, *bounds)
    private_rooms = [room for room in events.room.unique() if scenario.plan(room).private]
    middle = middles(minutes)
    names = value_at(labels, "activity", middle)
    between = (middle > labels.start.min()) & (middle < labels.end.max())
    names[between & ~touching(labels, middle - _NEAR_A_LABEL, middle + _NEAR_A_LABEL)] = UNKNOWN
    kept = (names != "") & ~minutes.room.isin(private_rooms).to_numpy()
    return minute_features(minutes, events[~events.room.isin(private_rooms)], timezone)[kept], names[kept].astype(str)


def recognise_from_events(study: Study, person: str) -> int:
    """``start, end, activity, confidence, model_version`` for each minute, in ``interim(person, "home")``."""
    events, timezone, params = study.derived(person, "events"), study.timezone(person), study.params.home
    champion, predicted = study.shelf(person, FAMILY).champion, set(study.interim(person, "predictions").names())
    version = champion.registration["version"] if champion else "rules"
    model: Any = cache(champion.load) if champion else None

    def build(day: str) -> pd.DataFrame:
        rooms, seen = rooms_on(study, person, day), public_events(study, person, day)
        minutes = minute_grid(rooms, *day_bounds(date.fromisoformat(day), timezone))
        if model and len(minutes):
            proba = model().predict_proba(minute_features(minutes, seen, timezone))
            activity, confidence = model().classes_[proba.argmax(axis=1)], proba.max(axis=1).clip(0, 1)
        else:
            activity, confidence = activities_by_name(minutes, seen, timezone, params), np.nan
        rows = minutes[["start", "end"]]
        return rows.assign(activity=activity, confidence=confidence, model_version=f"{FAMILY}-{version}")

    model_key = champion and champion.card.key
    wanted = {
        day: digest(VERSION, key, params, version, model_key, events_privacy_key(study, person, day))
        for day, key in events.keys().items()
        if day not in predicted
    }
    return study.interim(person, FAMILY).sync(wanted, build)


def events_privacy_key(study: Study, person: str, day: str) -> list[str]:
    """With the key of the day's events, a hash of what ``public_events`` gives."""
    return [privacy_key(study, person, date.fromisoformat(day) - timedelta(back)) for back in (0, 1)]
