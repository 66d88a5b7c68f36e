"""From labelled stretches of time to labelled windows, and from labelled windows back to bouts."""

from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import instants, timestamps
from daywell.core.columns import Columns, Table
from daywell.recognition.features.table import EPOCHS, feature_columns, follows, set_of

UNKNOWN = "unknown"
"""The activity of a window that is unlike any that the model knows."""


def window_labels(windows: pd.DataFrame, labels: pd.DataFrame, column: str = "activity") -> np.ndarray:
    """The label that covers each window, or ``""``. A tenth of a window may stick out at either end."""
    labels = labels[labels[column] != ""]
    if labels.empty:
        return np.full(len(windows), "", object)
    first, last, names = instants(labels.start), instants(labels.end), labels[column].to_numpy(object)
    opens = np.append(True, (names[1:] != names[:-1]) | (first[1:] > last[:-1]))
    first, last, names = first[opens], np.maximum.reduceat(last, np.flatnonzero(opens)), names[opens]
    start, end = instants(windows.start), instants(windows.end)
    slack = (end - start) // 10
    place = np.searchsorted(first, start + slack, side="right") - 1
    return np.where((place >= 0) & (end - slack <= last[place]), names[place], "")


def bout_lengths(windows: pd.DataFrame, labels: np.ndarray) -> np.ndarray:
    """For each window, how many windows its unbroken stretch of one label has."""
    bout = np.cumsum(~follows(windows) | (labels != np.roll(labels, 1)))
    return np.bincount(bout)[bout]


def fingerprints(windows: pd.DataFrame) -> np.ndarray:
    """A number for each labelled window, which changes with its time, its activity or its recordings."""
    sets = {name: set_of(name) for name in feature_columns(windows)}
    basic = [name for name in sets if sets[name] == "box1"] or [name for name in sets if sets[name] in (EPOCHS, "ecg")]
    content = np.nan_to_num(windows[basic].to_numpy(np.float32)).view(np.uint32).sum(axis=1)
    marks = pd.DataFrame({"start": instants(windows.start), "activity": windows.activity.array, "content": content})
    return pd.util.hash_pandas_object(marks, index=False).to_numpy().astype(np.uint32)


def bouts(windows: Table, activity: np.ndarray, confidence: np.ndarray) -> Any:
    """Join consecutive windows of one activity. Neighbouring bouts meet halfway through their overlap."""
    start, end, joined = instants(windows.start), instants(windows.end), follows(windows)
    meeting = np.append(0, start[1:] + (end[:-1] - start[1:]) // 2)
    first = np.flatnonzero(~joined | np.append(True, activity[1:] != activity[:-1]))
    after = np.append(first[1:], len(start))
    rows = {
        "start": np.where(joined, meeting, start)[first],
        "end": np.where(np.append(joined, False)[after], np.append(meeting, 0)[after], end[after - 1]),
        "activity": activity[first],
        "confidence": (np.add.reduceat(confidence.astype(float), first) / (after - first)).clip(0, 1),
    }
    if isinstance(windows, Columns):
        return Columns(rows)
    return pd.DataFrame(rows | {side: timestamps(rows[side]) for side in ("start", "end")})
