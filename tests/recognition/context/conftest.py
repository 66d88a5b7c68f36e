"""A simulated person who spends three minutes in each of three places, twice a day."""

import numpy as np
import pandas as pd
import pytest

from daywell.ingest.datasets.writing import signal_table, write_table
from tests.studies import make_study

SENSORS = {
    "wrist": {"kind": "accelerometer"},
    "ankle": {"kind": "accelerometer", "cost": 3},
    "phone": {"kind": "wifi"},
}
ROUTERS = {"home": "a", "gym": "b", "clinic": "c", "hotel": "z"}
# The wrist cannot tell stirring from rowing, and only the ankle tells cycling from sitting.
RHYTHMS = {"sitting": (0, 0), "walking": (1.8, 1.8), "stirring": (1, 0), "rowing": (1, 0), "cycling": (0, 1.2)}
VISITS = {
    "home": ["sitting", "walking", "stirring"],
    "gym": ["sitting", "cycling", "rowing"],
    "clinic": ["walking", "sitting", "walking"],
}


def write_day(study, day, visits, *, labelled):
    """Returns a row for each minute, with its middle as ``time``."""
    rng, time = np.random.default_rng(pd.Timestamp(day).day), np.arange(60 * 20)[:, None] / 20
    minutes = pd.DataFrame([(a, place) for place, done in visits for a in done], columns=["activity", "context"])
    minutes["start"] = pd.date_range(f"{day}T10:00Z", periods=len(minutes), freq="min")
    minutes["end"] = minutes.start + pd.Timedelta(minutes=1)
    for place, sensor in enumerate(("wrist", "ankle")):
        hertz = [RHYTHMS[activity][place] for activity in minutes.activity]
        values = np.concatenate([0.4 * bool(one) * np.sin(2 * np.pi * one * time + [0, 1, 2]) for one in hertz])
        values += rng.normal([0, 0, 1], 0.03, values.shape)
        write_table(study.raw / "ann" / sensor / f"{day}.parquet", signal_table(minutes.start[0], 20, values))
    scans = [
        (row.start + pd.Timedelta(seconds=second), f"{ROUTERS[row.context]}{n}", rng.normal(-50 - 10 * n, 3))
        for row in minutes.itertuples()
        for second in range(0, 60, 10)
        for n in range(3)
    ]
    write_table(study.raw / "ann" / "phone" / f"{day}.csv", pd.DataFrame(scans, columns=["time", "bssid", "rssi"]))
    if labelled:
        write_table(study.raw / "ann" / "labels.csv", minutes)
    return minutes.assign(time=minutes.start + pd.Timedelta(seconds=30))


@pytest.fixture(scope="session")
def make_ann():
    """Gives a study whose first day is labelled, and the truth of its second day."""

    def make(root, **params):
        study = make_study(root, SENSORS, timezone="UTC", **params)
        write_day(study, "2026-03-02", [*VISITS.items()] * 2, labelled=True)
        unseen = [*reversed(VISITS.items()), ("home", ["cycling"] * 2), ("hotel", ["sitting", "walking"])]
        return study, write_day(study, "2026-03-03", unseen, labelled=False)

    return make
