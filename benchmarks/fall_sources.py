"""The real recordings that the fall detector learns from and is judged on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND, instants
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.bursts import spread_bursts
from daywell.ingest.datasets.public import umafall, wisdm
from daywell.ingest.readers import read
from daywell.ingest.readers.request import Notes, ReadOptions

_G = 9.80665


class Trial(NamedTuple):
    source: str
    person: str
    name: str
    fell: bool
    acceleration: Recording


def _recording(seconds, values):
    time = np.rint(np.asarray(seconds, float) * SECOND).astype(np.int64)
    return Recording("accelerometer", time, dict(zip("xyz", np.asarray(values, np.float32).T, strict=True)))


def umafall_trials(folder, placement="wrist") -> Iterator[Trial]:
    for trial in map(umafall.read_trial, sorted(folder.rglob(umafall.MARKER))):
        if (rows := trial.placements.get(placement)) is not None:
            signal = Recording(
                "accelerometer", instants(rows.time), {axis: rows[axis].to_numpy("f4") for axis in "xyz"}
            )
            yield Trial("umafall", trial.person, trial.name, trial.name.startswith("Fall"), signal)


def _weda_fall(folder):
    """With the watch's own stamps, spread as the readers do. People from U21 on are over 75, and did not fall."""
    for path in sorted(folder.glob("50Hz/*/*_accel.csv")):
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        signal, name = _recording(rows[:, 0], rows[:, 1:] / _G), path.parent.name
        signal = Recording(signal.kind, spread_bursts(signal.time), signal.channels)
        yield Trial("weda-fall", path.name[:3], name, name.startswith("F"), signal)


def _ordinary_day(folder):
    """One person, so each hour stands in for a person when some are left out."""
    chunks = read(folder / "wrist.bin", ReadOptions(kind="accelerometer"), Notes())
    whole = concatenate([chunk for chunk in chunks if chunk.kind == "accelerometer"])
    for hour, start in enumerate(range(whole.time[0], whole.time[-1] - 60 * SECOND, 3600 * SECOND)):
        yield Trial("ordinary-day", f"hour {hour + 1}", "", False, whole.between(start, start + 3600 * SECOND))


def _wisdm(folder):
    for path in sorted(folder.rglob(wisdm.MARKER)):
        rows = pd.read_csv(path, names=["subject", "code", "clock", "x", "y", "z"], comment=";")
        for code, trial in rows.groupby("code"):
            trial = trial.sort_values("clock").drop_duplicates("clock")
            signal = _recording((trial.clock - trial.clock.iloc[0]) / SECOND, trial[list("xyz")] / _G)
            yield Trial("wisdm", path.name.split("_")[1], code, False, signal)


def _sleep_lab(folder):
    """Runs of equal samples at 100 Hz, with 32 steps to a g."""
    for path in sorted(folder.glob("data/p[0-9]*.npy")):
        runs = np.load(path)
        values = np.repeat((np.stack([runs[axis] for axis in "xyz"], 1).astype("f4") - 128) / 32, runs["d"], axis=0)
        yield Trial("sleep-lab", path.stem, "", False, _recording(np.arange(len(values)) / 100, values))


def _wrist_steps(folder):
    for path in sorted(folder.rglob("*.csv")):
        rows = pd.read_csv(path, usecols=range(4), on_bad_lines="skip").apply(pd.to_numeric, errors="coerce")
        rows = rows.dropna().to_numpy()
        rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
        yield Trial("wrist-steps", path.stem, "", False, _recording(rows[:, 0] / 1000, rows[:, 1:] / 8192))


WRIST_SOURCES = {
    "umafall": umafall_trials,
    "weda-fall": _weda_fall,
    "ordinary-day": _ordinary_day,
    "wisdm": _wisdm,
    "sleep-lab": _sleep_lab,
    "wrist-steps": _wrist_steps,
}
