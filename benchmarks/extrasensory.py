"""The first 60% of each person's minutes keep their labels. The ``activities`` table is scored on the rest."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, instants
from daywell.core.spans import as_spans, covering, middles, value_at
from daywell.params.scenarios import Scenario
from daywell.recognition.activity.personalising import fit_pooled
from daywell.recognition.activity.steps.windows import labelled_windows
from daywell.recognition.context.committee import Committee
from daywell.recognition.context.guidance import guide
from daywell.recognition.context.labels import labelled_spans
from daywell.recognition.context.sensors import with_sensors
from daywell.recognition.context.steps.committee import members
from daywell.recognition.context.steps.contexts import probabilities
from daywell.recognition.context.steps.frames import extract_frames
from daywell.recognition.context.steps.guiding import habits
from daywell.recognition.context.steps.sensor_policy import plan_sensors
from daywell.steps.job import Job
from daywell.steps.reads import whole
from daywell.storage.data_sets import HABITS
from daywell.storage.recordings import Recordings
from tests import running
from tests.places import infer, run, said_at, with_params, with_vote
from tests.public_data import unpack
from tests.studies import imported_study

MOTION = ["phone_motion", "watch"]
SPLITS = [(0, 0.6), (0.4, 1), (0, 0.25), (0.75, 1), (0.35, 0.65)]
LOST_SENSORS = ("location", "sound", "phone_state")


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


def gain_on_motion_alone(study, withheld):
    """The same guidance, of a model that reads only the person's motion and so knows nothing of the place."""
    scores = {}
    for person, labels in withheld.items():
        own = with_sensors(labelled_windows(study, person), MOTION)
        model, windows = fit_pooled(own, own[:0], study.params.activity), as_spans(study.windows(person))
        proba = pd.DataFrame(model.predict_proba(study.windows(person)), columns=model.classes_)
        contexts = study.stored("contexts", person).read_all()
        chances = probabilities(contexts).fillna(0).iloc[covering(contexts, middles(windows))]
        guided = guide(proba, chances, Scenario(), habits(whole(HABITS).everything(Job(study, person)), "context"))
        labels = labels[labels.activity != ""]
        rows = covering(windows, instants(pd.to_datetime(labels.start)))
        right = [table.idxmax(axis=1).to_numpy()[rows] == labels.activity for table in (proba, guided)]
        scores[person] = [each.groupby(labels.activity).mean().mean() for each in right]
    return pd.DataFrame(scores, index=["alone", "guided"]).T


def labelled_frames(study, person):
    frames = study.stored("frames", person).read_all().reset_index(drop=True)
    return frames, value_at(labelled_spans(Recordings(study, person).labels(), "context"), "context", middles(frames))


def mean_recall(truth, said, known):
    return np.mean([np.mean(said[truth == name] == name) for name in np.intersect1d(known, truth)])


def sparser_labels(frames, names, taught, rng):
    """Which frames teach: 15 minutes on end of each context but the commonest, or one day of every context."""
    day, commonest = (frames.start - frames.start[0]).to_numpy() // (24 * HOUR), pd.Series(names[taught]).mode()[0]
    few, one_day = taught & (names == commonest), np.zeros(len(names), bool)
    for name in np.unique(names[taught]):
        rows = np.flatnonzero(taught & (names == name))
        few[rows[rng.integers(max(1, len(rows) - 15)) :][:15]] = True
        one_day[rows[day[rows] == day[rng.choice(rows)]]] = True
    return [("15 minutes", few), ("one day", one_day)]


def under_stress(frames, names, methods):
    """Balanced and plain accuracy of the committee, taught by the first or the last 60%, with less to go on."""
    place, rng, rows = np.arange(len(frames)) / len(frames), np.random.default_rng(0), []
    for early in (place < 0.6, place >= 0.4):
        taught, truth, later = early & (names != ""), names[~early], frames[~early]
        sparser = [case for _ in range(2) for case in sparser_labels(frames, names, taught, rng)]
        for case, chosen in [("all labels", taught), *sparser]:
            committee, scored = Committee(methods).fit(frames[chosen], names[chosen]), [(case, later)]
            for sensor in LOST_SENSORS if chosen is taught else ():
                scored.append(("a sensor lost", later.assign(**later.filter(like=f"epochs:{sensor}:") * np.nan)))
            for title, evidence in scored:
                said = committee.predict(evidence)
                rows.append((title, mean_recall(truth, said, names[chosen]), np.mean((said == truth)[truth != ""])))
    return pd.DataFrame(rows, columns=["case", "balanced", "plain"]).groupby("case").mean()


def on_other_splits(study):
    """The committee alone, taught by each of ``SPLITS`` and scored on the rest, over the contexts that it knows."""
    scores = {}
    for person in study.people():
        (frames, names), found = labelled_frames(study, person), []
        place = np.arange(len(frames)) / len(frames)
        for first, last in SPLITS:
            early = (place >= first) & (place < last)
            if len(known := np.unique(names[taught := early & (names != "")])) > 1:
                committee = Committee(members(study.params, person)).fit(frames[taught], names[taught])
                truth, said = names[~early], committee.predict(frames[~early])
                found.append(mean_recall(truth, said, known))
        scores[person] = np.mean(found)
    return pd.Series(scores)


def show(title, scores):
    print(f"{title}: {scores.mean():.3f} {np.round(scores.to_numpy(), 2)}", flush=True)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        study = imported_study(Path(scratch, "study"), "extrasensory", unpack("extrasensory", Path(scratch)))
        running.run(study, extract_frames)
        show("context on five splits", on_other_splits(study))
        stress = [under_stress(*labelled_frames(study, one), members(study.params, one)) for one in study.people()]
        print("context with less to go on:", (sum(stress) / len(stress)).round(3), sep="\n")
        withheld = withhold_later_minutes(study)
        show("context", balanced_accuracy(run(study), withheld, "context"))
        guided = balanced_accuracy(study, withheld, "activity")
        for title, scores in gain_on_motion_alone(study, withheld).items():
            show(f"activity from motion, {title}", scores)
        running.run(study, plan_sensors)
        policy = study.table("sensor_policy")
        show("battery gain, at equal costs", policy.groupby("person").battery_gain.first())
        show("accuracy lost", policy.groupby(["person", "context"]).accuracy_loss.first().groupby("person").mean())
        infer(study := with_params(study, context={"guidance": False}))
        show("activity alone", alone := balanced_accuracy(study, withheld, "activity"))
        show("activity guided", guided)
        show("gain", guided - alone)
        show("context by Xu's vote", balanced_accuracy(with_vote(study, "xu"), withheld, "context"))
