"""The public recordings of one worn accelerometer, with their activities in the built-in model's words."""

import re
from typing import NamedTuple

import edfio
import numpy as np
import pandas as pd

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid
from daywell.ingest.datasets.public.umafall import _acceleration
from daywell.ingest.datasets.public.wrist_steps import read_recording, recordings
from daywell.recognition.activity.built_in.placements import placement_of
from daywell.recognition.features.table import align, signal_features

G = 9.80665
STREAM = "worn"


class Session(NamedTuple):
    person: str
    placement: str
    rate_hz: float
    values: np.ndarray
    """samples × axes, in g"""
    activity: np.ndarray
    """Of each sample, or ``""``."""


def session(person, placement, rate_hz, trials):
    """From (values, activity) pairs, end to end."""
    values, names = zip(*trials, strict=True)
    return Session(person, placement, rate_hz, np.concatenate(values), np.repeat(names, list(map(len, values))))


def evenly(seconds, values, rate_hz):
    wanted = np.arange(seconds[0], seconds[-1], 1 / rate_hz)
    return np.column_stack([np.interp(wanted, seconds, axis) for axis in np.asarray(values, float).T])


def windows_of(worn, window_length_s=2.56, overlap=0.5, sets=("invariant", "posture")):
    """The window table, with the ``activity`` of each window that has just one."""
    time = (np.arange(len(worn.values)) * (SECOND / worn.rate_hz)).astype(np.int64)
    recording = Recording("accelerometer", time, dict(zip("xyz", worn.values.T.astype(np.float32), strict=True)))
    grid = Grid.of(0, window_length_s=window_length_s, overlap=overlap)
    features = signal_features(STREAM, recording, grid, sets)
    first, last = (worn.activity[np.searchsorted(time[:-1], features.index + after)] for after in (0, grid.length))
    return align([features], grid.length).copy().assign(activity=np.where(first == last, first, ""))


def hapt(folder):
    names = ["", *["walking"] * 3, "sitting", "standing", "lying", *["transition"] * 6]
    labels = np.loadtxt(next(folder.rglob("labels.txt")), int)
    for path in sorted(folder.rglob("acc_exp*.txt")):
        number, person = re.findall(r"\d+", path.name)
        values = pd.read_csv(path, sep=r"\s+", header=None).to_numpy()
        codes = np.zeros(len(values), int)
        for _, _, code, first, last in labels[labels[:, 0] == int(number)]:
            codes[first - 1 : last] = code
        yield Session(person, "waist", 50, values, np.array(names)[codes])


def daily_sports(folder):
    names = {1: "sitting", 2: "standing", 3: "lying", 7: "standing", 12: "running"}
    names |= dict.fromkeys((9, 10, 11), "walking")
    for person in sorted({path.name for path in folder.glob("**/a01/p*")}):
        trials = [
            (np.concatenate([np.loadtxt(file, delimiter=",") for file in files]) / G, name)
            for number, name in names.items()
            if (files := sorted(folder.glob(f"**/a{number:02}/{person}/s*.txt")))
        ]
        for placement, first in (("chest", 0), ("wrist", 9), ("wrist", 18), ("thigh", 27), ("thigh", 36)):
            yield session(person, placement, 25, [(values[:, first : first + 3], name) for values, name in trials])


def wisdm(folder):
    names = {"A": "walking", "B": "running", "C": "walking", "D": "sitting", "E": "standing"}
    for path in sorted(folder.rglob("data_*_accel_watch.txt")):
        rows = pd.read_csv(path, header=None, comment=";")
        trials = [
            (evenly((trial[2].to_numpy() - trial[2].min()) / SECOND, trial[[3, 4, 5]], 20) / G, names.get(key, "other"))
            for key, trial in rows.sort_values(2).groupby(1)
        ]
        yield session(str(rows[0][0]), "wrist", 20, trials)


def wrist_ppg(folder):
    for path in sorted(folder.rglob("s*.edf")):
        person, _, exercise = path.stem.partition("_")
        axes = [signal for signal in edfio.read_edf(path).signals if signal.label.startswith("wrist_low_noise")]
        real = np.any([axis.digital != axis.digital_min for axis in axes], axis=0)
        values = np.column_stack([axis.data[real] for axis in axes]) / G
        name = {"walk": "walking", "run": "running"}.get(exercise, "other")
        yield session(person, "wrist", axes[0].sampling_frequency, [(values, name)])


def wrist_steps(folder):
    """Each recording is named for its count of steps, and stands for a person."""
    for path in recordings(folder):
        rows = read_recording(path)
        values = evenly((rows.time - rows.time.iloc[0]).dt.total_seconds().to_numpy(), rows[list("xyz")], 12.5)
        yield session(path.stem, "wrist", 12.5, [(values, "other" if path.stem[0] == "0" else "walking")])


def weda_fall(folder):
    """The daily activities. Each is a trial of some seconds, whose samples are stamped in bursts."""
    names = {"D01": "walking", "D02": "running", "D03": "walking"}
    for path in sorted(folder.glob("50Hz/D*/*_accel.csv")):
        rows = pd.read_csv(path).to_numpy()
        trial = (rows[:, 1:] / G, names.get(path.parent.name, "other"))
        yield session(path.name[:3], "wrist", len(rows) / np.ptp(rows[:, 0]), [trial])


def umafall(folder):
    """The daily movements: trials of 15 s, which begin and end standing still."""
    names = dict.fromkeys(("Walking", "GoUpstairs", "GoDownstairs"), "walking") | {"Jogging": "running"}
    for path in sorted(folder.glob("*_ADL_*.csv")):
        _, _, person, _, movement, *_ = path.name.split("_")
        text = path.read_text(encoding="latin-1")
        rows = [line.split(";") for line in text.splitlines() if line[:1].isdigit()]
        for sensor, place in re.findall(r"^%[^;\n]*;\s*(\d+)\s*;\s*(\w+)", text, re.MULTILINE):
            if own := [row for row in rows if row[5] == "0" and row[6].strip() == sensor]:
                seconds = np.array([float(row[0]) for row in own]) / 1000
                # A spreadsheet turned the phone's tiniest values into the likes of -6,10E+10.
                cells = [[0 if "," in cell else _acceleration(cell) for cell in row[2:5]] for row in own]
                values = evenly(seconds, cells, 20)
                placement = placement_of(place.replace("POCKET", " pocket"))
                yield session(person, placement, 20, [(values, names.get(movement, "other"))])


READERS = {
    read.__name__.replace("_", "-"): read
    for read in (hapt, daily_sports, wisdm, wrist_steps, wrist_ppg, weda_fall, umafall)
}
