"""Falls found and false falls a day, with people and whole data sets left out."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import fit_wrist_falls
from benchmarks.fit_falls import as_recording, fit, load_examples
from daywell.core.clock import HOUR
from daywell.core.kinds import SENSOR_KINDS
from daywell.recognition.emergencies.falls import detect_falls, spike_falls
from daywell.recognition.emergencies.wrist_model import WristModel
from tests.public_data import unpack
from tests.studies import imported_study

FOLDS = 5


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


def folds_of_people(trials):
    """Each source's people are dealt to the folds in turn."""
    return trials.groupby("source").person.transform(lambda people: pd.factorize(people)[0] % FOLDS)


def left_out_verdicts(impacts, windows, groups):
    """For each impact, whether it is a fall to a model that was fitted without the group of its trial."""
    groups, said = groups[impacts.trial].to_numpy(), np.zeros(len(impacts), bool)
    for out in (groups == group for group in np.unique(groups)):
        model = WristModel.of(fit_wrist_falls.fit(impacts[~out], windows[~out]))
        said[out] = model.log_odds(windows[out]) > 0
    return said


def summary(trials, found):
    """A row for each source, from the count of falls that were found in each trial."""
    rows = {}
    for source, own in trials.assign(found=found).fillna({"found": 0}).groupby("source", sort=False):
        falls, others = own[own.fell], own[~own.fell]
        false, hours = others.found.sum(), others.hours.sum()
        rows[source] = {"hours": hours, "false": false, "a day": 24 * false / hours}
        if len(falls):
            rows[source] |= {"sensitivity": (falls.found > 0).mean(), "specificity": (others.found == 0).mean()}
    return pd.DataFrame(rows).T


def wrist(scratch):
    trials, impacts, windows = fit_wrist_falls.gather_all(scratch)

    def show(title, found):
        print(f"wrist, {title}\n{summary(trials, found).round(3).to_string(na_rep='')}")

    show("spike rule", trials.spikes)
    people = left_out_verdicts(impacts, windows, folds_of_people(trials))
    for device in fit_wrist_falls.DEVICES:
        show(f"people left out, {device}", impacts[people & (impacts.device == device)].trial.value_counts())
    even = impacts[people & (impacts.device == fit_wrist_falls.EVEN_STAMPS)].trial.value_counts()
    print(f"wrist, people left out, even stamps\n{summary(trials[trials.source == 'weda-fall'], even).round(3)}")
    sources = left_out_verdicts(impacts, windows, trials.source)
    show("sets left out", impacts[sources & (impacts.device == fit_wrist_falls.AS_RECORDED)].trial.value_counts())


def waist(scratch):
    examples = load_examples(unpack("umafall", scratch))["waist"]
    for name, verdicts in {
        "spike rule": [bool(spike_falls(example.acceleration)) for example in examples],
        "people left out": unseen_verdicts(examples, "waist"),
    }.items():
        sensitivity, specificity = sensitivity_and_specificity(examples, verdicts)
        print(f"waist, umafall, {name}: sensitivity {sensitivity:.3f}, specificity {specificity:.3f}")
    hours, counts = false_falls(imported_study(scratch / "hapt-study", "hapt", unpack("hapt", scratch)), "waist")
    for detector, count in counts.items():
        print(f"waist, hapt, {detector}: {count} false falls in {hours:.1f} hours")


def main():
    with tempfile.TemporaryDirectory() as folder:
        wrist(Path(folder))
        waist(Path(folder))
