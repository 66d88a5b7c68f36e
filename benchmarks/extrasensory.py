"""The first 60% of each person's minutes keep their labels. The ``activities`` table is scored on the rest."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.places import infer, run, said_at, with_params
from tests.public_data import unpack
from tests.studies import imported_study


def withhold_later_minutes(study):
    withheld = {}
    for person in study.people():
        path = study.raw / person / "labels.csv"
        labels = pd.read_csv(path, keep_default_na=False)
        times = pd.read_parquet(study.raw / person / "phone_state" / "features.parquet").time
        early = pd.to_datetime(labels.start) < times[int(0.6 * len(times))]
        labels[early].to_csv(path, index=False)
        withheld[person] = labels[~early]
    return withheld


def balanced_accuracy(study, withheld, column):
    """For each person, over the classes of their withheld labels. ``unknown`` is wrong."""
    result = {}
    for person, labels in withheld.items():
        labels = labels[labels[column] != ""]
        right = said_at(study, person, column, labels.start) == labels[column]
        result[person] = right.groupby(labels[column]).mean().mean()
    return pd.Series(result)


def show(title, scores):
    print(f"{title}: {scores.mean():.3f} {np.round(scores.to_numpy(), 2)}", flush=True)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        study = imported_study(Path(scratch, "study"), "extrasensory", unpack("extrasensory", Path(scratch)))
        withheld = withhold_later_minutes(study)
        show("context", balanced_accuracy(run(study), withheld, "context"))
        guided = balanced_accuracy(study, withheld, "activity")
        infer(study := with_params(study, context={"guidance": False}))
        show("activity alone", alone := balanced_accuracy(study, withheld, "activity"))
        show("activity guided", guided)
        show("gain", guided - alone)
        study = run(with_params(study, context={"vote": "xu"}))
        show("context by Xu's vote", balanced_accuracy(study, withheld, "context"))
