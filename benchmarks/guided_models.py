"""What a context's own model saves in time, and what a wrong context costs, on ``daily-sports``.

The set has no contexts, so each is made up from a group of its activities.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from daywell.params.scenarios import ContextPlan, Scenario
from daywell.recognition.activity.evaluation import FIT, REPORT, split_by_time
from daywell.recognition.activity.personalising import fit_pooled
from daywell.recognition.activity.steps.windows import labelled_windows
from daywell.recognition.context.guidance import guide
from daywell.recognition.context.specialists import fit_specialist
from tests.public_data import unpack
from tests.running import prepare
from tests.studies import imported_study

_REPEATS = 10


def timed(model, windows):
    """CPU seconds to classify the windows many times over, and accuracy."""
    many, right = (
        pd.concat([windows] * _REPEATS, ignore_index=True),
        np.mean(model.predict(windows) == windows.activity),
    )
    started = time.process_time()
    model.predict(many)
    return time.process_time() - started, right


def try_person(study, person):
    windows = labelled_windows(study, person)
    part, names = split_by_time(windows, windows.activity.to_numpy()), sorted(set(windows.activity))
    known, unseen = windows[part == FIT], windows[part == REPORT]
    general, sensor = fit_pooled(known, known[:0], study.params.activity), next(iter(study.params.sensors))
    moving = [name for name in names if any(word in name for word in ("walk", "run", "treadmill", "incline"))]
    groups = {"gym": moving, "home": [name for name in names if name not in moving]}
    scenario = Scenario(contexts={name: {"activities": listed} for name, listed in groups.items()})
    for context, listed in groups.items():
        rows = unseen[unseen.activity.isin(listed)]
        seconds, accuracy = timed(general, rows)
        proba = pd.DataFrame(general.predict_proba(rows), columns=general.classes_)
        wrong = pd.DataFrame({name: float(name != context) for name in groups}, index=proba.index)
        misled = np.mean(guide(proba, wrong, scenario, None).idxmax(axis=1) == rows.activity.to_numpy())
        yield {"model": "general", "speed": 1.0, "accuracy": accuracy}
        yield {"model": "general, always in the wrong context", "accuracy": misled}
        for model, features in ((None, None), ("naive_bayes", "box1")):
            plan = ContextPlan(activities=listed, sensors=[sensor], model=model, features=features)
            own_seconds, accuracy = timed(fit_specialist(plan, known, known[:0], study.params.activity), rows)
            yield {"model": f"{model or 'default'} on {sensor}", "speed": seconds / own_seconds, "accuracy": accuracy}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        study = prepare(imported_study(Path(scratch, "study"), "daily-sports", unpack("daily-sports", Path(scratch))))
        rows = pd.DataFrame(row for person in study.people() for row in try_person(study, person))
        print(list(study.params.sensors), rows.groupby("model", sort=False).mean().round(3), sep="\n")
