"""Activity models for tests and benchmarks: trained in a study, or on simulated windows."""

import numpy as np
import pandas as pd

from daywell import Study, pipeline
from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid
from daywell.params.activity import FEATURE_SETS, ActivityParams
from daywell.params.file import update_params
from daywell.recognition.activity.catalogue import build_model
from daywell.recognition.activity.labelling import bouts
from daywell.recognition.activity.steps.population import population_name
from daywell.recognition.features.table import align, signal_features
from daywell.storage.models import StoredModel
from tests import running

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
    return running.prepare(Study.open(study.root))


def populations_of(study, unlabelled=()):
    """The population's model for each person who has one, fitted as if these people had no labels."""
    labels = [study.raw / person / "labels.csv" for person in unlabelled]
    hidden = [path.rename(path.with_name(".labels")) for path in labels]
    running.run(study, pipeline.fit_populations)
    for path, name in zip(hidden, labels, strict=True):
        path.rename(name)
    running.prepare(study)
    streams = {person: study.stored("wearer", person).read_all().streams[0] for person in study.people()}
    models = {
        person: StoredModel(study.models / "population/activity" / population_name(own))
        for person, own in streams.items()
    }
    return {person: model for person, model in models.items() if model.exists()}


def pool(study, population):
    """The sample of windows behind a population's model."""
    return study.stored("population windows", "").read(population.folder.name)


def train(study):
    """Train, register in MLflow and predict. Returns the people who got a new version."""

    def versions():
        stores = {person: study.model_store(person, "activity") for person in study.people()}
        return {person: store.latest and store.latest.registration["version"] for person, store in stores.items()}

    before = versions()
    running.run(study, pipeline.tabulate_evaluation, pipeline.predict_activities, mlflow=True)
    return [person for person, version in versions().items() if version != before[person]]


def bouts_of(model, study, person):
    """What the ``activities`` table would hold with this champion."""
    days = [study.windows(person, day) for day in study.stored("windows", person).names()]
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
