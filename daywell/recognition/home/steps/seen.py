"""The bouts of a day that a device or a home really saw."""

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE
from daywell.core.columns import Columns, distinct
from daywell.core.spans import span_columns, union, without
from daywell.recognition.home.steps.activities import FAMILY
from daywell.steps.stored import Parts

_TAKEN_OFF = 30 * MINUTE


def seen_bouts(activities: Parts, minutes: Parts, day: str) -> Columns:
    """A day's bouts that have an activity, as spans, without the time that the device lay unworn."""
    bouts = activities.rows(day, ["start", "end", "activity", "model_version"])
    bouts = bouts[pd.notna(bouts.activity)]
    if from_events(bouts).any() or day not in minutes:
        return bouts
    rows = minutes.rows(day, ["time", "worn"])
    off = union(span_columns(start := rows.time[~rows.worn], start + MINUTE))
    off = off[off.end - off.start >= _TAKEN_OFF]
    return without(bouts, span_columns(off.start + MINUTE, off.end - MINUTE))


def from_events(bouts: Columns) -> np.ndarray:
    versions, places = distinct(bouts.model_version)
    return np.array([str(version).startswith(FAMILY) for (version,) in versions], bool)[places]
