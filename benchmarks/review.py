"""What ``daywell review`` gains over labelling as many stretches at random, with wisdm's labels as the answers.

Each person starts with the model of the other folds. It is scored on the second half of each of their trials, and
may ask about the first halves.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.wisdm import interleaved
from daywell.core.clock import instants
from daywell.recognition.activity.comparing import interval
from daywell.recognition.activity.evaluation import score_model
from daywell.recognition.activity.personalising import fit_pooled
from daywell.recognition.activity.reviewing import candidate_stretches, most_helpful
from daywell.recognition.activity.steps.windows import labelled_windows
from tests.public_data import unpack
from tests.running import prepare
from tests.studies import imported_study
from tests.training import pool, populations_of

COUNT, DRAWS = 10, 2


def gains(study, person, model, others):
    windows, rng = labelled_windows(study, person), np.random.default_rng(0)
    share = windows.groupby("activity").start.rank(pct=True)
    asked, unseen = windows[share < 0.48], windows[share > 0.52]
    stretches, features = candidate_stretches(model, asked)

    def after(chosen):
        start, end = instants(asked.start)[:, None], instants(asked.end)[:, None]
        answered = ((start >= chosen.start.to_numpy()) & (end <= chosen.end.to_numpy())).any(axis=1)
        return score_model(fit_pooled(asked[answered], others, study.params.activity), unseen)["macro_f1"]

    return {
        "no labels": score_model(model, unseen)["macro_f1"],
        "at random": np.mean([after(stretches.sample(COUNT, random_state=rng)) for _ in range(DRAWS)]),
        "review": after(most_helpful(stretches, features, COUNT)),
    }


def measure(study):
    rows = []
    for fold in interleaved(study.people()):
        population = populations_of(study, unlabelled=fold)[fold[0]]
        rows += [gains(study, person, population.load(), pool(study, population)) for person in fold]
    found = pd.DataFrame(rows)
    low, high = interval((gain := found["review"] - found["at random"]).to_numpy())
    print(f"mean macro-F1 of {len(found)} people after {COUNT} answers: {found.mean().round(3).to_dict()}")
    print(f"gain over random: {gain.mean():+.3f} (95% interval over people {low:+.3f} to {high:+.3f})")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        measure(prepare(imported_study(Path(scratch, "study"), "wisdm", unpack("wisdm", Path(scratch)))))
