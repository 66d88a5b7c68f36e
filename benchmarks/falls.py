"""Falls found among unseen people in UMAFall, and false ones in WISDM and HAPT, which hold none."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.fit_falls import as_recording, fit, load_examples
from daywell.core.clock import HOUR
from daywell.core.kinds import SENSOR_KINDS
from daywell.recognition.emergencies.falls import detect_falls, spike_falls
from tests.public_data import unpack
from tests.studies import imported_study


def unseen_verdicts(examples, placement):
    """For each trial, whether a fall is found by weights fitted without its person."""
    weights = {
        person: fit([example for example in examples if example.person != person], placement)
        for person in {example.person for example in examples}
    }
    return [bool(detect_falls(trial.acceleration, placement, weights=weights[trial.person])) for trial in examples]


def sensitivity_and_specificity(examples, verdicts):
    fell, said = np.array([example.fell for example in examples]), np.array(verdicts)
    return said[fell].mean(), 1 - said[~fell].mean()


def false_falls(study, sensor):
    """The hours recorded, and how many falls each detector finds in them."""
    params = study.params.sensors[sensor]
    scale = SENSOR_KINDS["accelerometer"].scales[params.unit]
    recordings = [as_recording(pd.read_parquet(path), scale) for path in study.raw.glob(f"*/{sensor}/*.parquet")]
    detectors = {"spike rule": spike_falls, "default": partial(detect_falls, placement=params.placement)}
    hours = sum(np.ptp(recording.time) for recording in recordings) / HOUR
    return hours, {name: sum(len(detect(rows)) for rows in recordings) for name, detect in detectors.items()}


def main():
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for placement, examples in load_examples(unpack("umafall", scratch)).items():
            falls = sum(example.fell for example in examples)
            print(f"umafall, {placement}: {falls} falls, {len(examples) - falls} other trials")
            for name, verdicts in {
                "spike rule": [bool(spike_falls(example.acceleration)) for example in examples],
                "default, unseen people": unseen_verdicts(examples, placement),
            }.items():
                sensitivity, specificity = sensitivity_and_specificity(examples, verdicts)
                print(f"  {name}: sensitivity {sensitivity:.3f}, specificity {specificity:.3f}")
        for name, sensor in (("wisdm", "watch"), ("hapt", "waist")):
            hours, counts = false_falls(imported_study(scratch / f"{name}-study", name, unpack(name, scratch)), sensor)
            print(f"{name}, {hours:.1f} hours")
            for detector, count in counts.items():
                print(f"  {detector}: {count} false falls, {count / hours:.2f} an hour")
