"""The few channels that a clinician can write rules about (Winkley and Jiang, section 2)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from daywell.core.catalogue import BUILT_IN
from daywell.core.clock import MINUTE, instants
from daywell.recognition.features.table import feature_columns, set_of
from daywell.recognition.features.upright import accelerometers, gravity_and_upright, tilt_degrees

_OTHER_NAMES = {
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
        names = (channel, BUILT_IN.named(channel) or channel, *_OTHER_NAMES.get(channel, ()))
        sources = [
            windows[column].to_numpy(float)
            for column in feature_columns(windows)
            if _channel(column) in map(str.lower, names) and set_of(column) != "box1"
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


def _channel(column: str) -> str:
    name = column.split(":", 2)[2]
    return BUILT_IN.named(name) or name.lower()
