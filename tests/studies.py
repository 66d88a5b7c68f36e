"""Small studies for tests and benchmarks."""

import shutil

import numpy as np
import pandas as pd

from daywell import Study
from daywell.ingest.datasets import import_dataset
from daywell.ingest.datasets.writing import signal_table, write_table
from daywell.params.file import update_params
from daywell.scaffold import write_scaffold
from daywell.storage.tables import TABLES

WRIST = {"wrist": {"kind": "accelerometer"}}
RING = {"ring": {"kind": "daily"}}
_RHYTHMS = {"sitting": (0.3, 0.01), "walking": (1.8, 0.3), "running": (2.8, 0.9)}


def make_study(root, sensors=WRIST, **params):
    write_scaffold(root)
    update_params(root / "params.yaml", {"sensors": sensors, **params})
    return Study.open(root)


def imported_study(root, name, source, **params):
    write_scaffold(root)
    import_dataset(name, source, root)
    update_params(root / "params.yaml", params)
    return Study.open(root)


def write_session(study, person, start, *, labelled=True, sensor="wrist", seed=0, seconds=60):
    """Sitting, walking and running at 25 Hz, one after the other. Returns the file."""
    rng, start, time = np.random.default_rng(seed), pd.Timestamp(start), np.arange(seconds * 25)[:, None] / 25
    parts = [size * np.sin(2 * np.pi * rhythm * time + [0, 1, 2]) for rhythm, size in _RHYTHMS.values()]
    values = np.concatenate(parts) + rng.normal([0, 0, 1], 0.02, (len(parts) * len(time), 3))
    path = study.raw / person / sensor / f"{start:%Y%m%d-%H%M}.csv"
    write_table(path, signal_table(start, 25, values.round(4)))
    if labelled:
        edges = pd.date_range(start, periods=len(parts) + 1, freq=f"{seconds}s")
        rows = pd.DataFrame({"start": edges[:-1], "end": edges[1:], "activity": list(_RHYTHMS)})
        labels = study.raw / person / "labels.csv"
        rows.to_csv(labels, mode="a", header=not labels.exists(), index=False)
    return path


def modification_times(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def write_nights(study, person, first, days, *, seed=0, resting_hr=60, name="nights.csv"):
    """A ``ring`` sensor's daily table. Returns the file."""
    rng, path = np.random.default_rng(seed), study.raw / person / "ring" / name
    rows = {"resting_hr": rng.normal(resting_hr, 1.5, days), "hrv_rmssd": rng.normal(45, 4, days)}
    write_table(path, pd.DataFrame({"date": pd.date_range(first, periods=days).date, **rows}).round(1))
    return path


def copy_study(study, root):
    return Study.open(shutil.copytree(study.root, root))


def assert_same_tables(study, other):
    """All but the versions, which count the runs that it took to get there."""
    for name in TABLES:
        left, right = (
            one.table(name).drop(columns=["data_version", "model_version"], errors="ignore") for one in (study, other)
        )
        pd.testing.assert_frame_equal(left, right, obj=name)
