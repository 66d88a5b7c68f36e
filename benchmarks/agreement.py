"""Wear and intensity on a real afternoon, beside scikit-digital-health with the same cut points."""

import tempfile
from pathlib import Path

import pandas as pd

import daywell
from benchmarks import measuring
from daywell.measures.motion import ENMO_CUT_POINTS_MG
from tests.public_data import unpack

MEASURES = [f"{name}_minutes" for name in ("wear", "sedentary", "light", "moderate", "vigorous")]


def main():
    with tempfile.TemporaryDirectory() as scratch:
        path = unpack("ordinary-day", Path(scratch)) / "wrist.bin"
        daily = daywell.daily_measures(path, placement="wrist", params={"wellness": {"min_wear_hours": 0}})
        minutes = {"daywell": daily.groupby("measure").value.sum().reindex(MEASURES).tolist()}
        if measuring.PEERS.exists():
            script, cuts = Path(__file__).with_name("peers") / "intensity.py", map(str, ENMO_CUT_POINTS_MG["wrist"])
            found = measuring.measure(measuring.PEERS, script, path, *cuts).result
            minutes |= {f"scikit-digital-health, epochs of {epoch}": values for epoch, values in found.items()}
        else:
            print(measuring.NO_PEERS)
    print(pd.DataFrame(minutes, MEASURES).round().T.to_string())
