"""Daily activities and binary sensors in two homes (Ordóñez, de Toledo and Sanchis 2013)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "Ordonez?_Sensors.txt"

_TIMEZONE = "Europe/Madrid"


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """Intervals that end before they start are left out. Of two labels that overlap, the first ends early."""
    for path in sorted(folder.glob(MARKER)):
        home = path.name.partition("_")[0]
        events = _intervals(path, ["sensor", "type", "room"])
        write_table(raw / home / "home" / "events.csv", events.drop(columns="type"))
        labels = _intervals(folder / f"{home}_ADLs.txt", ["activity"])
        labels["end"] = labels.end.mask(labels.start.shift(-1) < labels.end, labels.start.shift(-1))
        labels["activity"] = labels.activity.str.replace("/", "_")
        write_table(raw / home / "labels.csv", labels[labels.end > labels.start])
    return {
        "sensors": {"home": {"kind": "events"}},
        "people": {person.name: {"timezone": _TIMEZONE} for person in sorted(raw.iterdir())},
    }


def _intervals(path: Path, names: list[str]) -> pd.DataFrame:
    columns = ["start_day", "start", "end_day", "end", *names]
    rows = pd.read_csv(path, sep=r"\s+", skiprows=2, names=columns, dtype=str, encoding="latin-1")
    for side in ("start", "end"):
        rows[side] = pd.to_datetime(rows.pop(f"{side}_day") + " " + rows[side]).dt.tz_localize(_TIMEZONE)
    rows = rows.assign(**{name: rows[name].str.lower() for name in names})
    return rows[rows.end >= rows.start].sort_values("start", kind="stable", ignore_index=True)
