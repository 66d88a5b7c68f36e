"""Balance evaluations on a force plate (Santos and Duarte 2016)."""

from pathlib import Path
from typing import Any

import pandas as pd

from daywell.ingest.datasets.writing import write_table

MARKER = "BDS[0-9]*.txt"

_TRIAL = pd.Timedelta(minutes=2)


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """The set dates each session, not each trial, so trials follow at two minutes. A person's group is their age's."""
    tables = sorted([*folder.glob("BDSinfo*.txt"), *folder.parent.glob("BDSinfo*.txt")])
    if not tables:
        raise FileNotFoundError("BDSinfo.txt is missing")
    trials, people = pd.read_csv(tables[0], sep="\t", encoding_errors="replace"), {}
    for subject, rows in trials.groupby("Subject"):
        person = f"subject{subject:03}"
        for number, trial in enumerate(rows.itertuples()):
            if (path := folder / f"{trial.Trial}.txt").exists():
                samples = pd.read_csv(path, sep="\t")
                start = pd.to_datetime(trial.Date, utc=True) + number * _TRIAL
                time = start + pd.to_timedelta((samples["Time[s]"] * 1e6).round(), unit="us")
                table = pd.DataFrame({"time": time, "x": samples["COPx[cm]"], "y": samples["COPy[cm]"]})
                write_table(raw / person / "plate" / f"{trial.Trial}.parquet", table)
                people[person] = {"group": trial.AgeGroup.lower()}
    return {"sensors": {"plate": {"kind": "force_plate", "unit": "cm"}}, "people": people}
