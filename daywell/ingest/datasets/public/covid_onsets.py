"""Daily heart rate and steps around the first symptom of COVID-19 (Mayer et al.)."""

from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "*_results.csv"

_FIRST_ONSET = date(2020, 9, 1)
_ILL_DAYS = 7
_MEASURES = {"Constant Vertical Shift in HR": "resting_hr", "Daily step count": "steps"}


def read_people(folder: Path) -> dict[str, tuple[date, pd.DataFrame]]:
    """Each person's onset and days. The set counts days from the onset, so the dates are ours: a day apart."""
    people = {}
    for place, path in enumerate(sorted(folder.glob(f"[!.]{MARKER}"))):
        table = pd.read_csv(path, skipinitialspace=True).rename(columns=str.strip).drop_duplicates("Day")
        onset, measures = _FIRST_ONSET + timedelta(place), table[list(_MEASURES)].rename(columns=_MEASURES)
        days = pd.DatetimeIndex(pd.Timestamp(onset) + pd.to_timedelta(table.Day, unit="D"), name="day")
        measures = measures.where(measures > 0).set_axis(days).dropna(how="all").sort_index()
        if len(measures):
            people[path.name.removesuffix(MARKER[1:])] = onset, measures.round(2)
    return people


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    people = read_people(folder)
    for person, (onset, measures) in people.items():
        days = measures.set_axis(pd.DatetimeIndex(measures.index).date).rename_axis("date").reset_index()
        write_table(raw / person / "wearable" / "daily.csv", days)
        note = {"start": onset, "end": onset + timedelta(_ILL_DAYS), "kind": "ill", "text": "COVID-19"}
        write_table(raw / person / "notes.csv", pd.DataFrame([note]))
    return {
        "sensors": {"wearable": {"kind": "daily"}},
        "people": {
            person: {"until": max(measures.index[-1].date(), onset + timedelta(_ILL_DAYS))}
            for person, (onset, measures) in people.items()
        },
    }
