"""The few channels that a clinician can write rules about (Winkley and Jiang, section 2)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from daywell.clock import MINUTE, instants
from daywell.features.table import feature_columns, set_of
from daywell.features.upright import accelerometers, gravity_and_upright, tilt_degrees

_OTHER_NAMES = {
    "pulse": ("heart_rate", "hr", "bpm"),
    "contact": ("temperature", "skin_temperature", "contact_temperature"),
    "ambient": ("ambient_temperature",),
}


def vital_signs(windows: pd.DataFrame, channels: Sequence[str]) -> pd.DataFrame:
    """A column for each channel: the mean over the sensors that have it, or NaN.

    ``motion`` is in g, ``orientation`` in degrees from upright and ``steps`` per minute. Any other is the
    ``epochs`` channel of that name.
    """
    found = {}
    for channel in channels:
        names = (channel, *_OTHER_NAMES.get(channel, ()))
        sources = [
            windows[column].to_numpy(float)
            for column in feature_columns(windows)
            if column.split(":", 2)[2].lower() in map(str.lower, names) and set_of(column) != "box1"
        ]
        if channel == "orientation":
            sources = [tilt_degrees(*gravity_and_upright(windows, stream)) for stream in accelerometers(windows)]
        if channel == "steps" and not accelerometers(windows):
            minutes = (instants(windows["end"]) - instants(windows["start"])) / MINUTE
            sources = [steps / minutes for steps in sources]
        elif channel == "steps":  # A minute's count says little about two seconds, and the accelerometer knows.
            sources = []
        values = np.reshape(sources, (len(sources), len(windows)))
        counts = np.isfinite(values).sum(axis=0)
        found[channel] = np.nansum(values, axis=0) / np.where(counts, counts, np.nan)
    return pd.DataFrame(found, windows.index)
