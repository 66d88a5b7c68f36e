"""The bouts of a day that a device or a home really saw."""

import pandas as pd

from daywell.core.clock import MINUTE, instants
from daywell.core.spans import as_spans, spans, union, without
from daywell.recognition.home.steps.activities import FAMILY
from daywell.steps.stored import Parts

_TAKEN_OFF = 30 * MINUTE


def seen_bouts(activities: Parts, minutes: Parts, day: str) -> pd.DataFrame:
    """A day's bouts that have an activity, as spans, without the time that the device lay unworn."""
    bouts = as_spans(activities.read(day).dropna(subset="activity"))
    if from_events(bouts).any() or day not in minutes:
        return bouts
    rows = minutes.read(day, ["time", "worn"])
    off = union(spans(start := instants(rows.time[~rows.worn]), start + MINUTE))
    off = off[off.end - off.start >= _TAKEN_OFF]
    return without(bouts, spans(off.start + MINUTE, off.end - MINUTE))


def from_events(bouts: pd.DataFrame) -> pd.Series:
    return bouts.model_version.astype(str).str.startswith(FAMILY)
