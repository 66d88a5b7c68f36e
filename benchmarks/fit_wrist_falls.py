"""Fits the wrist's fall detector on every real source. ``python -m benchmarks.fit_wrist_falls`` rewrites its file."""

import json
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.ensemble import GradientBoostingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler

from benchmarks.fall_sources import WRIST_SOURCES
from daywell.core.clock import HOUR, SECOND
from daywell.recognition.emergencies.falls import spike_falls
from daywell.recognition.emergencies.impacts import AFTER_S, BEFORE_S, spikes
from daywell.recognition.emergencies.shapes import RATE_HZ, could_be_falls, shape, surroundings
from daywell.recognition.emergencies.wrist_model import MODEL_FILE
from tests.public_data import unpack

AS_RECORDED = "as recorded"

EVEN_STAMPS = "even stamps"
"""A way to read ``weda-fall`` that is judged, and never fitted on."""

_AFTERMATH = [
    "jerk, 2.5 to 6 s",
    "unrest, 2.5 to 6 s",
    "turning, 2.5 to 6 s",
    "peak, 1 to 6 s",
    "turn, landing to after",
]
_IMPACT = BEFORE_S * RATE_HZ
_DEPTH = 4
_SOURCE_WEIGHTS = {"umafall": 2, "ordinary-day": 2}
"""These two are small beside the others of their kind."""


def _clipped(signal, range_g):
    return replace(signal, channels={axis: values.clip(-range_g, range_g) for axis, values in signal.channels.items()})


def _sampled(signal, rate_hz):
    """With no filter, as a cheap device samples."""
    steps = np.diff(signal.time)
    time = np.arange(signal.time[0], signal.time[-1], round(SECOND / rate_hz))
    time = time[steps[np.searchsorted(signal.time, time, "right") - 1] < SECOND]
    old, new = signal.time - time[0], time - time[0]
    channels = {axis: np.interp(new, old, values).astype("f4") for axis, values in signal.channels.items()}
    return replace(signal, time=time, channels=channels)


DEVICES = {
    AS_RECORDED: lambda signal: signal,
    "20 Hz, ±4 g": lambda signal: _clipped(_sampled(signal, 20), 4),
    "±2 g": lambda signal: _clipped(signal, 2),
    "12.5 Hz": lambda signal: _sampled(signal, 12.5),
}


def _evenly_stamped(signal):
    return replace(signal, time=signal.time[0] + np.linspace(0, np.ptp(signal.time), len(signal)).astype(np.int64))


def _eventful(night):
    """Only the rows around its spikes, which spares resampling hours of stillness."""
    kept = np.zeros(len(night), bool)
    for row in spikes(night, threshold_g=1.5):
        kept[max(0, row - 1500) : row + 1500] = True
    return night[kept] if kept.any() else night


def gather(trials):
    """A table of the trials, a table of their impacts as each of ``DEVICES`` would see them, and those windows."""
    described, impacts, windows = [], [], []
    for number, (*facts, whole) in enumerate(trials):
        steps, signal = np.diff(whole.time), _eventful(whole) if len(whole) > 10**6 else whole
        described.append((*facts, steps[steps < SECOND].sum() / HOUR, len(spike_falls(signal))))
        for device, seen_by in (DEVICES | ({EVEN_STAMPS: _evenly_stamped} if facts[0] == "weda-fall" else {})).items():
            if len(found := surroundings(seen_by(signal))[1]):
                strength = np.linalg.norm(found[..., _IMPACT - 15 : _IMPACT + 16].std(axis=2), axis=1)
                impacts += [(number, device, place == strength.argmax()) for place in range(len(found))]
                windows.append(found)
    table = pd.DataFrame(described, columns=["source", "person", "name", "fell", "hours", "spikes"])
    impacts = pd.DataFrame(impacts, columns=["trial", "device", "hardest"]).join(table, on="trial")
    return table, impacts, np.concatenate(windows)


def gather_all(scratch):
    return gather(trial for name, trials in WRIST_SOURCES.items() for trial in trials(unpack(name, scratch)))


def _varied(windows, rng, hardness=(-0.25, 0.25)):
    """Somewhat faster or slower, earlier or later, and harder or softer."""
    count, last = len(windows), windows.shape[2] - 1
    places = (np.arange(last + 1) - _IMPACT) * rng.uniform(0.8, 1.25, (count, 1)) + rng.normal(_IMPACT, 2, (count, 1))
    moved = np.take_along_axis(windows, np.rint(places.clip(0, last)).astype(int)[:, None], axis=2)
    return moved * (np.linalg.norm(moved, axis=1, keepdims=True) + 1e-6) ** rng.uniform(*hardness, (count, 1, 1))


def _stiff_falls(rng, count=150):
    """Simulated: a walk, a drop, one hard impact and no movement after, as when someone faints onto a hard floor.

    Volunteers fall onto mattresses and bounce, so without these a fall with no rebound would pass for a knock.
    """

    def drawn(low, high):
        return rng.uniform(low, high, (count, 1, 1))

    seconds = np.arange(-_IMPACT, AFTER_S * RATE_HZ + 1) / RATE_HZ
    start, width = -drawn(0.4, 0.75), drawn(0.04, 0.12)
    angle = drawn(0.8, 2) * ((seconds - start) / drawn(0.4, 0.8)).clip(0, 1) ** drawn(1, 6)
    size = np.where((seconds > start) & (seconds < 0), drawn(0.1, 0.45), 1)
    size = size + drawn(3, 6) * np.exp(-((seconds / width) ** 2))
    steps = np.sin(2 * np.pi * drawn(1.4, 2.1) * seconds + rng.uniform(0, 2 * np.pi, (count, 3, 1)))
    walk = rng.uniform(0.05, 0.35, (count, 3, 1)) * steps * (seconds <= start)
    clean = size * np.concatenate([np.sin(angle), 0 * angle, np.cos(angle)], axis=1) + walk
    return clean + drawn(0.003, 0.025) * rng.normal(size=clean.shape)


