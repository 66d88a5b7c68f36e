import json

import numpy as np
import pandas as pd
import pytest
import soundfile

from benchmarks.wifi_rooms import accuracy, accuracy_without, withhold_later_scans
from daywell.core.clock import MINUTE, instants
from daywell.core.recording import Recording
from daywell.core.spans import spans
from daywell.ingest.datasets.writing import write_table
from daywell.recognition.context.committee import Committee
from daywell.recognition.context.frames import SCAN, frames_at
from daywell.recognition.context.members import Member
from daywell.recognition.context.moment import predict_context
from daywell.recognition.context.sound import sound_features
from daywell.storage.serialising import load_model, save_model
from tests.places import run, said_at
from tests.studies import imported_study, make_study

MEMBERS = {"time": "knn", "wifi": "knn", "epochs": "tree"}


def frames_of(times, **columns):
    start = instants(pd.to_datetime(times, utc=True))
    return frames_at(spans(start, start + MINUTE), [], "UTC").assign(**columns)


def scans_of(places, rng):
    """A bus hears other routers every time."""
    names = [f"bus{rng.integers(10**9)}" if place == "bus" else place for place in places]
    return [json.dumps({f"{name}{n}": rng.normal(-60, 3) for n in range(3)}) for name in names]


@pytest.fixture(scope="module")
def week():
    """Nights at home, days at work, and an hour on a loud bus."""
    rng, times = np.random.default_rng(0), pd.date_range("2026-03-02", "2026-03-07", freq="20min")
    places = np.select([times.hour == 8, (times.hour > 8) & (times.hour < 17)], ["bus", "work"], "home")
    noise = rng.normal(pd.Series(places).map({"home": 30, "work": 45, "bus": 70}), 3)
    return frames_of(times, **{SCAN: scans_of(places, rng), "epochs:phone:noise": noise}), places


def test_a_member_without_data_abstains_and_midnight_is_no_edge():
    evenings = [f"2026-03-0{day}T{hour}:{minute}0" for day in "234" for hour in ("09", "23") for minute in range(6)]
    committee = Committee(MEMBERS).fit(frames_of(evenings), np.tile(np.repeat(["work", "home"], 6), 3))
    assert list(committee.weights_) == ["time"]
    assert list(committee.predict(frames_of(["2026-03-05T00:30", "2026-03-05T08:00"]))) == ["home", "work"]


def test_a_member_that_guesses_has_next_to_no_say(week):
    frames, places = week
    noise = np.random.default_rng(1).normal(size=len(frames))
    committee = Committee(MEMBERS).fit(frames.assign(**{"epochs:phone:noise": noise}), places)
    assert committee.weights_["epochs"] < 0.05 * committee.weights_["time"]


def test_strange_routers_mean_unknown_unless_it_sounds_like_the_bus(week):
    committee = Committee(MEMBERS).fit(*week)
    scans = scans_of(["bus", "hotel"], np.random.default_rng(1))
    frames = frames_of(["2026-03-09T08:30", "2026-03-09T22:00"], **{SCAN: scans, "epochs:phone:noise": [70, 30]})
    assert list(committee.predict(frames)) == ["bus", "unknown"]


def test_one_labelled_place_does_not_claim_every_hour(week):
    frames, places = week
    committee = Committee(MEMBERS).fit(frames[places == "home"], places[places == "home"])
    said = committee.predict(frames)
    assert np.mean(said == np.where(places == "home", "home", "unknown")) > 0.98


@pytest.mark.parametrize("method", ["knn", "adaboost", "svm", "tree", "neural_network", "extra_trees", "blend"])
def test_every_method_can_be_a_member_and_be_stored(week, method, tmp_path):
    frames, places = week
    save_model(Committee({"epochs": method}).fit(frames[:216], places[:216]), tmp_path / "model.skops")
    assert load_model(tmp_path / "model.skops").score(frames[216:], places[216:]) > 0.95


def test_a_context_with_a_few_minutes_of_labels_is_known_on_its_next_visit():
    rng, times = np.random.default_rng(0), pd.date_range("2026-03-02", periods=1200, freq="h")
    places = np.repeat(["home", "bus", "home", "bus"], [594, 6, 300, 300])
    values = rng.normal((places == "bus")[:, None] * 0.9, 1, (1200, 20))
    frames = frames_of(times, **{f"epochs:phone:{n}": column for n, column in enumerate(values.T)})
    trees, blend = (
        Member("epochs", method).fit(frames[:600], places[:600]).predict_proba(frames[600:]).argmax(axis=1) == 0
        for method in ("extra_trees", "blend")
    )
    assert np.mean(blend == (places[600:] == "bus")) > 0.85 > np.mean(trees == (places[600:] == "bus"))


