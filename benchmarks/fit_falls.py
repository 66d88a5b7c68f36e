"""Fits the waist's fall detector on UMAFall. ``python -m benchmarks.fit_falls`` rewrites the shipped file."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from sklearn.linear_model import LogisticRegression

from daywell.core.clock import instants
from daywell.core.files import write_json
from daywell.core.recording import Recording
from daywell.ingest.datasets.public import umafall
from daywell.recognition.emergencies.falls import EVIDENCE, WEIGHTS_FILE, candidates, evidence
from tests.public_data import unpack


class Example(NamedTuple):
    person: str
    fell: bool
    acceleration: Recording


def as_recording(rows, scale=1.0):
    return Recording("accelerometer", instants(rows.time), {axis: rows[axis].to_numpy("f4") * scale for axis in "xyz"})


def load_examples(folder):
    """The trials of each placement."""
    examples = {"wrist": [], "waist": []}
    for trial in map(umafall.read_trial, sorted(folder.rglob(umafall.MARKER))):
        for placement, rows in trial.placements.items():
            examples[placement].append(Example(trial.person, trial.name.startswith("Fall"), as_recording(rows)))
    return examples


def fit(examples, placement):
    """The weights, with the intercept last. In a trial with a fall, its hardest impact is the fall.

    A missed fall costs twice as much as a false one.
    """
    rows, truth = [], []
    for example in examples:
        found = sorted(candidates(example.acceleration, placement), key=lambda impact: -impact.peak_g)
        for impact in found[:1] if example.fell else found:
            rows.append(evidence(impact))
            truth.append(example.fell)
    model = LogisticRegression(C=3, class_weight={True: 2, False: 1}, tol=1e-8, max_iter=1000).fit(rows, truth)
    return [round(float(weight), 2) for weight in (*model.coef_[0], *model.intercept_)]


def fit_all(examples):
    names = (*EVIDENCE, "intercept")
    return {"waist": dict(zip(names, fit(examples["waist"], "waist"), strict=True))}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_json(WEIGHTS_FILE, fit_all(load_examples(unpack("umafall", Path(scratch)))))
    print(WEIGHTS_FILE.read_text())
