"""Clean recordings to feature windows, one local day at a time."""

from collections.abc import Collection
from datetime import date

import pandas as pd

from daywell.activity.labelling import window_labels
from daywell.clock import day_start, instants, local_day
from daywell.features.table import align, column_sets, epoch_windows, signal_features, with_epochs
from daywell.kinds import LABELS, MOTION
from daywell.recording import Recording
from daywell.signals.windows import Grid
from daywell.storage.files import digest
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 3
_ALWAYS = ("motion", "box1", "posture")
"""Box 1 is the allocation's. The default's features stay, so that it can defend its alias against another model."""


def feature_choices(study: Study) -> set[str]:
    plans = (plan for scenario in study.params.scenarios.values() for plan in scenario.contexts.values())
    params = study.params.activity
    return {*_ALWAYS, params.system.features, *(plan.applied_to(params).system.features for plan in plans)}


def windowed_streams(recordings: Recordings, choices: Collection[str] = ()) -> list[str]:
    """Raw motion where the person has any, and otherwise their epochs, or else their ECG.

    ECG goes with motion, and so do epochs where a model reads ``vitals``.
    """
    if motion := recordings.streams(*MOTION):
        return motion + recordings.streams("ecg") + (recordings.streams("epochs") if "vitals" in choices else [])
    return recordings.streams("epochs") or recordings.streams("ecg")


def day_windows(study: Study, person: str, recordings: Recordings, day: date, choices: Collection[str]) -> pd.DataFrame:
    params, signals, epochs = study.params.features, [], {}
    origin = day_start(day, study.timezone(person))
    grid = Grid.of(origin, window_length_s=params.window_length_s, overlap=params.overlap)
    for stream in windowed_streams(recordings, choices):
        if (rows := recordings.load(stream, day)) and rows.kind == "epochs":
            epochs[stream] = rows
        elif rows:
            signals.append(
                signal_features(stream, rows, grid, choices) if rows.kind in MOTION else _ecg(stream, rows, grid)
            )
    return with_epochs(align(signals, grid.length), epochs) if signals else epoch_windows(epochs)


def _ecg(stream: str, rows: Recording, grid: Grid) -> pd.DataFrame:
    from daywell.heart.ecg_features import ecg_features

    return ecg_features(rows, grid).add_prefix(f"{stream}:ecg:")


def extract_features(study: Study, person: str) -> int:
    recordings, choices = Recordings(study, person), feature_choices(study)
    streams = windowed_streams(recordings, choices)
    recipe = (VERSION, study.params.features, column_sets(choices), study.timezone(person))
    wanted = {
        str(day): digest(recipe, recordings.key(streams, day)) for day in recordings.days(windowed_streams(recordings))
    }
    return study.derived(person, "windows").sync(
        wanted, lambda day: day_windows(study, person, recordings, date.fromisoformat(day), choices)
    )


def label_windows(study: Study, person: str) -> int:
    """Gather the windows that have an ``activity`` or a ``context``, keyed by their content.

    So recordings that no label touches never cause a training, even on a labelled day.
    """
    recordings, timezone = Recordings(study, person), study.timezone(person)
    labels, windows, scenario = recordings.labels(), study.derived(person, "windows"), study.params.scenario(person)
    spans = {
        (str(local_day(start, timezone)), str(local_day(end, timezone)))
        for start, end in zip(instants(labels.start), instants(labels.end), strict=True)
    }
    days = [name for name in windows.names() if any(first <= name <= last for first, last in spans)]
    private = sorted(name for name in set(labels.context) if scenario.plan(name).private)

    def labelled(day: str) -> pd.DataFrame:
        rows = windows.read(day)
        names = pd.DataFrame({column: window_labels(rows, labels, column) for column in ("activity", "context")})
        names.loc[names.context.isin(private), "activity"] = ""
        return pd.concat([rows, names], axis=1)[(names != "").any(axis=1)]

    stored = study.derived(person, "labelled")
    if not days:
        return stored.sync({}, labelled)
    inputs = digest(VERSION, recordings.key([LABELS]), list(map(windows.key, days)), private)
    if (stored.key("windows") or "").startswith(inputs):
        return 0
    rows = pd.concat(map(labelled, days), ignore_index=True).dropna(axis=1, how="all")
    if rows.empty:
        return stored.sync({}, labelled)
    activities = _content(rows[rows.activity != ""].drop(columns="context").dropna(axis=1, how="all"))
    return stored.sync({"windows": f"{inputs}:{_content(rows)}:{activities}"}, lambda _: rows)


def _content(rows: pd.DataFrame) -> str:
    return digest(list(rows.columns), int(pd.util.hash_pandas_object(rows, index=False).sum())) if len(rows) else ""


def labelled_key(study: Study, person: str) -> str:
    """The hash of a person's labelled windows. Empty if they have none."""
    return (study.derived(person, "labelled").key("windows") or "").partition(":")[2]


def activity_key(study: Study, person: str) -> str:
    """The same for just the windows that have an activity, whatever their context."""
    return labelled_key(study, person).partition(":")[2]


def labelled_windows(study: Study, person: str, column: str = "activity") -> pd.DataFrame:
    """A person's windows that have this label, in order of time."""
    rows = study.derived(person, "labelled").read_all()
    if column not in rows:
        return pd.DataFrame(columns=["start", "end", column])
    return rows[rows[column] != ""].reset_index(drop=True)
