"""A night of wrist acceleration beside polysomnography, from patients of a sleep clinic (Borazio et al. 2014)."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "p[0-9][0-9][0-9a-z].npy"

_ZERO, _COUNTS_IN_A_G = 128, 32
_DAYS_TO_1970 = 719_163
_SAMPLE_S = 0.01
_SLEEP_STAGES = (1, 2, 3, 5)


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """The stages are no activity labels, so they are left out: a run measures sleep without them."""
    for path in sorted(folder.glob(MARKER)):
        write_table(raw / path.stem / "wrist" / "night.parquet", read_night(path).drop(columns="asleep"))
    return {"sensors": {"wrist": {"kind": "accelerometer", "unit": "g", "placement": "wrist"}}}


def read_night(path: Path) -> pd.DataFrame:
    """``time`` on the clinic's clock, the axes in g, and ``asleep``. A stored row stands for ``d`` equal samples."""
    rows = np.load(path, allow_pickle=False)
    repeats, seconds = rows["d"].astype(int), (rows["t"] - _DAYS_TO_1970) * 86400
    count = repeats.sum()
    time = np.linspace(seconds[0], seconds[-1] + (repeats[-1] - 1) * _SAMPLE_S, count)
    axes = {axis: np.repeat((rows[axis].astype(np.float32) - _ZERO) / _COUNTS_IN_A_G, repeats) for axis in "xyz"}
    asleep = np.repeat(np.isin(rows["gt"], _SLEEP_STAGES), repeats)
    return pd.DataFrame({"time": (time * 1e6).astype("datetime64[us]"), **axes, "asleep": asleep})
