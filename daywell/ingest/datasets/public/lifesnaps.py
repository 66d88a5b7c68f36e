"""LifeSnaps: months of daily Fitbit measures (Yfantidou et al. 2022)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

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


def read_measures(folder: Path) -> pd.DataFrame:
    """A row for each ``person`` and ``day``. A zero in the source's columns means that nothing was measured."""
    table = pd.read_csv(folder / MARKER, usecols=["id", "date", "minutesAwake", *_MEASURES], dtype={"id": str})
    table = table.set_index(["id", "date"]).rename_axis(["person", "day"]).sort_index()
    measures = table[list(_MEASURES)].where(table != 0).rename(columns=_MEASURES)
    efficiency = 100 * measures.sleep_minutes / (measures.sleep_minutes + table.minutesAwake)
    return measures.assign(sleep_efficiency=efficiency.round(1)).dropna(how="all")


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    for person, rows in read_measures(folder).groupby("person"):
        if not str(person).isalnum():
            raise ValueError(f"{person} is no participant's id")
        table = rows.droplevel("person").rename_axis("date").reset_index()
        write_table(raw / str(person) / "fitbit" / "daily.csv", table)
    return {"sensors": {"fitbit": {"kind": "daily"}}}
