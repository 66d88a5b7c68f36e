"""The built-in activity model on data sets and people that it never saw, and as a person's own labels come in."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.fit_built_in import TRAINING_SETS, examples, fit, training_examples
from benchmarks.worn_sets import READERS, STREAM, session, windows_of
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


def halves_of_trials(count):
    """Which of a ``wisdm`` session's windows lie in the first half of one of its 18 trials."""
    return np.arange(count) * 36 // count % 2 == 0


def first_half(count):
    return np.arange(count) < count // 2


def joined_trials(sessions):
    """A session for each person who ran. Every other trial comes first, so that both halves hold each activity."""
    for person in sorted({one.person for one in sessions if "running" in one.activity}):
        own = [one for one in sessions if one.person == person and one.placement == "wrist"]
        trials = [(one.values, one.activity[0]) for one in own[::2] + own[1::2]]
        yield session(person, "wrist", np.median([one.rate_hz for one in own]), trials)


def with_own_labels(worn, early, weights, minutes):
    """Macro-F1 for each number of minutes. Labels are early stretches of 30 s, at random, and the rest is scored."""
    windows, built_in = windows_of(worn, sets=_SETS), BuiltInModel({STREAM: worn.placement}, weights).fit()
    stretch, named = np.arange(len(windows)) // 23, windows.activity != ""
    usable, later = early(len(windows)) & named, ~early(len(windows)) & named
    order, found = np.random.default_rng(int(worn.person.lstrip("U"))).permutation(np.unique(stretch[usable])), []
    for amount in minutes:
        model, labelled = built_in, windows[usable & np.isin(stretch, order[: 2 * amount])]
        if amount:
            model = completed(build_model(ActivityParams()).fit(labelled, labelled.activity), built_in, labelled)
        said = model.predict(windows)[later]
        found.append(scores(coarse(windows.activity[later], "wrist"), coarse(said, "wrist"))["macro_f1"])
    return found


def show_curve(name, minutes, found):
    print(
        f"{name}, by minutes of own labels:", dict(zip(minutes, np.mean(found, axis=0).round(3).tolist(), strict=True))
    )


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
    minutes = (0, 1, 2, 5, 10, 20)
    found = [with_own_labels(worn, halves_of_trials, weights, minutes) for half, weights in unseen for worn in half]
    show_curve("wisdm", minutes, found)
    found = [with_own_labels(worn, first_half, None, minutes[:4]) for worn in joined_trials(sessions["weda-fall"])]
    show_curve("weda-fall", minutes[:4], found)
