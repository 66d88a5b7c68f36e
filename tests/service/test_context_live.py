"""Context, guidance, privacy and the last known place."""

import numpy as np
import pandas as pd
import pytest

from daywell.ingest.datasets.writing import write_table
from daywell.params.file import update_params
from tests.services import START, batches, motion, send, train
from tests.studies import copy_study, make_study, write_session

SENSORS = {"wrist": {"kind": "accelerometer"}, "scans": {"kind": "wifi"}, "home": {"kind": "events"}}
PLACES = ("flat", "gym", "clinic")


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    contexts = {"clinic": {"private": True}, "toilet": {"private": True}, "hall": {"activities": ["walking"]}}
    study = make_study(tmp_path_factory.mktemp("trained"), SENSORS, scenarios={"default": {"contexts": contexts}})
    write_session(study, "ann", "2026-03-01T09:00Z")
    times, places = pd.date_range("2026-03-01T12:00Z", periods=90, freq="min"), np.tile(np.repeat(PLACES, 5), 6)
    write_table(study.raw / "ann/scans/1.csv", pd.DataFrame({"time": times, "bssid": places, "rssi": -50}))
    visits = pd.DataFrame({"start": times, "end": times + pd.Timedelta("1min"), "context": places})
    labels = study.raw / "ann" / "labels.csv"
    pd.concat([pd.read_csv(labels), visits]).to_csv(labels, index=False)
    return train(study)


@pytest.fixture
def study(trained, tmp_path):
    return copy_study(trained, tmp_path / "study")


def at(place, activity, start=START):
    """Batches of which the first has a scan, or the firing of a room's sensor."""
    first, *rest = batches(motion(activity, 16), start)
    if place in PLACES:
        first["streams"]["scans"] = {"time": [start], "channels": {"bssid": [place], "rssi": [-52]}}
    else:
        first["streams"]["home"] = {"time": [start], "channels": {"end": [start], "sensor": ["pir"], "room": [place]}}
    return [first, *rest]


def test_the_context_follows_the_scans_and_is_the_place_that_contacts_hear(ann, receiver, monkeypatch):
    monkeypatch.setenv("DAYWELL_NOTIFY", receiver.url)
    answers = [send(ann, "ann", at(place, "running", START + 16 * step))[-1] for step, place in enumerate(PLACES[:2])]
    assert [(answer["context"], answer["activity"]) for answer in answers] == [("flat", "running"), ("gym", "running")]
    ann.post("/people/ann/help")
    assert "Last known place: gym" in receiver.wait_for("ann asks for help")


@pytest.mark.parametrize("place", ["clinic", "toilet"])
def test_nothing_is_inferred_or_shown_in_a_private_context(ann, nurse, place):
    answers = send(ann, "ann", [body | {"place": "51.5, 0.1"} for body in at(place, "fall")])
    assert not any(answer[key] for answer in answers for key in ("activity", "windows", "context", "check_in"))
    ann.post("/people/ann/help")
    (seen,) = nurse.get("/people").json()
    assert seen["now"]["private"] and seen["place"] is None and place not in str(seen)


def test_a_room_limits_the_activities_and_an_edit_applies_at_once(study, ann):
    limited = send(ann, "ann", at("hall", "running"))[-1]
    update_params(study.root / "params.yaml", {"scenarios": {"default": {"contexts": {"hall": {"activities": []}}}}})
    free = send(ann, "ann", at("hall", "running", START + 16))[-1]
    assert limited["context"] == "hall" and limited["activity"] in ("walking", "unknown")
    assert free["activity"] == "running"
