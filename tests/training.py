"""The activity steps of the flows, without a Prefect server."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from daywell import Study
from daywell.activity.catalogue import build_model
from daywell.activity.labelling import bouts
from daywell.clock import SECOND
from daywell.features.table import align, signal_features
from daywell.params.activity import FEATURE_SETS, ActivityParams
from daywell.params.file import update_params
from daywell.recording import Recording
from daywell.signals.windows import Grid
from daywell.steps.activities import predict_activities
from daywell.steps.personalising import personalise, tabulate_evaluation
from daywell.steps.population import describe_wearer, fit_populations
from daywell.steps.windows import extract_features, label_windows

_MOVES = {
    # The direction of gravity, the rhythm in Hz and its strength in g.
    "lying": ((1.0, 0.0, 0.0), 0.3, 0.002),
    "sitting": ((0.5, 0.0, 0.87), 0.3, 0.01),
    "standing": ((0.0, 0.0, 1.0), 0.5, 0.02),
    "walking": ((0.0, 0.0, 1.0), 1.8, 0.2),
    "running": ((0.0, 0.0, 1.0), 2.8, 0.9),
    "shaking": ((0.0, 0.0, 1.0), 7.0, 1.5),
}
KNOWN = ("lying", "sitting", "standing", "walking", "running")


def with_activity(study, **activity):
    """The study with other activity parameters, and the windows that they need."""
    update_params(study.root / "params.yaml", {"activity": activity})
    study = Study.open(study.root)
    for person in study.people():
        extract_features(study, person)
        label_windows(study, person)
    return study


def populations_of(study, unlabelled=()):
    wearers = {person: describe_wearer(study, person) for person in study.people()}
    hidden = {person: replace(wearers[person], labelled_key="") for person in unlabelled}
    return fit_populations(study, wearers | hidden)


def train(study):
    """Train, register in MLflow and predict. Returns the people who got a new version."""
    from daywell.tasks.registry import register
    from daywell.tasks.run import Run

    populations = populations_of(study)
    candidates = {person: personalise(study, person, populations) for person in study.people()}
    register.fn(Run(study, "unversioned"), candidates.values())
    for person in study.people():
        tabulate_evaluation(study, person)
        predict_activities(study, person, date.max)
    return [person for person, candidate in candidates.items() if candidate]


def bouts_of(model, study, person):
    """What the ``activities`` table would hold with this champion."""
    days = [study.windows(person, day) for day in study.derived(person, "windows").names()]
    return pd.concat([bouts(day, *model.label(day)[:2]) for day in days]).assign(person=person)


def simulated_windows(activities=KNOWN, *, seed=0, streams=("wrist",), turn=None, axes="xyz", seconds=40):
    """A window table with every set of features, and the ``activity`` at each window's middle."""
    rng, time = np.random.default_rng(seed), np.arange(seconds * 25)[:, None] / 25
    grid, tables = Grid.of(0, window_length_s=2.56, overlap=0.5), []
    for stream in streams:
        moves = (_MOVES[activity] for activity in activities)
        values = np.concatenate([down + size * np.sin(2 * np.pi * hz * time + [0, 1, 2]) for down, hz, size in moves])
        values = (values + rng.normal(0, 0.004, values.shape)) @ (np.eye(3) if turn is None else turn)
        channels = dict(zip(axes, values.T.astype(np.float32), strict=False))
        recording = Recording("accelerometer", np.arange(len(values)) * SECOND // 25, channels)
        tables.append(signal_features(stream, recording, grid, FEATURE_SETS))
    windows = align(tables, grid.length).copy()
    return windows.assign(activity=np.array(activities)[(tables[0].index + grid.length // 2) // (seconds * SECOND)])


def fitted(windows, **params):
    return build_model(ActivityParams(**params)).fit(windows, windows.activity)


def accuracy(model, windows):
    return np.mean(model.predict(windows) == windows.activity.to_numpy())
