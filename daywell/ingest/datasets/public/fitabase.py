"""A month of Fitbit data from 33 people, exported by Fitabase (Furberg et al. 2016)."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "minuteStepsWide_merged.csv"

_TIME = "%m/%d/%Y %I:%M:%S %p"


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """Steps by the minute, and Fitbit's own sleep totals. Its daily steps are left out: daywell counts its own.

    The export names no time zone, so its wall-clock times are read in the study's.
    """
    hours = pd.read_csv(folder / MARKER, dtype={"Id": int})
    for person, rows in hours.groupby("Id"):
        starts = pd.to_datetime(rows.ActivityHour, format=_TIME).to_numpy("datetime64[s]")
        time = np.datetime_as_string(starts[:, None] + np.arange(60) * np.timedelta64(1, "m"))
        steps = rows[[f"Steps{minute:02}" for minute in range(60)]].to_numpy()
        write_table(
            raw / str(person) / "fitbit" / "steps.csv", pd.DataFrame({"time": time.ravel(), "steps": steps.ravel()})
        )
    if (folder / "sleepDay_merged.csv").is_file():
        for person, rows in read_sleep(folder).groupby("Id"):
            efficiency = (100 * rows.TotalMinutesAsleep / rows.TotalTimeInBed).round(1)
            nights = {"date": rows.date, "sleep_minutes": rows.TotalMinutesAsleep, "sleep_efficiency": efficiency}
            write_table(raw / str(person) / "fitbit_sleep" / "nights.csv", pd.DataFrame(nights))
    return {"sensors": {"fitbit": {"kind": "epochs"}, "fitbit_sleep": {"kind": "daily"}}}


def read_sleep(folder: Path) -> pd.DataFrame:
    """The export's nights, each once, with the ``date`` on which it ends."""
    nights = pd.read_csv(folder / "sleepDay_merged.csv", dtype={"Id": int}).drop_duplicates(["Id", "SleepDay"])
    return nights.assign(date=pd.to_datetime(nights.SleepDay, format=_TIME).dt.date)
