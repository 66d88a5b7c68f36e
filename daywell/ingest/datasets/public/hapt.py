"""Smartphone-based recognition of human activities and postural transitions (Reyes-Ortiz et al. 2015)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import signal_table, write_table

MARKER = "acc_exp*_user*.txt"

_RATE_HZ = 50
_FIRST_SESSION = pd.Timestamp("2015-01-05T10:00:00Z")
_ACTIVITIES = {1: "walking", 2: "walking_upstairs", 3: "walking_downstairs", 4: "sitting", 5: "standing", 6: "lying"}


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """The set has no clock, so each session gets a day of its own. Transitions stay unlabelled."""
    names = ["session", "user", "activity", "first", "last"]
    labels = pd.read_csv(folder / "labels.txt", sep=r"\s+", names=names).query("activity <= 6")
    for user, own in labels.groupby("user"):
        person, spans = raw / f"user{user:02}", []
        for number, (session, rows) in enumerate(own.groupby("session")):
            name = f"exp{session:02}_user{user:02}"
            if not (folder / f"acc_{name}.txt").exists():
                continue
            start = _FIRST_SESSION + pd.Timedelta(days=number)
            for prefix, sensor in (("acc", "waist"), ("gyro", "waist_gyro")):
                values = pd.read_csv(folder / f"{prefix}_{name}.txt", sep=r"\s+", header=None).to_numpy()
                write_table(person / sensor / f"{name}.parquet", signal_table(start, _RATE_HZ, values))
            sample = pd.Timedelta(milliseconds=1000 // _RATE_HZ)
            spans.append(
                pd.DataFrame(
                    {
                        "start": start + (rows["first"] - 1) * sample,
                        "end": start + rows["last"] * sample,
                        "activity": rows.activity.map(_ACTIVITIES),
                    }
                )
            )
        if spans:
            write_table(person / "labels.csv", pd.concat(spans))
    return {
        "sensors": {
            "waist": {"kind": "accelerometer", "unit": "g", "placement": "waist"},
            "waist_gyro": {"kind": "gyroscope", "unit": "rad/s", "placement": "waist"},
        }
    }
