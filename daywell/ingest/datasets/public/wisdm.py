"""The watch's accelerometer in the WISDM smartphone and smartwatch activity data set (Weiss 2019)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "data_*_accel_watch.txt"

_DAY = pd.Timestamp("2017-01-09T08:00:00Z")
_ACTIVITIES = {
    "A": "walking",
    "B": "jogging",
    "C": "stairs",
    "D": "sitting",
    "E": "standing",
    "F": "typing",
    "G": "brushing_teeth",
    "H": "eating_soup",
    "I": "eating_chips",
    "J": "eating_pasta",
    "K": "drinking",
    "L": "eating_sandwich",
    "M": "kicking",
    "O": "playing_catch",
    "P": "dribbling",
    "Q": "writing",
    "R": "clapping",
    "S": "folding_clothes",
}


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """The clock jumps between trials, so each keeps its own spacing and starts ten minutes after the last ended."""
    for file in sorted(folder.glob(MARKER)):
        person, start, labels = raw / file.name.split("_")[1], _DAY, []
        rows = pd.read_csv(file, names=["subject", "code", "clock", "x", "y", "z"], comment=";")
        for code, trial in rows.groupby("code"):
            trial = trial.sort_values("clock").drop_duplicates("clock")
            time = start + pd.to_timedelta((trial.clock - trial.clock.iloc[0]) // 1000, unit="us")
            write_table(
                person / "watch" / f"{code}.parquet", pd.concat([time.rename("time"), trial[list("xyz")]], axis=1)
            )
            labels.append((start, time.iloc[-1], _ACTIVITIES[str(code)]))
            start = time.iloc[-1].floor("min") + pd.Timedelta(minutes=10)
        write_table(person / "labels.csv", pd.DataFrame(labels, columns=["start", "end", "activity"]))
    return {"sensors": {"watch": {"kind": "accelerometer", "unit": "m/s2", "placement": "wrist"}}}
