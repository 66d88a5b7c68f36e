"""Replays each person's second hapt session, and compares the live labels with the batch run's."""

import tempfile
from datetime import date
from pathlib import Path

import pandas as pd

from benchmarks.hapt import withhold_later_sessions
from daywell import Study
from daywell.allocation.steps import allocate_samples
from daywell.client import Client
from daywell.client.replaying import replay
from daywell.core.clock import instants
from daywell.core.files import remove
from daywell.live.sealing import seal_unless_running
from daywell.recognition.activity.steps.activities import predict_activities
from tests.public_data import unpack
from tests.running import prepare
from tests.services import PASSWORD, enrol, serving, train
from tests.studies import copy_study, imported_study


def trained_on_first_sessions(root, source, people=None):
    study = imported_study(root, "hapt", source)
    for person in study.people()[people:] if people else ():
        remove(study.raw / person)
    withhold_later_sessions(study)
    train(study)
    for person in study.people():
        predict_activities(study, person, date.max)
        allocate_samples(study, person)
    return Study.open(root)


def replayed(study, url, person, buffer, *, follow=False):
    """A row for each window, by its start: its first and last label, and how long after its end each came."""
    files = [(sorted((study.raw / person / name).glob("*.parquet"))[1], name) for name in study.params.sensors]
    answers = []
    with Client(url, person, PASSWORD, buffer=buffer, on_answer=answers.append) as client:
        sent, read = replay(client, files, speed=0, follow=follow)
        assert client.flush()
    said = pd.DataFrame([window | {"told": answer["time"]} for answer in answers for window in answer["windows"]])
    said = said.assign(start=(said.start * 1000).round().astype("int64"), delay=said.told - said.end)
    windows = said.groupby("start").agg(
        first=("activity", "first"), last=("activity", "last"), first_s=("delay", "first"), last_s=("delay", "last")
    )
    return windows.assign(sent=sent / read)


def beside_batch_run(study, person, live):
    """Every window that the batch run has for that session. One that got no live label counts as different."""
    stored = study.stored("predictions", person)
    batch = stored.read(stored.names()[1])
    return live.reindex(instants(batch.start) // 10**6).assign(batch=batch.activity.to_numpy(), person=person)


def _print(title, rows):
    for column, name in (("last", "settled"), ("first", "first")):
        same = (rows[column] == rows.batch).groupby(rows.person).mean()
        delay = rows[f"{column}_s"]
        print(
            f"{title}, {name} label: the same on {(rows[column] == rows.batch).mean():.1%} of {len(rows):,} windows "
            f"(worst person {same.min():.1%}); {delay.mean():.1f} s after the window's end, at most {delay.max():.1f} s"
        )


def main(people=None):
    with tempfile.TemporaryDirectory() as scratch:
        study = trained_on_first_sessions(Path(scratch, "study"), unpack("hapt", Path(scratch)), people)
        sparing, live = copy_study(study, Path(scratch, "sparing")), {}
        for follow, served in ((False, study), (True, sparing)):
            for person in served.people():
                enrol(served, person)
            with serving(served) as url:
                live[follow] = {
                    person: replayed(served, url, person, Path(scratch, person), follow=follow)
                    for person in served.people()
                }

        def compare(batch_run, follow):
            return pd.concat(beside_batch_run(batch_run, person, rows) for person, rows in live[follow].items())

        _print("Every sample sent", compare(study, False))
        print(f"Following the policy sends {compare(study, True).sent.mean():.0%} of the samples")
        _print("Following the policy, against the run on all samples", compare(study, True))
        for folder in sparing.raw.glob("*/*/"):
            sorted(folder.glob("*.parquet"))[1].unlink()
        seal_unless_running(sparing)
        for person in prepare(sparing).people():
            predict_activities(sparing, person, date.max)
        _print("Following the policy, against the run on what was sent", compare(sparing, True))
