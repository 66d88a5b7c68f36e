"""LifeSnaps: months of daily Fitbit measures (Yfantidou et al. 2022)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.datasets.writing import write_table

MARKER = "daily_fitbit_sema_df_unprocessed.csv"

_MEASURES = {
    "nremhr": "resting_hr",  # The night's own rate. Fitbit's resting_hr is smoothed over days.
    "rmssd": "hrv_rmssd",
    "full_sleep_breathing_rate": "breathing_rate",
    "nightly_temperature": "skin_temperature",
    "spo2": "spo2",
    "steps": "steps",
    "minutesAsleep": "sleep_minutes",
}


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """A zero in these columns means that nothing was measured."""
    table = pd.read_csv(folder / MARKER, usecols=["id", "date", *_MEASURES], dtype={"id": str})
    for person, rows in table.groupby("id"):
        measures = rows.set_index("date")[list(_MEASURES)].rename(columns=_MEASURES)
        measures = measures.where(measures != 0).dropna(how="all").sort_index()
        if not str(person).isalnum():
            raise ValueError(f"{person} is no participant's id")
        if len(measures):
            write_table(raw / str(person) / "fitbit" / "daily.csv", measures.reset_index())
    return {"sensors": {"fitbit": {"kind": "daily"}}}
