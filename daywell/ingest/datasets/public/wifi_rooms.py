"""Wireless indoor localization: signal strengths of seven access points in four rooms (Bhatt 2017)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "wifi_localization.txt"

_FIRST_SCAN = pd.Timestamp("2017-01-02T09:00:00Z")
_STEP = pd.Timedelta(seconds=10)
_ACCESS_POINTS = [f"02:00:00:00:00:{number:02}" for number in range(1, 8)]


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """The set has neither clock nor addresses, so the scans are put ten seconds apart and the addresses made up."""
    rows = pd.read_csv(folder / MARKER, sep=r"\s+", names=[*_ACCESS_POINTS, "room"], dtype=int)
    rows["time"] = pd.date_range(_FIRST_SCAN, periods=len(rows), freq=_STEP)
    scans = rows.melt("time", _ACCESS_POINTS, "bssid", "rssi").sort_values(["time", "bssid"])
    write_table(raw / "office" / "wifi" / "scans.csv", scans)
    labels = {"start": rows.time, "end": rows.time + _STEP, "activity": "", "context": "room" + rows.room.astype(str)}
    write_table(raw / "office" / "labels.csv", pd.DataFrame(labels))
    return {"sensors": {"wifi": {"kind": "wifi"}}}
