"""The built-in activity model on data sets and people that it never saw, and as a person's own labels come in."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.fit_built_in import TRAINING_SETS, examples, fit, training_examples
from benchmarks.worn_sets import READERS, STREAM, windows_of
from daywell.params.activity import ActivityParams
from daywell.recognition.activity.built_in.completing import completed
from daywell.recognition.activity.built_in.model import BuiltInModel
from daywell.recognition.activity.catalogue import build_model
from daywell.recognition.activity.evaluation import scores
from tests.public_data import unpack

_SETS = ("invariant", "axes", "posture")


def coarse(names, placement):
    """Walking, running, lying where the sensor can show it, and the rest. ``unknown`` stays, and so is wrong."""
    kept = ["walking", "running", "unknown", *(["lying"] if placement in ("waist", "chest") else [])]
    return np.where(np.isin(names, kept), names, "rest")


def answers(sessions, weights=None):
    rules, tables = build_model(ActivityParams(model="fuzzy_hmm")).fit(pd.DataFrame()), []
    for worn in sessions:
        if len(windows := windows_of(worn)):
            model = BuiltInModel({STREAM: worn.placement}, weights).fit()
            said = {"truth": windows.activity, "built-in": model.predict(windows), "rules": rules.predict(windows)}
            rows = pd.DataFrame({name: coarse(names, worn.placement) for name, names in said.items()})
            tables.append(rows.assign(placement=worn.placement)[~windows.activity.isin(["", "transition"])])
    return pd.concat(tables)


def show(title, rows):
    for placement, own in rows.groupby("placement"):
        found = (f"{name} {scores(own.truth, own[name])['macro_f1']:.3f}" for name in ("built-in", "rules"))
        print(f"{title}, {placement}: {', '.join(found)}, unknown {np.mean(own['built-in'] == 'unknown'):.1%}")


def with_own_labels(worn, weights, minutes):
    """Labels are stretches of 30 s from the first half of each trial, at random. The second halves are scored."""
    windows, model = windows_of(worn, sets=_SETS), BuiltInModel({STREAM: worn.placement}, weights).fit()
    stretch = np.arange(len(windows)) // 23
    early = np.arange(len(windows)) * 36 // len(windows) % 2 == 0
    usable = early & (windows.activity != "")
    order = np.random.default_rng(int(worn.person)).permutation(np.unique(stretch[usable]))
    if minutes:
        labelled = windows[usable & np.isin(stretch, order[: 2 * minutes])]
        model = completed(build_model(ActivityParams()).fit(labelled, labelled.activity), model, labelled)
    later = ~early & (windows.activity != "")
    said = model.predict(windows)[later]
    return scores(coarse(windows.activity[later], "wrist"), coarse(said, "wrist"))["macro_f1"]


def main():
    with tempfile.TemporaryDirectory() as scratch:
        sessions = {name: list(read(unpack(name, Path(scratch)))) for name, read in READERS.items()}
        sets = training_examples(Path(scratch))
    for name, worn in sessions.items():
        others = [found for other, found in sets.items() if other != name]
        show(f"{name} left out", answers(worn, fit(others) if name in TRAINING_SETS else None))
    halves = sessions["wisdm"][::2], sessions["wisdm"][1::2]
    others = [found for name, found in sets.items() if name != "wisdm"]
    unseen = [(half, fit([examples(rest), *others])) for half, rest in (halves, halves[::-1])]
    show("wisdm, half of the people left out", pd.concat(answers(*each) for each in unseen))
    for minutes in (0, 1, 2, 5, 10, 20):
        found = [with_own_labels(worn, weights, minutes) for half, weights in unseen for worn in half]
        print(f"wisdm, {minutes} minutes of own labels: {np.mean(found):.3f}")
