"""Daily and sports activities (Barshan and Altun 2010)."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daywell.ingest.datasets.writing import signal_table, write_table

MARKER = "a[0-9][0-9]/p[0-9]/s01.txt"

_RATE_HZ = 25
_DAY = pd.Timestamp("2010-01-04T09:00:00Z")
_SENSORS = {"torso": (0, 0.585), "right_arm": (9, 0.776), "right_leg": (27, 1.0)}
"""The first column of each accelerometer, and the cost that Thatte et al. 2010 give their three sensors."""
_ACTIVITIES = (
    "sitting",
    "standing",
    "lying_on_back",
    "lying_on_side",
    "ascending_stairs",
    "descending_stairs",
    "standing_in_lift",
    "moving_in_lift",
    "walking",
    "walking_treadmill",
    "walking_incline",
    "running",
    "stepper",
    "cross_trainer",
    "cycling_horizontal",
    "cycling_vertical",
    "rowing",
    "jumping",
    "basketball",
)


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """The set has no clock, so the five-minute activities start ten minutes apart on one morning."""
    labels = defaultdict(list)
    for trial in sorted(folder.glob("a[0-9][0-9]/p[0-9]")):
        number = int(trial.parent.name[1:])
        values = np.concatenate([np.loadtxt(file, delimiter=",") for file in sorted(trial.glob("s*.txt"))])
        start = _DAY + pd.Timedelta(minutes=10 * (number - 1))
        for sensor, (column, _) in _SENSORS.items():
            table = signal_table(start, _RATE_HZ, values[:, column : column + 3])
            write_table(raw / trial.name / sensor / f"{trial.parent.name}.parquet", table)
        end = start + pd.Timedelta(seconds=len(values) / _RATE_HZ)
        labels[trial.name].append((start, end, _ACTIVITIES[number - 1]))
    for person, rows in labels.items():
        write_table(raw / person / "labels.csv", pd.DataFrame(rows, columns=["start", "end", "activity"]))
    return {
        "sensors": {
            name: {"kind": "accelerometer", "unit": "m/s2", "placement": name, "cost": cost}
            for name, (_, cost) in _SENSORS.items()
        },
        "features": {"window_length_s": 2.0, "overlap": 0.0},
        "allocation": {"samples": 15},
    }
