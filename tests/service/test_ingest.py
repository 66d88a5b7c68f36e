"""What is acknowledged becomes ordinary raw data, once."""

import base64
import io
import itertools
import subprocess
import threading

import numpy as np
import pandas as pd
import pytest
import soundfile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from daywell.live import sealing
from daywell.live.database import service_folder
from daywell.live.erasing import erase_person, people_known
from daywell.live.sealing import seal_unless_running, sealed
from daywell.storage.recordings import Recordings
from tests.running import prepare
from tests.services import START, batch, batches, caller, enrol, motion, raw_rows, send
from tests.studies import make_study, modification_times

SENSORS = {
    "wrist": {"kind": "accelerometer"},
    "hip": {"kind": "accelerometer", "unit": "mg", "columns": {"ts": "time", "x": "y", "y": "x"}},
    "gyro": {"kind": "gyroscope"},
    "scans": {"kind": "wifi"},
    "band": {"kind": "epochs"},
    "home": {"kind": "events"},
    "mic": {"kind": "audio"},
}
_names = (f"p{number}" for number in itertools.count())


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path, SENSORS, timezone="Europe/Paris")


def seal(study):
    with sealed(study):
        pass


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.integers(0, 299), st.integers(1, 120), st.integers(1, 2), st.booleans()), min_size=1))
def test_repeated_late_and_recut_batches_are_stored_once(study, url, cuts):
    midnight = pd.Timestamp("2026-03-02T00:00:00Z").timestamp()
    person, times, values = next(_names), midnight - 6 + np.arange(300) / 25, motion("walking", 12).round(4)
    sent = np.zeros(300, bool)
    with caller(url, enrol(study, person)) as http:
        for first, count, step, then_seal in cuts:
            sent[rows := slice(first, first + count, step)] = True
            send(http, person, [batch(times[rows], values[rows])] * 2)
            if then_seal:
                seal(study)
    seal(study)
    stored = raw_rows(study, person)
    np.testing.assert_allclose(stored.time, times[sent], rtol=0, atol=1e-6)
    np.testing.assert_allclose(stored[["x", "y", "z"]], values[sent], atol=1e-6)


def test_many_batches_make_one_file_that_never_changes(study, ann):
    bodies = batches(motion("walking", 120))
    send(ann, "ann", bodies[:20])
    seal_unless_running(study, older_than_s=3600)
    assert not modification_times(study.raw)
    seal(study)
    first = modification_times(study.raw)
    send(ann, "ann", bodies)
    seal(study)
    both = modification_times(study.raw)
    assert (len(first), len(both)) == (1, 2) and first.items() <= both.items()


def test_sealing_that_is_cut_short_loses_and_repeats_nothing(study, ann, monkeypatch):
    def write_and_die(path, content):
        write(path, content)
        raise KeyboardInterrupt

    bodies, write = batches(motion("walking", 16)), sealing.write_durably
    send(ann, "ann", bodies[:2])
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(sealing, "write_durably", write_and_die)
        seal(study)
    send(ann, "ann", bodies[2:])
    seal(study)
    np.testing.assert_allclose(raw_rows(study, "ann").time, START + np.arange(400) / 25, rtol=0, atol=1e-6)


def test_a_blocked_folder_or_a_damaged_file_stops_nobody_and_loses_nothing(study, url, ann):
    bodies = batches(motion("walking", 8))
    (study.raw / "ann").write_text("in the way")
    send(ann, "ann", bodies)
    send(caller(url, enrol(study, "bob")), "bob", bodies)
    seal(study)
    next(study.raw.glob("bob/wrist/live/*")).write_text("damaged")
    send(caller(url, enrol(study, "bob's watch", people=["bob"])), "bob", bodies)
    (study.raw / "ann").unlink()
    seal(study)
    assert len(raw_rows(study, "ann")) == len(raw_rows(study, "bob")) == 200


def test_during_a_run_batches_are_taken_but_the_raw_folder_stands_still(study, ann):
    before, during = batches(motion("walking", 8))
    send(ann, "ann", [before])
    with sealed(study):
        send(ann, "ann", [during])
        (service := threading.Thread(target=seal_unless_running, args=[study])).start()
        service.join()
        assert len(raw_rows(study, "ann")) == 100
    seal_unless_running(study)
    assert len(raw_rows(study, "ann")) == 200


