"""Tooth brushing in people whose labels the model never saw: three folds of people, a verdict for each trial."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND, instants
from daywell.recognition.activity.steps.cold_start import cold_start
from daywell.storage.recordings import Recordings
from tests.public_data import unpack
from tests.running import prepare
from tests.studies import imported_study
from tests.training import bouts_of, populations_of, with_activity

BRUSHING = "brushing_teeth"


def interleaved(people):
    return [people[first::3] for first in range(3)]


def in_thirds(people):
    return [part.tolist() for part in np.array_split(people, 3)]


def unseen_people(study, folds):
    """``person, trial, truth, said`` for every tenth of a labelled second. Time with no bout is ``""``."""
    rows = []
    for fold in folds:
        populations = populations_of(study, unlabelled=fold)
        params = study.params
        model = populations[fold[0]].load() if populations else cold_start(params.activity, params.features, [])[1]
        for person in fold:
            bouts, labels = bouts_of(model, study, person), Recordings(study, person).labels()
            starts, ends, names = instants(bouts.start), instants(bouts.end), bouts.activity.to_numpy(str)
            for trial, label in labels.iterrows():
                times = np.arange(label.start.value, label.end.value, SECOND // 10)
                place = np.searchsorted(starts, times, side="right") - 1
                said = np.where((place >= 0) & (times < ends[place]), names[place], "")
                rows.append(pd.DataFrame({"person": person, "trial": trial, "truth": label.activity, "said": said}))
    return pd.concat(rows, ignore_index=True)


def brushing(moments):
    """A trial is called what it was called for longest."""
    seconds = moments.groupby(["truth", "person", "trial", "said"]).size().sort_values()
    verdicts = seconds.groupby(["truth", "person", "trial"]).tail(1).reset_index()
    called, truly = verdicts.said == BRUSHING, verdicts.truth == BRUSHING
    said, truth = moments.said == BRUSHING, moments.truth == BRUSHING
    return {
        "found": int((called & truly).sum()),
        "of": int(truly.sum()),
        "false": int((called & ~truly).sum()),
        "others": int((~truly).sum()),
        "f1": 2 * (said & truth).sum() / (said.sum() + truth.sum()),
    }


def main():
    with tempfile.TemporaryDirectory() as scratch:
        study = prepare(imported_study(Path(scratch, "study"), "wisdm", unpack("wisdm", Path(scratch))))
        for model in ("default", "extra_trees"):
            study = with_activity(study, model=model)
            for split in (interleaved, in_thirds):
                line = "{found} of {of} found, {false} of {others} other trials called brushing, F1 over time {f1:.3f}"
                print(
                    f"{model}, {split.__name__}:", line.format(**brushing(unseen_people(study, split(study.people()))))
                )
