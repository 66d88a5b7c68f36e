"""ExtraSensory: phone and watch features with self-reported labels (Vaizman, Ellis and Lanckriet 2017)."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "*.features_labels.csv*"

_TIMEZONE = "America/Los_Angeles"
_SENSORS = {
    "phone_motion": ("raw_acc:", "proc_gyro:", "raw_magnet:"),
    "watch": ("watch_",),
    "location": ("location",),
    "sound": ("audio_",),
    "phone_state": ("discrete:", "lf_measurements:"),
}
_ACTIVITIES = {
    "lying": ["LYING_DOWN"],
    "sitting": ["SITTING"],
    "standing": ["OR_standing"],
    "walking": ["FIX_walking"],
    "running": ["FIX_running"],
    "cycling": ["BICYCLING"],
}
_CONTEXTS = {
    "vehicle": ["IN_A_CAR", "ON_A_BUS"],
    "class": ["IN_CLASS"],
    "outside": ["OR_outside"],
    "work": ["LOC_main_workplace"],
    "home": ["LOC_home"],
}


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """A person is named by the start of their identifier. A minute with two places gets the narrower one."""
    for path in sorted(folder.glob(f"[!.]{MARKER}")):
        rows, person = pd.read_csv(path).sort_values("timestamp", ignore_index=True), raw / path.name[:8]
        time = pd.to_datetime(rows.timestamp, unit="s", utc=True).rename("time")
        for sensor, prefixes in _SENSORS.items():
            names = [name for name in rows if name.startswith(prefixes) and "time_of_day" not in name]
            values = rows[names].replace([np.inf, -np.inf], np.nan).rename(columns=lambda name: name.replace(":", "_"))
            if not (values := values.dropna(axis=1, how="all").dropna(how="all")).empty:
                write_table(person / sensor / "features.parquet", pd.concat([time[values.index], values], axis=1))
        step = time.diff().median() if len(time) > 1 else pd.Timedelta(minutes=1)
        labels = pd.DataFrame(
            {
                "start": time,
                "end": (time + step).mask(time.shift(-1) < time + 1.5 * step, time.shift(-1)),
                "activity": _first_that_holds(rows, _ACTIVITIES),
                "context": _first_that_holds(rows, _CONTEXTS),
            }
        )
        if len(labels := labels[(labels.activity != "") | (labels.context != "")]):
            write_table(person / "labels.csv", labels)
    return {
        "sensors": {sensor: {"kind": "epochs"} for sensor in _SENSORS},
        "people": {person.name: {"timezone": _TIMEZONE} for person in sorted(raw.iterdir())},
    }


def _first_that_holds(rows: pd.DataFrame, names: dict[str, list[str]]) -> np.ndarray:
    holds = [(rows[[f"label:{label}" for label in labels]] == 1).any(axis=1) for labels in names.values()]
    return np.select(holds, list(names), "")
