"""Motion and door firings, and home readings, of people with dementia (TIHM 1.5; Palermo et al. 2023)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "Physiology.csv"

_TIMEZONE = "Europe/London"
_ROOM_OF = {"fridge door": "kitchen", "front door": "hallway", "back door": "kitchen"}
"""The set does not say where its doors are. These are the usual places."""
_READINGS = {
    "Body Temperature": "body_temperature",
    "Body weight": "weight",
    "Diastolic blood pressure": "diastolic",
    "Heart rate": "heart_rate",
    "O/E - muscle mass": "muscle_mass",
    "Skin Temperature": "skin_temperature",
    "Systolic blood pressure": "systolic",
    "Total body water": "body_water",
}
_SCALE = {
    "body_water": {"label": "body water", "unit": "%", "direction": "none"},
    "muscle_mass": {"label": "muscle mass", "unit": "kg", "direction": "none"},
}


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """A firing has no end, so it is an event of no length. Only homes with firings are taken."""
    readings = pd.read_csv(folder / MARKER, dtype={"patient_id": str})
    for person, own in _firings(folder).groupby("patient_id"):
        place = own.location.str.lower().str.replace("-", " ")
        events = {
            "start": own.date,
            "end": own.date,
            "sensor": place.str.replace(" ", "_"),
            "room": place.replace(_ROOM_OF),
        }
        write_table(raw / str(person) / "home" / "events.csv", pd.DataFrame(events))
        if len(theirs := readings[readings.patient_id == person]):
            rows = {"date": theirs.date, "measure": theirs.device_type.replace(_READINGS), "value": theirs.value}
            write_table(raw / str(person) / "readings" / "readings.csv", pd.DataFrame(rows))
    for person, notes in _notes(folder).groupby("patient_id"):
        if (raw / str(person)).is_dir():
            write_table(raw / str(person) / "notes.csv", notes.drop(columns="patient_id"))
    return {
        "sensors": {"home": {"kind": "events"}, "readings": {"kind": "daily"}},
        "people": {person.name: {"timezone": _TIMEZONE} for person in sorted(raw.iterdir())},
        "measures": _SCALE,
    }


def _notes(folder: Path) -> pd.DataFrame:
    """Each day and kind of the monitoring team's labels, as an ``ill`` note."""
    columns = ["patient_id", "date", "type"]
    path = folder / "Labels.csv"
    labels = (
        pd.read_csv(path, dtype=str, usecols=columns) if path.is_file() else pd.DataFrame(columns=columns, dtype=str)
    )
    day = labels.date.str[:10]
    notes = labels[["patient_id"]].assign(start=day, end=day, kind="ill", text=labels["type"])
    return notes.drop_duplicates().sort_values(["start", "text"])


def _firings(folder: Path) -> pd.DataFrame:
    """From a file for each home."""
    homes = [pd.read_csv(path, dtype=str) for path in sorted(folder.glob("activity/*.csv"))]
    return pd.concat(homes).drop(columns="date").rename(columns={"id": "patient_id", "date-time": "date"})
