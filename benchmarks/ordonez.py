"""The activity of each labelled minute from home sensors alone, leaving one day out."""

import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from hmmlearn.base import BaseHMM
from sklearn.metrics import f1_score
from sklearn.naive_bayes import BernoulliNB

from daywell.core.clock import MINUTE, day_bounds
from daywell.core.spans import middles, spans, value_at
from daywell.params.scenarios import Scenario
from daywell.recognition.context.labels import labelled_spans
from daywell.recognition.home.minutes import minute_features, minute_grid
from daywell.recognition.home.model import HomeModel
from daywell.recognition.home.steps.activities import labelled_minutes
from daywell.storage.recordings import Recordings
from tests.places import infer
from tests.public_data import unpack
from tests.running import prepare
from tests.studies import imported_study


class BernoulliHmm(BaseHMM):
    def _compute_log_likelihood(self, X):
        return self.emissions.predict_joint_log_proba(X) - self.emissions.class_log_prior_


def baselines(features, truth, day, left_out):
    """Naive Bayes, and an HMM with its emissions, on one binary coding of the sensors."""
    known = (day != left_out) & (truth != "")
    bayes = BernoulliNB(alpha=0.01).fit(features[known], truth[known])
    codes, count = np.searchsorted(bayes.classes_, truth[known]), len(bayes.classes_)
    transitions = np.full((count, count), 0.01)
    np.add.at(transitions, (codes[:-1], codes[1:]), 1)
    hmm = BernoulliHmm(count)
    hmm.emissions, hmm.startprob_ = bayes, np.exp(bayes.class_log_prior_)
    hmm.transmat_ = transitions / transitions.sum(axis=1, keepdims=True)
    unseen = features[day == left_out]
    return {"naive Bayes": bayes.predict(unseen), "HMM": bayes.classes_[hmm.predict(unseen)]}


def leave_days_out(study, person, every=1):
    """Macro-F1 of each method, over the labelled minutes of all left-out days. A minute with no answer is wrong."""
    rooms = study.stored("rooms", person)
    timezone, events = study.timezone(person), study.stored("firings", person)
    labels, days = labelled_spans(Recordings(study, person).labels(), "activity"), events.names()
    bounds = {day: day_bounds(date.fromisoformat(day), timezone) for day in days}
    minutes = pd.concat(
        [spans(start := np.arange(*bounds[day], MINUTE), start + MINUTE, day=day, room="") for day in days]
    )
    truth, day_of = value_at(labels, "activity", middles(minutes)).astype(str), minutes.day.to_numpy()
    plain = pd.concat([minute_features(rows, events.read(day), timezone) for day, rows in minutes.groupby("day")])
    codings = {"raw": "^touched:.*/", "last fired": "^last:", "both": "^(touched:.*/|last:)"}
    codings = {name: plain.filter(regex=pattern).fillna(0).to_numpy() for name, pattern in codings.items()}
    training, said = (
        {day: labelled_minutes(day, timezone, events.read(day), rooms.read(day), labels, Scenario()) for day in days},
        [],
    )
    for left_out in days[::every]:
        tables, names = zip(*(training[day] for day in days if day != left_out), strict=True)
        model = HomeModel().fit(pd.concat(tables), np.concatenate(names))
        grid = minute_grid(rooms.read(left_out), *bounds[left_out])
        grid["activity"] = model.predict(minute_features(grid, events.read(left_out), timezone))
        answers = {"daywell": value_at(grid, "activity", middles(minutes[day_of == left_out]))}
        for coding, features in codings.items():
            answers |= {f"{name}, {coding}": y for name, y in baselines(features, truth, day_of, left_out).items()}
        said.append(pd.DataFrame(answers).assign(truth=truth[day_of == left_out]))
    rows = pd.concat(said).query("truth != ''")
    truth = rows.pop("truth")
    return rows.apply(lambda answers: f1_score(truth, answers, labels=truth.unique(), average="macro"))


def main():
    with tempfile.TemporaryDirectory() as scratch:
        study = prepare(imported_study(Path(scratch, "study"), "ordonez", unpack("ordonez", Path(scratch))))
        print(pd.DataFrame({person: leave_days_out(study, person) for person in study.people()}).round(3))
        infer(study)
        judged = study.table("routines").groupby(["person", "day"]).status.agg(lambda steps: "missed" in set(steps))
        print(f"learnt routines: a missed step on {judged.sum()} of {len(judged)} judged mornings")
        for person in study.people():
            labels = labelled_spans(Recordings(study, person).labels(), "activity")
            rooms = study.stored("contexts", person).read_all()
            times = np.arange(labels.start.min(), labels.end.max(), MINUTE)
            f1 = f1_score(value_at(labels, "activity", times) == "leaving", value_at(rooms, "room", times) == "out")
            print(f"{person}: out of the house by the rule, against the labels: F1 {f1:.3f}")
