"""Counted walks, driving and desk work, recorded with a Bangle.js watch (Salvi's step-count recordings)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "controlled/*.csv"

_FIRST = pd.Timestamp("2021-06-01 10:00")
_COUNTS_IN_A_G = 8192


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """The set names no people, so each recording is one. Its name starts with the true count."""
    for path in recordings(folder):
        write_table(raw / path.stem / "wrist" / "recording.parquet", read_recording(path))
    return {"sensors": {"wrist": {"kind": "accelerometer", "placement": "wrist"}}, "wellness": {"min_wear_hours": 0}}


def recordings(folder: Path) -> list[Path]:
    return sorted(folder.glob("*controlled/[0-9]*.csv"))


def read_recording(path: Path) -> pd.DataFrame:
    """``time`` and the axes in g, without the broken lines."""
    rows = pd.read_csv(path, header=None, names=["ms", *"xyz"], dtype=str, on_bad_lines="skip")
    rows = rows.apply(pd.to_numeric, errors="coerce").dropna()
    rows = rows[(rows.ms - rows.ms.rolling(9, 1, center=True).median()).abs() < 5000].sort_values("ms")
    rows = rows.drop_duplicates("ms")
    time = _FIRST + pd.to_timedelta(rows.ms - rows.ms.iloc[0], unit="ms")
    return pd.concat([time.rename("time"), rows[list("xyz")] / _COUNTS_IN_A_G], axis=1)
