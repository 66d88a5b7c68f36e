"""Small studies for tests and benchmarks, and the flows' first steps without a Prefect server."""

import numpy as np
import pandas as pd

from daywell import Study
from daywell.datasets import import_dataset
from daywell.datasets.writing import signal_table, write_table
from daywell.params.file import update_params
from daywell.scaffold import write_scaffold
from daywell.steps.reading import read_files
from daywell.steps.windows import extract_features, label_windows

WRIST = {"wrist": {"kind": "accelerometer"}}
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


def prepare(study):
    """Read, validate, window and label, with the real gate."""
    from daywell.tasks.gate import validate_files
    from daywell.tasks.run import Run

    for person in study.people():
        read_files(study, person)
    validate_files.fn(Run(study, "unversioned"))
    for person in study.people():
        extract_features(study, person)
        label_windows(study, person)
    return study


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