def test_the_clock_tips_a_sensor_in_doubt_but_not_one_that_is_sure(week):
    frames, places = week
    frames, places = frames[places != "bus"], places[places != "bus"]
    committee = Committee({"time": "knn", "epochs": "blend"}).fit(frames, places)
    nights = frames_of(["2026-03-09T03:00", "2026-03-10T03:00"], **{"epochs:phone:noise": [37.5, 47]})
    assert list(committee.predict(nights)) == ["home", "work"]


def test_one_moment_is_named_from_a_recent_scan(week):
    now = instants(pd.to_datetime(["2026-03-09T02:00Z"]))[0]
    channels = {"bssid": np.array(["WORK0", "WORK1", "WORK2"], object), "rssi": np.full(3, -60.0)}
    scan = Recording("wifi", now - MINUTE + np.arange(3) * 10**6, channels)
    committee = Committee({"wifi": "knn"}).fit(*week)
    assert predict_context(committee, now, "UTC", {"phone": scan})["work"] > 0.9
    assert predict_context(committee, now + 60 * MINUTE, "UTC", {"phone": scan})["unknown"] > 0.9


def hum(hertz, rate, seconds, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.01, rate * seconds)
    return 0.2 * np.sin(2 * np.pi * hertz * np.arange(rate * seconds) / rate) + noise


def test_recorders_of_any_rate_agree():
    slow, fast = (sound_features(hum(1000, rate, 2), rate) for rate in (8000, 44100))
    assert 10 ** slow["sound:peak_frequency"] - 50 == pytest.approx(1000, abs=16)
    for name in ("peak_frequency", "peak_energy", "average_power", "total_energy"):
        assert slow[f"sound:{name}"] == pytest.approx(fast[f"sound:{name}"], abs=0.05)


def test_sound_alone_fills_the_context_and_is_not_kept(tmp_path):
    study, pitch = make_study(tmp_path, {"mic": {"kind": "audio"}}, timezone="UTC"), {"home": 200, "cafe": 1500}
    places = ["home"] * 6 + ["cafe"] * 6 + ["cafe", "home", "unknown"]
    starts = pd.date_range("2026-03-02T09:00Z", periods=len(places), freq="h")
    (folder := study.raw / "ann" / "mic").mkdir(parents=True)
    for seed, (start, place) in enumerate(zip(starts, places, strict=True)):
        soundfile.write(folder / f"{start:%Y-%m-%dT%H-%M-%S}.wav", hum(pitch.get(place, 3500), 8000, 20, seed), 8000)
    labels = pd.DataFrame({"start": starts, "end": starts + pd.Timedelta("20s"), "activity": "", "context": places})
    write_table(study.raw / "ann" / "labels.csv", labels[:12])
    bouts = run(study).table("activities")
    assert list(said_at(study, "ann", "context", starts + pd.Timedelta("15s"))) == places
    assert (bouts.end - bouts.start).sum() == pd.Timedelta("20s") * len(places)
    assert bouts.activity.isna().all()
    derived = (tmp_path / "data").rglob("*.parquet")
    assert max(len(pd.read_parquet(path)) for path in derived) <= 2 * len(places)


def test_wifi_rooms_are_told_apart_with_an_access_point_gone(tmp_path, public_data):
    study = imported_study(tmp_path, "wifi-rooms", public_data("wifi-rooms"))
    _, withheld = withhold_later_scans(study)
    assert accuracy(run(study), withheld) >= 0.98
    assert accuracy_without(study, withheld, "02:00:00:00:00:01") >= 0.95


def test_a_quarter_of_an_hour_in_a_place_is_enough_to_know_most_later_visits():
    """Each visit has a level of its own in every channel, so one visit shows little of a place."""
    rng = np.random.default_rng(0)
    usual = {"home": np.zeros(30), "clinic": rng.normal(0, 1.2, 30)}

    def visits(places):
        values = np.vstack([usual[place] + rng.normal(size=30) + rng.normal(0, 0.5, (15, 30)) for place in places])
        return pd.DataFrame(values).add_prefix("epochs:phone:"), np.repeat(places, 15)

    member = Member("epochs", "blend").fit(*visits(["home"] * 30 + ["clinic"]))
    frames, places = visits(["home", "clinic"] * 40)
    right = member.classes_[member.predict_proba(frames).argmax(axis=1)] == places
    assert right[places == "clinic"].mean() > 0.55
    assert right[places == "home"].mean() > 0.9
