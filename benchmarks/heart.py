"""R peaks and the wrist pulse against the marks of wrist-ppg, and the time that a day of ECG takes."""

import subprocess
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import PEERS
from daywell.core.clock import SECOND
from daywell.core.kinds import STANDARD_GRAVITY
from daywell.recognition.heart.blind_period import count_pulse
from daywell.recognition.heart.ecg import find_r_peaks
from daywell.recognition.heart.pulse import track_pulse
from daywell.recognition.heart.wrist import RATE_HZ, windowed, wrist_stretches
from tests.public_data import unpack
from tests.recognition.heart.signals import recording, treadmill, true_bpm
from tests.studies import imported_study

RATE = 256
NEUROKIT = """
import sys, time, neurokit2 as nk, numpy as np
found = {}
for name, ecg in np.load(sys.argv[1]).items():
    start = time.process_time()
    found[name] = nk.ecg_peaks(nk.ecg_clean(ecg, 256), 256)[1]["ECG_R_Peaks"]
    found[name + " seconds"] = time.process_time() - start
np.savez(sys.argv[2], **found)
"""


def marked_beats(source, name):
    """In seconds from the start of the record."""
    lines = [line.split() for line in next(source.rglob(f"{name}.txt")).read_text().splitlines()]
    return np.array([int(line[1]) for line in lines if line[2] == "N"]) / RATE


def f1(found, marked):
    """Beats are far more than 100 ms apart, so none can match two."""
    hits = (np.abs(found[:, None] - marked).min(axis=0) <= 0.05).sum()
    return 2 * hits / (len(found) + len(marked))


def leave_one_out(scores, best):
    """Each record's score under the setting that does best on the others. ``scores`` is settings × records."""
    chosen = {name: best(scores.drop(columns=name).mean(axis=1)) for name in scores}
    return pd.Series({name: scores[name][setting] for name, setting in chosen.items()})


def r_peaks(ecgs, marks, scratch):
    def scores(**settings):
        return {name: f1(find_r_peaks(ecg, **settings).time / SECOND, marks[name]) for name, ecg in ecgs.items()}

    grid = pd.DataFrame([scores(threshold=a, steadiness=b) for a, b in product((0.25, 0.35, 0.45), (0.5, 1.0, 2.0))])
    table = pd.DataFrame({"default": scores(), "record left out": leave_one_out(grid, pd.Series.idxmax)})
    signals = {name: ecg.channels["value"] for name, ecg in ecgs.items()}
    day = recording("ecg", np.resize(np.concatenate(list(signals.values())), 86400 * RATE), RATE)
    start = time.process_time()
    find_r_peaks(day)
    print(f"a day of ECG at {RATE} Hz: {time.process_time() - start:.1f} s")
    if PEERS.exists():
        np.savez(scratch / "ecg.npz", **signals, day=day.channels["value"])
        subprocess.run([PEERS, "-c", NEUROKIT, scratch / "ecg.npz", scratch / "peaks.npz"], check=True)
        theirs = np.load(scratch / "peaks.npz")
        table["NeuroKit2"] = {name: f1(theirs[name] / RATE, marks[name]) for name in ecgs}
        print(f"the same by NeuroKit2: {theirs['day seconds']:.1f} s")
    else:
        print("NeuroKit2 is left out. To compare with it, run: make peers")
    table.loc["mean F1"] = table.mean()
    print(table.round(3).to_string())


def largest_peak(wrist):
    bpm = np.arange(32, 221)
    return (bpm[np.abs(np.fft.rfft(windowed(wrist.pulse), 60 * RATE_HZ))[:, bpm].argmax(axis=1)],)


def pulse(wrists, marks):
    truth = {name: true_bpm(marks[name], wrist.starts / SECOND) for name, wrist in wrists.items()}

    def errors(method, **settings):
        return {name: np.nanmean(np.abs(method(wrist, **settings)[0] - truth[name])) for name, wrist in wrists.items()}

    grid = pd.DataFrame([errors(track_pulse, context_s=a, prior_width=b) for a, b in product((8, 12, 20), (0.8, 1.5))])
    table = pd.DataFrame(
        {
            "default": errors(track_pulse),
            "record left out": leave_one_out(grid, pd.Series.idxmin),
            "blind period": errors(count_pulse),
            "largest peak": errors(largest_peak),
        }
    )
    weights = [np.isfinite(truth[name]).sum() for name in table.index]
    table.loc["error over all windows, bpm"] = np.average(table, axis=0, weights=weights)
    print(table.round(1).to_string())
    bpm, quality = np.hstack([track_pulse(wrist) for wrist in wrists.values()])
    error = pd.Series(np.abs(bpm - np.concatenate(list(truth.values()))))
    print(error.groupby(pd.cut(quality, [0, 0.2, 0.5, 0.8, 1])).agg(["count", "mean"]).rename_axis("quality").round(1))


def simulated_treadmill(seed, rate_hz=125):
    beats, ppg, axes = treadmill(300, rate_hz, seed=seed)
    (wrist,) = wrist_stretches(recording("ppg", ppg, rate_hz), recording("accelerometer", axes, rate_hz), 0)
    return np.abs(track_pulse(wrist)[0] - true_bpm(beats, wrist.starts / SECOND)).mean()


def main():
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        source = unpack("wrist-ppg", scratch)
        raw = imported_study(scratch / "study", "wrist-ppg", source).raw

        def load(sensor, kind, scale=1):
            return {
                path.stem: recording(kind, pd.read_parquet(path).drop(columns="time").to_numpy().T / scale, RATE)
                for path in sorted(raw.glob(f"*/{sensor}/*"))
            }

        ecgs, motions = load("ecg", "ecg"), load("wrist", "accelerometer", STANDARD_GRAVITY)
        marks = {name: marked_beats(source, name) for name in ecgs}
        r_peaks(ecgs, marks, scratch)
        pulse({name: next(wrist_stretches(ppg, motions[name], 0)) for name, ppg in load("ppg", "ppg").items()}, marks)
    print(f"simulated treadmill, 12 runs: {np.mean(list(map(simulated_treadmill, range(12)))):.1f} bpm")