def test_the_pipeline_reads_every_kind_back_as_it_was_sent(study, ann):
    values, times, clip = motion("walking", 4).round(4), START + np.arange(100) / 25, io.BytesIO()
    soundfile.write(clip, np.sin(np.arange(16000)) / 2, 8000, format="WAV")
    body = batch(times, values * 9.80665, "hip", unit="m/s2")
    body["sounds"] = {"mic": {"time": START, "wav": base64.b64encode(clip.getvalue()).decode()}}
    body["streams"] |= {
        "scans": {"time": [START] * 2, "channels": {"bssid": ["aa:01", "aa:02"], "rssi": [-50, -70]}},
        "band": {"time": [START, START + 60], "channels": {"heart_rate": [61, None], "steps": [0, 12]}},
        "home": {"time": [START], "channels": {"end": [START + 5], "sensor": ["door"], "room": ["101"]}},
    }
    for _ in range(2):
        send(ann, "ann", [body])
        seal(study)
    verdicts, recordings = prepare(study).table("validation"), Recordings(study, "ann")
    assert list(verdicts.status) == ["accepted"] * 5, list(verdicts.reason)
    day, instant = pd.Timestamp("2026-03-02").date(), int(START) * 10**9
    hip = recordings.load("hip", day).channels
    np.testing.assert_allclose(np.transpose([hip[axis] for axis in "xyz"]), values, atol=1e-4)
    assert list(recordings.load("scans", day).channels["rssi"]) == [-50, -70]
    np.testing.assert_equal(recordings.load("band", day).channels["heart_rate"], [61, np.nan])
    assert recordings.load("home").channels["end"] == instant + 5 * 10**9
    assert [source.streams["mic"].start for source in recordings.sources if source.sensor == "mic"] == [instant]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sensor": "wirst"}, "Did you mean wrist?"),
        ({"times": np.arange(100.0)}, "check the device's clock"),
        ({"times": (START + np.arange(100)) * 1000}, "seconds since 1970"),
        ({"times": [START]}, "as many values"),
        ({"values": motion("sitting", 4) * 9.8}, "such as m/s2"),
        ({"values": motion("running", 4) * 100, "sensor": "gyro"}, "such as deg/s"),
        ({"unit": "mph"}, "no unit of accelerometer"),
        ({"sensor": "scans"}, "bssid, rssi"),
    ],
)
def test_a_batch_that_would_spoil_its_file_is_refused_whole(study, ann, change, words):
    good = {"times": START + np.arange(100) / 25, "values": motion("sitting", 4)}
    body = {"streams": batch(**good, sensor="hip", unit="g")["streams"] | batch(**good | change)["streams"]}
    response = ann.post("/people/ann/batches", json=body)
    seal(study)
    assert response.status_code == 422 and words in response.text and not study.people()


def test_labels_reach_labels_csv_once_and_never_overlap(study, ann):
    def post(start, end, activity):
        return ann.post("/people/ann/labels", json=[{"start": START + start, "end": START + end, "activity": activity}])

    for _ in range(2):
        assert post(0, 60, "walking").status_code == post(30, 90, "walking").status_code == 204
        assert post(80, 100, "sitting").status_code == 409
        seal(study)
    assert post(100, 110, "=1+1").status_code == post(110, 100, "sitting").status_code == 422
    assert (study.raw / "ann" / "labels.csv").read_text().splitlines()[1:] == [
        "2026-03-02T10:00:00+01:00,2026-03-02T10:01:00+01:00,walking,",
        "2026-03-02T10:01:00+01:00,2026-03-02T10:01:30+01:00,walking,",
    ]


def test_erasing_leaves_no_trace_of_a_person_and_spares_the_others(study, url, nurse):
    with caller(url, enrol(study, "zebedee")) as gone, caller(url, enrol(study, "ann")) as kept:
        for http, person in ((gone, "zebedee"), (kept, "ann")):
            send(http, person, [batches(motion("walking", 4))[0] | {"place": f"{person}'s shed"}])
            http.get(f"/people/{person}").raise_for_status()
        assert people_known(study) == ["ann", "zebedee"]
        assert erase_person(study, "zebedee") and not erase_person(study, "zebedee")
        assert gone.get("/me").status_code == 401
    stored = subprocess.check_output(["cat", *service_folder(study).iterdir()])
    assert b"zebedee" not in stored and b"ann's shed" in stored
    seal(study)
    assert study.people() == ["ann"]
