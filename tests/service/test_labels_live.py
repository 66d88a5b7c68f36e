"""Live labels, from the models that a run left."""

import json

import numpy as np
import pandas as pd
import pytest

from benchmarks.live_agreement import beside_batch_run, replayed, trained_on_first_sessions
from daywell.allocation.steps import allocate_samples
from daywell.ingest.datasets.writing import signal_table, write_table
from tests.services import PASSWORD, START, batches, caller, enrol, motion, raw_rows, send, serving, train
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
    study = trained_on_first_sessions(tmp_path / "study", public_data("hapt"), people=2)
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
    train(study)
    second = send(ann, "ann", bodies[2:4])[-1]
    champion = study.model_store("ann", "activity").champion
    (champion.folder / "model.skops").write_text("damaged")
    champion.registered_as({"version": "3"})
    third = send(ann, "ann", bodies[4:])[-1]
    said = [(answer["activity"], answer["model_version"]) for answer in (first, second, third)]
    assert said == [("running", "1"), ("jogging", "2"), ("jogging", "2")]


def test_with_no_labels_the_built_in_model_remembers_what_upright_is(tmp_path):
    study = make_study(tmp_path, {"wrist": {"kind": "accelerometer", "placement": "waist"}})
    write_session(study, "ann", "2026-03-01T09:00Z", labelled=False)
    lying = np.random.default_rng(0).normal([1, 0, 0], 0.01, (25 * 120, 3))
    with serving(train(study)) as url:
        answers = send(caller(url, enrol(study, "ann")), "ann", batches(np.vstack([motion("walking", 40), lying])))
    assert answers[8]["activity"] == "walking" and answers[-1]["activity"] == answers[14]["activity"] == "lying"


def test_the_policy_rests_a_sensor_but_never_the_one_that_watches_for_falls(daywell, tmp_path, monkeypatch):
    study = make_study(tmp_path, {"wrist": {"kind": "accelerometer"}, "ankle": {"kind": "accelerometer", "cost": 1.5}})
    for seed, sensor in enumerate(study.params.sensors):
        write_session(study, "ann", "2026-03-01T09:00Z", sensor=sensor, labelled=not seed, seed=seed)
        path = tmp_path / f"{sensor}.csv"
        write_table(path, signal_table(pd.Timestamp(START, unit="s", tz="UTC"), 25, motion("running", 120)))
    allocate_samples(train(study), "ann")
    enrol(study, "ann")
    monkeypatch.setenv("DAYWELL_PASSWORD", PASSWORD)
    with serving(study) as url:
        files = (tmp_path / "wrist.csv", tmp_path / "ankle.csv", "--sensor", "wrist", "--sensor", "ankle")
        out = daywell(
            "stream", *files, "--url", url, "--user", "ann", "--speed", 0, "--buffer", tmp_path / "b", "--json"
        )
    last = json.loads(out.out.splitlines()[-1])
    assert last["activity"] == "running" and list(last["sampling"]["on"]) == ["ankle"]
    share = last["sampling"]["on"]["ankle"][1] / last["sampling"]["cycle_s"]
    assert len(raw_rows(study, "ann")) == 3000 and share < 0.8
    assert len(raw_rows(study, "ann", "ankle")) / 3000 == pytest.approx(share, abs=0.1)
