"""Weeks of wrist counts from people with depression, and from controls (Garcia-Ceja et al. 2018)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "control/control_*.csv"

_TIMEZONE = "Europe/Oslo"


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """The days on a shelf with which many recordings end are kept."""
    people = {}
    for path in sorted(folder.glob("con*/con*_*.csv")):
        rows = pd.read_csv(path)
        write_table(
            raw / path.stem / "wrist" / "counts.csv", pd.DataFrame({"time": rows.timestamp, "counts": rows.activity})
        )
        people[path.stem] = {"timezone": _TIMEZONE, "group": path.parent.name}
    return {"sensors": {"wrist": {"kind": "epochs", "placement": "wrist"}}, "people": people}
