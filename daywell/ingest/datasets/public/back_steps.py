"""Short walks with every step marked, recorded at the lower back (Voisard et al. 2023)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.core.kinds import STANDARD_GRAVITY
from daywell.ingest.datasets.writing import signal_table, write_table

MARKER = "*-*_lb.txt"

_FIRST = pd.Timestamp("2023-06-01 10:00")
_RATE_HZ = 100


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """Each trial has an invented day of its own, so that a day's steps are the trial's."""
    for path in sorted(folder.glob(MARKER)):
        person = int(path.name.partition("-")[0])
        write_table(raw / f"subject{person:02}" / "back" / f"{path.stem}.parquet", read_trial(path))
    return {"sensors": {"back": {"kind": "accelerometer", "placement": "back"}}, "wellness": {"min_wear_hours": 0}}


def read_trial(path: Path) -> pd.DataFrame:
    """``time`` and the axes in g."""
    values = pd.read_csv(path, sep="\t", skiprows=1)[["Acc_X", "Acc_Y", "Acc_Z"]].dropna().to_numpy()
    trial = int(path.name.partition("-")[2].partition("_")[0])
    return signal_table(_FIRST + pd.Timedelta(days=trial - 1), _RATE_HZ, values / STANDARD_GRAVITY)
