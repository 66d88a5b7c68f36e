"""Writes recordings as a user would lay them under ``data/raw``."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd


def write_table(path: Path, rows: pd.DataFrame) -> None:
    """As CSV or Parquet, by the ending of the name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".parquet":
        rows.to_parquet(path, index=False)
        return
    times = rows.select_dtypes(["datetime", "datetimetz"])
    text = {name: times[name].map(pd.Timestamp.isoformat) for name in times}
    rows.assign(**text).to_csv(path, index=False, lineterminator="\n")


def signal_table(
    start: pd.Timestamp, rate_hz: float, values: np.ndarray, channels: Sequence[str] = ("x", "y", "z")
) -> pd.DataFrame:
    """``values`` has one row for each sample."""
    time = start + pd.to_timedelta(np.round(np.arange(len(values)) * 1e6 / rate_hz), unit="us")
    return pd.DataFrame({"time": time, **dict(zip(channels, values.T, strict=True))})
