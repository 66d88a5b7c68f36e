"""The built-in activity model on data sets and people that it never saw, and as a person's own labels come in."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from benchmarks.fall_sources import WRIST_SOURCES
from benchmarks.fit_built_in import KEPT_BACK, TRAINING_SETS, fit
from benchmarks.worn_sets import READERS, STREAM, Session, session, windows_of
from daywell.ingest.datasets.public.sleep_lab import MARKER, read_night
from daywell.params.activity import ActivityParams
from daywell.recognition.activity.built_in.completing import completed
from daywell.recognition.activity.built_in.model import BuiltInModel
from daywell.recognition.activity.catalogue import build_model
from daywell.recognition.activity.evaluation import scores
from tests.public_data import unpack

_SETS = ("invariant", "axes", "posture")
_SET_ASIDE = {"weda-fall": ("U03", "U07", "U11", "U23", "U27", "U31"), "umafall": ("04", "05", "17")}
"""The people of the sets of trials who took no part in the design."""
_ENDS_S, _STILL_G = 2, 0.03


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


def without_ends(trial):
    """No label for its first and last seconds, nor where the device is still in what is labelled a walk or a run."""
    size, seconds = round(trial.rate_hz), np.arange(len(trial.values)) / trial.rate_hz
    variance = uniform_filter1d(trial.values**2, size, axis=0) - uniform_filter1d(trial.values, size, axis=0) ** 2
    standing = (variance.sum(axis=1) < _STILL_G**2) & (trial.activity != "other")
    kept = (seconds > _ENDS_S) & (seconds < seconds[-1] - _ENDS_S) & ~standing
    return trial._replace(activity=np.where(kept, trial.activity, ""))


def older_walks(weda_fall):
    """The level walks of the people over 75, without their ends. Stairs come later in the set's order."""
    first_run = next(place for place, trial in enumerate(weda_fall) if trial.activity[0] == "running")
    return [without_ends(trial) for trial in weda_fall[:first_run] if trial.person > "U20"]


def nights(folder):
    """Only the time asleep by polysomnography has a label."""
    for path in sorted(folder.rglob(MARKER)):
        rows = read_night(path)
        yield Session(path.stem, "wrist", 100, rows[list("xyz")].to_numpy(), np.where(rows.asleep, "lying", ""))


def afternoon(folder):
    """Nobody noted what was done, so some of its walking is true."""
    hours = [(hour.acceleration.matrix().T, "other") for hour in WRIST_SOURCES["ordinary-day"](folder)]
    return session("", "wrist", 100, hours)


def show_gait(title, sessions):
    said = answers(sessions)["built-in"]
    print(f"{title}: {np.mean(said == 'walking'):.2%} walking, {np.mean(said == 'running'):.2%} running", flush=True)


def show_unseen_sets(sessions):
    show("wrist-ppg", answers(sessions["wrist-ppg"]))
    for name, people in _SET_ASIDE.items():
        show(name, answers(sessions[name]))
        show(f"{name}, set aside", answers(trial for trial in sessions[name] if trial.person in people))
        show(f"{name}, without ends", answers(map(without_ends, sessions[name])))
    walks = older_walks(sessions["weda-fall"])
    show_gait("walks of people over 75", walks)
    show_gait("the same, set aside", [walk for walk in walks if walk.person in _SET_ASIDE["weda-fall"]])


def show_real_life(wrist_steps, scratch):
    for worn in wrist_steps:
        if worn.person in KEPT_BACK:
            show_gait(f"wrist-steps, {worn.person}", [worn])
    show_gait("sleep-lab, asleep", nights(unpack("sleep-lab", scratch)))
    show_gait("ordinary-day", [afternoon(unpack("ordinary-day", scratch))])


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
        show_unseen_sets(sessions)
        show_real_life(sessions["wrist-steps"], Path(scratch))
    sets = {name: sessions[name] for name in TRAINING_SETS}
    for name in ("hapt", "wisdm", "daily-sports"):
        show(f"{name} left out", answers(sets[name], fit({other: sets[other] for other in sets if other != name})))
    halves = sets["wisdm"][::2], sets["wisdm"][1::2]
    unseen = [(half, fit(sets | {"wisdm": rest})) for half, rest in (halves, halves[::-1])]
    show("wisdm, half of the people left out", pd.concat(answers(*each) for each in unseen))
    minutes = (0, 1, 2, 5, 10, 20)
    found = [with_own_labels(worn, halves_of_trials, weights, minutes) for half, weights in unseen for worn in half]
    show_curve("wisdm", minutes, found)
    found = [with_own_labels(worn, first_half, None, minutes[:4]) for worn in joined_trials(sessions["weda-fall"])]
    show_curve("weda-fall", minutes[:4], found)
