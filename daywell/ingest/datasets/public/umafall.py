"""The wrist accelerometer of UMAFall: falls acted by volunteers, and daily movements (Casilari et al. 2017)."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "UMAFall_Subject_*.csv"

_TIMEZONE = "Europe/Madrid"
_NAME = re.compile(r"UMAFall_(Subject_\d+)_(.+)_(\d{4}-\d\d-\d\d)_(\d\d)-(\d\d)-(\d\d)")
_PLACE = re.compile(r"^%[^;\n]*;\s*(\d+)\s*;\s*(\w+)", re.MULTILINE)
_ACCELEROMETER = "0"
_GROUPED = re.compile(r"(-?[1-9])(\d{0,2}(?:\.\d{3})+)")


@dataclass(frozen=True)
class Trial:
    person: str
    name: str
    """Such as ``Fall_forwardFall_1`` or ``ADL_Walking_2``."""
    start: pd.Timestamp
    placements: dict[str, pd.DataFrame]
    """``time, x, y, z`` in g, for each place on the body whose accelerometer has rows."""


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """A file for each trial, whose name says what was acted. There are no labels: falls are found without any."""
    for trial in map(read_trial, sorted(folder.glob(MARKER))):
        if "wrist" in trial.placements:
            name = f"{trial.start:%Y-%m-%dT%H-%M-%S}_{trial.name}.parquet"
            write_table(raw / trial.person / "wrist" / name, trial.placements["wrist"])
    return {"timezone": _TIMEZONE, "sensors": {"wrist": {"kind": "accelerometer", "unit": "g", "placement": "wrist"}}}


def read_trial(path: Path) -> Trial:
    if (named := _NAME.match(path.stem)) is None:
        raise ValueError(f"{path.name} does not name a subject, a movement and a time")
    person, name, day, *clock = named.groups()
    start, text = pd.Timestamp(f"{day} {':'.join(clock)}", tz=_TIMEZONE), path.read_text(encoding="latin-1")
    places = {sensor: place.lower() for sensor, place in _PLACE.findall(text)}
    rows: dict[str, list[list[float]]] = {"wrist": [], "waist": []}
    for cells in (line.strip().split(";") for line in text.splitlines() if line[:1].isdigit()):
        if cells[5] == _ACCELEROMETER and (place := places.get(cells[6], "")) in rows:
            rows[place].append([float(cells[0]), *map(_acceleration, cells[2:5])])
    tables = {place: pd.DataFrame(found, columns=["time", "x", "y", "z"]) for place, found in rows.items() if found}
    for table in tables.values():
        table["time"] = start + pd.to_timedelta(table.time, unit="ms")
    return Trial(person.lower().replace("_", ""), name, start, tables)


def _acceleration(cell: str) -> float:
    """Some files went through a spreadsheet, which turned 1.09375 into 109.375. No value reaches 10 g."""
    grouped = _GROUPED.fullmatch(cell)
    return float(f"{grouped[1]}.{grouped[2].replace('.', '')}" if grouped else cell)