def _with_other_aftermaths(table, everyday, still, rng):
    """Most rows get the last seconds of an everyday impact, or of lying still, in place of their own.

    One laboratory's volunteers lie motionless and the other's soon move. A model that learns that as the mark of a fall
    misses the other laboratory's falls, and would miss someone who struggles to get up.
    """
    for pool, draw in ((everyday, 0.43), (still, 0.3)):
        rows = np.flatnonzero(rng.random(len(table)) < draw) if len(pool) else []
        table.loc[rows, _AFTERMATH] = rng.choice(pool[_AFTERMATH].to_numpy("f4"), len(rows))
    return table


def fit(impacts, windows):
    """The numbers of a ``WristModel``. In a trial with a fall, only the hardest impact counts.

    A missed fall costs twice as much as a false one.
    """
    rng, known = (
        np.random.default_rng(0),
        ((impacts.hardest | ~impacts.fell) & (impacts.device != EVEN_STAMPS)).to_numpy(),
    )
    impacts, windows = impacts[known], windows[known]
    table, fell = pd.DataFrame(shape(windows)), impacts.fell.to_numpy()
    scaler = StandardScaler().fit(table.to_numpy())
    # Most impacts are strides, and a tenth of such plain cases says as much as all of them.
    scaled = scaler.transform(table.to_numpy())
    doubt = LogisticRegression(C=0.1, max_iter=1000).fit(scaled, fell).predict_proba(scaled)[:, 1]
    kept = fell | (doubt > 0.002) | (rng.random(len(fell)) < 0.1)
    weights = (
        impacts.source.map(_SOURCE_WEIGHTS).fillna(1) * (1 + fell) / np.where(impacts.device == AS_RECORDED, 1, 1.5)
    )
    stiff = pd.DataFrame(shape(_varied(_stiff_falls(rng), rng)))
    # An arm that is dropped onto a desk or a lap is the commonest false fall, and is none however hard it lands.
    drops = windows[(impacts.source == "ordinary-day").to_numpy() & (doubt > 0.002)].repeat(3, axis=0)
    varied = [_varied(windows[kept], rng), _varied(windows[kept], rng), _varied(drops, rng, hardness=(0.1, 0.9))]
    varied = pd.concat([pd.DataFrame(shape(np.concatenate(varied))), stiff], ignore_index=True).astype("f4")
    chores = table[(impacts.source == "wisdm").to_numpy() & could_be_falls(windows)]
    values = np.concatenate([table[kept], _with_other_aftermaths(varied, chores, stiff, rng)])
    fell = np.concatenate([np.tile(fell[kept], 3), np.zeros(len(drops), bool), np.ones(len(stiff), bool)])
    weights = np.concatenate([np.tile(weights[kept], 3) / 3, np.full(len(drops), 0.5), np.full(len(stiff), 0.15)])
    network = MLPClassifier((32,), alpha=10, solver="lbfgs", max_iter=150, random_state=0)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit(scaler.transform(values), fell, sample_weight=weights)
    boosted = GradientBoostingClassifier(
        n_estimators=200, max_depth=_DEPTH, max_features=0.12, min_samples_leaf=20, subsample=0.5, init="zero"
    )
    boosted.set_params(random_state=0).fit(values, fell, sample_weight=weights)
    features, thresholds, leaves = zip(*(_complete(tree.tree_) for (tree,) in boosted.estimators_), strict=True)
    hidden = network.coefs_[0] / scaler.scale_[:, None]
    numbers = {
        "hidden_weights": hidden,
        "hidden_offsets": network.intercepts_[0] - scaler.mean_ @ hidden,
        "output_weights": network.coefs_[1][:, 0],
        "split_features": features,
        "split_thresholds": thresholds,
        "leaves": boosted.learning_rate * np.array(leaves),
        "offset": network.intercepts_[1][0] / 2,
    }
    rounded = {
        name: np.round(np.array(part, None if name == "split_features" else float), 4) for name, part in numbers.items()
    }
    return {"features": list(table)} | {name: part.tolist() for name, part in rounded.items()}


def _complete(tree):
    """A tree with every level filled: a leaf that comes early stands for both of its children."""
    level, features, thresholds = [0], [], []
    for _ in range(_DEPTH):
        features += [max(tree.feature[node], 0) for node in level]
        thresholds += [tree.threshold[node] for node in level]
        sides = (tree.children_left, tree.children_right)
        level = [node if side[node] < 0 else side[node] for node in level for side in sides]
    return features, thresholds, tree.value[level, 0, 0]


def write(numbers):
    lines = (f'"{name}": {json.dumps(part, separators=(",", ":"))}' for name, part in numbers.items())
    MODEL_FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write(fit(*gather_all(Path(scratch))[1:]))
