"""Live labels, from the models that a run left."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.live_agreement import beside_batch_run, replayed, trained_on_first_sessions
from daywell.datasets.writing import write_table
from tests.services import START, batches, enrol, motion, send, serving, train
from tests.studies import copy_study, make_study, write_session


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    study = make_study(tmp_path_factory.mktemp("trained"))
    write_session(study, "ann", "2026-03-01T09:00Z")
    return train(study)


@pytest.fixture
def study(trained, tmp_path):
    return copy_study(trained, tmp_path / "study")


def test_a_replayed_hapt_session_gets_the_batch_runs_labels(public_data, tmp_path):
    study = trained_on_first_sessions(tmp_path / "study", public_data("hapt"), people=3)
    enrol(study, "user02")
    with serving(study) as url:
        rows = beside_batch_run(study, "user02", replayed(study, url, "user02", tmp_path / "buffer"))
    assert len(rows) > 200 and rows.batch.nunique() >= 5 and (rows["last"] == rows.batch).mean() >= 0.95


def test_each_window_is_settled_once_and_a_backlog_does_not_disturb_the_present(ann, nurse):
    present = batches(motion("running", 24))
    answers = send(ann, "ann", present[:3])
    backlog = send(ann, "ann", batches(motion("sitting", 8), START - 600))
    assert backlog[-1]["activity"] == "sitting" and nurse.get("/people").json()[0]["now"]["activity"] == "running"
    answers += send(ann, "ann", present[2:])
    settled = pd.DataFrame([window for answer in answers for window in answer["windows"] if window["settled"]])
    assert set(settled.activity) == {"running"} and len(settled) > 10
    np.testing.assert_allclose(np.diff(settled.start), 1.28, atol=1e-4)


def test_a_new_champion_is_picked_up_and_a_broken_one_loses_no_data(study, ann):
    bodies = batches(motion("running", 24))
    first = send(ann, "ann", bodies[:2])[-1]
    labels = pd.read_csv(study.raw / "ann" / "labels.csv")
    write_table(study.raw / "ann" / "labels.csv", labels.replace("running", "jogging"))
    train(study, version=2)
    second = send(ann, "ann", bodies[2:4])[-1]
    champion = study.shelf("ann", "activity").champion
    (champion.folder / "model.skops").write_text("damaged")
    champion.registered_as({"version": "3"})
    third = send(ann, "ann", bodies[4:])[-1]
    said = [(answer["activity"], answer["model_version"]) for answer in (first, second, third)]
    assert said == [("running", "1"), ("jogging", "2"), ("jogging", "2")]
