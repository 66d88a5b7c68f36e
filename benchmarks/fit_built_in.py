"""Trains the built-in model's network, and writes the weights that daywell ships."""

import json
import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from benchmarks.worn_sets import READERS, STREAM, evenly, session, windows_of
from daywell.recognition.activity.built_in.gait import GAITS, WEIGHTS_FILE, body_part, gait_inputs, standardised
from tests.public_data import unpack

TRAINING_SETS = ("wisdm", "daily-sports", "hapt")
"""Those under CC BY 4.0. The others only judge."""

_COPIES = 8
_WINDOWS_OF_A_KIND = 7000


def altered(worn, rng):
    """As if somebody slower or gentler had worn another device: its pace, strength, smoothness, rate and noise."""
    slow = gaussian_filter1d(worn.values, worn.rate_hz, axis=0)
    quick = gaussian_filter1d(worn.values - slow, worn.rate_hz * rng.choice([1e-3, 1e-3, 0.02, 0.04]), axis=0)
    pace = rng.uniform(0.75, 1.15)
    strength = pace * rng.uniform(0.55, 1.3)
    values = slow + quick * np.where(worn.activity == "running", max(strength, 0.7), strength)[:, None]
    pace = np.where(worn.activity == "running", 1 + (pace - 1) / 2, pace)
    seconds, rate_hz = np.cumsum(1 / pace) / worn.rate_hz, rng.choice([12.5, 20, 25, 50])
    values = evenly(seconds, values, rate_hz) * rng.uniform(0.96, 1.04)
    activity = worn.activity[np.searchsorted(seconds[:-1], seconds[0] + np.arange(len(values)) / rate_hz)]
    noise = rng.normal(0, rng.choice([0, 0.004, 0.015]), values.shape)
    return worn._replace(rate_hz=rate_hz, values=values + noise, activity=activity)


def simulated_rhythms(seed=0):
    """Steady oscillations, which no set holds: a bounce at the rate of steps, and the faster shaking of a machine."""
    rng, seconds = np.random.default_rng(seed), np.arange(15 * 50)[:, None] / 50
    kinds = {"walking": ((1.6, 2.2), (0.18, 0.4)), "running": ((2.6, 3.1), (0.7, 1.2)), "other": ((5.5, 9), (0.05, 2))}
    for placement in ("wrist", "waist", "thigh"):
        trials = []
        for name, (rates_hz, sizes_g) in [*kinds.items()] * 12:
            wave = np.sin(2 * np.pi * rng.uniform(*rates_hz) * seconds + rng.uniform(0, 2 * np.pi, 3))
            trials.append((wave * rng.uniform(*sizes_g) * [*rng.uniform(0.3, 1.3, 2), 1] + [0, 0, 1], name))
        yield session("", placement, 50, trials)


def examples(sessions, seed=0):
    """The inputs, gait and placement of the labelled windows of each session and of altered copies of it."""
    rng, found = np.random.default_rng(seed), []
    for worn in sessions:
        for copy in range(_COPIES):
            if copy:
                windows = windows_of(altered(worn, rng), rng.choice([2, 2.56, 2.56, 4, 6.72]), rng.choice([0, 0.5]))
            else:
                windows = windows_of(worn)
            present, inputs = gait_inputs(windows, STREAM)
            names = windows.activity.to_numpy(str)[present]
            gait = (names == "walking") + 2 * (names == "running")
            found.append((inputs[names != ""], gait[names != ""], np.full((names != "").sum(), worn.placement)))
    return [np.concatenate(part) for part in zip(*found, strict=True)]


def training_examples(scratch):
    real = {name: examples(READERS[name](unpack(name, scratch))) for name in TRAINING_SETS}
    return real | {"simulated": examples(simulated_rhythms())}


def fit(sets, seed=0):
    """From the ``examples`` of some sets. Each gait at each placement of each set counts about the same.

    A fifth of the windows hide their placement, for sensors that name none. A tenth are given another, since a hand in
    a pocket moves as the trunk does, and only the wrist was recorded doing chores.
    """
    rng, chosen = np.random.default_rng(seed), []
    for inputs, gait, placement in sets:
        for place, code in sorted(set(zip(placement, gait, strict=True))):
            rows = np.flatnonzero((placement == place) & (gait == code))
            most = min(_WINDOWS_OF_A_KIND * (4 if code == 0 and len(rows) > 50_000 else 1), len(rows))
            rows = rng.choice(rows, most, replace=False)
            chosen.append((inputs[rows], gait[rows], placement[rows]))
    inputs, gait, placement = map(np.concatenate, zip(*chosen, strict=True))
    draw = rng.random(len(gait))
    placement = np.where(draw < 0.2, "", np.where(draw < 0.3, rng.permutation(placement), placement))
    weights = {"mean": inputs.mean(axis=0), "scale": inputs.std(axis=0)}
    values = standardised(inputs, weights) + rng.normal(0, 0.3, inputs.shape)
    values = np.hstack([values, list(map(body_part, placement))], dtype=np.float32)
    network = MLPClassifier((64,), alpha=0.03, batch_size=256, learning_rate_init=0.002, max_iter=20, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit(values, gait)
    assert len(network.classes_) == len(GAITS)
    layers = zip(("hidden", "output", "hidden_bias", "output_bias"), network.coefs_ + network.intercepts_, strict=True)
    return weights | dict(layers)


def write(weights):
    lines = (f'"{name}":{json.dumps(each.astype(float).round(3).tolist())}' for name, each in weights.items())
    WEIGHTS_FILE.write_text("{\n" + ",\n".join(lines).replace(" ", "") + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write(fit(training_examples(Path(scratch)).values()))
