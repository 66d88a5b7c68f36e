"""Clean recordings to feature windows, one local day at a time."""

from datetime import date

import pandas as pd

from daywell.activity.labelling import window_labels
from daywell.clock import day_start, instants, local_day
from daywell.features.table import align, epoch_windows, signal_features
from daywell.kinds import LABELS, MOTION
from daywell.signals.windows import Grid
from daywell.storage.files import digest
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 1


def feature_sets(study: Study) -> list[str]:
    """What the activity model reads, and Box 1 for the allocation."""
    return sorted({"box1", study.params.activity.features})


def windowed_streams(recordings: Recordings) -> list[str]:
    """Raw motion where the person has any, and otherwise their epochs."""
    return recordings.streams(*MOTION) or recordings.streams("epochs")


def extract_features(study: Study, person: str) -> int:
    recordings, timezone = Recordings(study, person), study.timezone(person)
    streams, params, sets = windowed_streams(recordings), study.params.features, feature_sets(study)

    def build(name: str) -> pd.DataFrame:
        day = date.fromisoformat(name)
        loaded = ((stream, rows) for stream in streams if (rows := recordings.load(stream, day)))
        if recordings.kinds[streams[0]] == "epochs":
            return epoch_windows(dict(loaded))
        grid = Grid.of(day_start(day, timezone), window_length_s=params.window_length_s, overlap=params.overlap)
        return align([signal_features(stream, rows, grid, sets) for stream, rows in loaded], grid.length)

    wanted = {
        str(day): digest(VERSION, params, sets, timezone, recordings.key(streams, day))
        for day in recordings.days(streams)
    }
    return study.derived(person, "windows").sync(wanted, build)


def label_windows(study: Study, person: str) -> int:
    """Gather the windows that have an ``activity`` or a ``context``, keyed by their content.

    So recordings that no label touches never cause a training, even on a labelled day.
    """
    recordings, timezone = Recordings(study, person), study.timezone(person)
    labels, windows = recordings.labels(), study.derived(person, "windows")
    spans = {
        (str(local_day(start, timezone)), str(local_day(end, timezone)))
        for start, end in zip(instants(labels.start), instants(labels.end), strict=True)
    }
    days = [name for name in windows.names() if any(first <= name <= last for first, last in spans)]

    def labelled(day: str) -> pd.DataFrame:
        rows = windows.read(day)
        names = pd.DataFrame({column: window_labels(rows, labels, column) for column in ("activity", "context")})
        return pd.concat([rows, names], axis=1)[(names != "").any(axis=1)]

    stored, inputs = (study.derived(person, "labelled"), digest(recordings.key([LABELS]), list(map(windows.key, days))))
    if not days:
        return stored.sync({}, labelled)
    if (stored.key("windows") or "").startswith(inputs):
        return 0
    rows = pd.concat(map(labelled, days), ignore_index=True).dropna(axis=1, how="all")
    content = digest(list(rows.columns), int(pd.util.hash_pandas_object(rows).sum()))
    stored.sync({"windows": f"{inputs}:{content}"} if len(rows) else {}, lambda _: rows)
    return 1


def labelled_key(study: Study, person: str) -> str:
    """The hash of a person's labelled windows. Empty if they have none."""
    return (study.derived(person, "labelled").key("windows") or "").partition(":")[2]


def labelled_windows(study: Study, person: str, column: str = "activity") -> pd.DataFrame:
    """A person's windows that have this label, in order of time."""
    rows = study.derived(person, "labelled").read_all()
    if column not in rows:
        return pd.DataFrame(columns=["start", "end", column])
    return rows[rows[column] != ""].reset_index(drop=True)
