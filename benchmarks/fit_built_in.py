"""Trains the built-in model's network, and writes the weights that daywell ships."""

import json
import tempfile
from pathlib import Path

import numpy as np
from sklearn.neural_network import MLPClassifier

from benchmarks.augmenting import SESSION_S, altered_session, stretches
from benchmarks.worn_sets import READERS, STREAM, session, windows_of
from daywell.recognition.activity.built_in.gait import GAITS, WEIGHTS_FILE, body_part, gait_inputs, standardised
from tests.public_data import unpack

_HOURS = {
    "wisdm": {"wrist": 52},
    "daily-sports": {"wrist": 8, "chest": 8, "thigh": 16},
    "hapt": {"waist": 10},
    "wrist-steps": {"wrist": 4},
}
"""Of altered sessions, for each placement of the sets under CC BY 4.0 or MIT. The other sets only judge."""
TRAINING_SETS = tuple(_HOURS)
KEPT_BACK = ("0_HughB-drive-a3-b136", "0_HughB-work-0", "3058")
"""Of ``wrist-steps``: a drive, desk work, and a walk whose stops are not marked."""

_EPOCHS = 16
_NO_PLACEMENT = 0.15
"""The share of windows that hide their placement, for sensors that name none."""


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


def training_sessions(sets, rng):
    """Altered sessions of the sets that may be trained on, the real ones of ``wisdm``, and simulated rhythms."""
    pools = {
        (name, placement): stretches(
            worn for worn in sets[name] if worn.placement == placement and worn.person not in KEPT_BACK
        )
        for name in TRAINING_SETS
        if name in sets
        for placement in _HOURS[name]
    }
    chores = stretches(sets.get("wisdm", []))["other"]
    trunk_walks = [walk for (_, place), own in pools.items() if place in ("waist", "chest") for walk in own["walking"]]
    for (name, placement), own in pools.items():
        for _ in range(_HOURS[name][placement] * 3600 // SESSION_S):
            yield altered_session(own, placement, chores, trunk_walks, rng)
    yield from sets.get("wisdm", [])
    for seed in range(6):
        yield from simulated_rhythms(seed)


def examples(sessions, rng):
    """The inputs, gait and part of the body of each labelled window. Windows are of any usual length."""
    found = []
    for worn in sessions:
        windows = windows_of(worn, rng.choice([2, 2.56, 2.56, 2.56, 4, 6.72]), rng.choice([0, 0.5, 0.5]))
        present, inputs = gait_inputs(windows, STREAM)
        names = windows.activity.to_numpy(str)[present]
        parts = np.outer(rng.random(len(names)) > _NO_PLACEMENT, body_part(worn.placement)).astype(np.float32)
        found.append([each[names != ""] for each in (inputs, (names == "walking") + 2 * (names == "running"), parts)])
    return map(np.concatenate, zip(*found, strict=True))


def fit(sets, seed=0):
    """From the sessions of each set. Weights are the mean over the later epochs, which varies less with the seed."""
    rng, epochs = np.random.default_rng(seed), []
    inputs, gait, parts = examples(training_sessions(sets, rng), rng)
    weights = {"mean": inputs.mean(axis=0), "scale": inputs.std(axis=0)}
    values = standardised(inputs, weights)
    network = MLPClassifier((64,), alpha=0.03, batch_size=256, learning_rate_init=0.002, random_state=seed)
    for _ in range(_EPOCHS):
        noisy = values + 0.3 * rng.standard_normal(values.shape, np.float32)
        network.partial_fit(np.hstack([noisy, parts]), gait, classes=range(len(GAITS)))
        epochs.append([layer.copy() for layer in network.coefs_ + network.intercepts_])
    layers = (np.mean(layer, axis=0) for layer in zip(*epochs[_EPOCHS // 2 :], strict=True))
    return weights | dict(zip(("hidden", "output", "hidden_bias", "output_bias"), layers, strict=True))


def write(weights):
    lines = (f'"{name}":{json.dumps(each.astype(float).round(3).tolist())}' for name, each in weights.items())
    WEIGHTS_FILE.write_text("{\n" + ",\n".join(lines).replace(" ", "") + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write(fit({name: list(READERS[name](unpack(name, Path(scratch)))) for name in TRAINING_SETS}))
