"""Wrist PPG during exercise (Jarchi and Casson 2016), as EDF files."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import edfio
import numpy as np
import pandas as pd

from daywell.ingest.datasets.writing import signal_table, write_table

MARKER = "s[0-9]*_*.edf"

_DAY = pd.Timestamp("2016-01-04T09:00:00Z")
_ACTIVITIES = {
    "walk": "walking",
    "run": "running",
    "low_resistance_bike": "cycling_low_resistance",
    "high_resistance_bike": "cycling_high_resistance",
}
_SENSORS = {
    "ecg": ("chest_ecg", {"kind": "ecg", "placement": "chest", "cost": 1.0}),
    "ppg": ("wrist_ppg", {"kind": "ppg", "placement": "wrist"}),
    "wrist": ("wrist_low_noise", {"kind": "accelerometer", "unit": "m/s2", "placement": "wrist", "cost": 0.776}),
}
"""How each sensor's labels begin (EDF cuts them short, so the axes share one), and its parameters."""


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """The records have no usable clock, so a person's four exercises start an hour apart on one morning."""
    labels = defaultdict(list)
    for path in sorted(folder.glob(MARKER)):
        person, _, exercise = path.stem.partition("_")
        start = _DAY + pd.Timedelta(hours=list(_ACTIVITIES).index(exercise))
        signals, seconds = edfio.read_edf(path).signals, []
        for sensor, (label, _) in _SENSORS.items():
            channels = [signal for signal in signals if signal.label.startswith(label)]
            rate, values = channels[0].sampling_frequency, _without_padding(channels)
            names = ("value",) if len(channels) == 1 else ("x", "y", "z")
            write_table(raw / person / sensor / f"{path.stem}.parquet", signal_table(start, rate, values, names))
            seconds.append(len(values) / rate)
        labels[person].append((start, start + pd.Timedelta(seconds=max(seconds)), _ACTIVITIES[exercise]))
    for person, rows in labels.items():
        write_table(raw / person / "labels.csv", pd.DataFrame(sorted(rows), columns=["start", "end", "activity"]))
    return {"sensors": {sensor: params for sensor, (_, params) in _SENSORS.items()}}


def _without_padding(channels: list[edfio.EdfSignal]) -> np.ndarray:
    """Samples × channels. The files are filled up at the end with the lowest value that they can hold."""
    real = np.flatnonzero(np.any([signal.digital != signal.digital_min for signal in channels], axis=0))
    return np.column_stack([signal.data[: real[-1] + 1] for signal in channels]).astype(np.float32)
