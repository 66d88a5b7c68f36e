"""Simulated recordings of every kind of sensor, small enough to store. Each person stands for one modality."""

import numpy as np
import pandas as pd

from daywell.ingest.datasets.writing import signal_table, write_table
from tests.measures.days import band
from tests.recognition.context import conftest as places
from tests.recognition.emergencies.movement import fall
from tests.recognition.heart.signals import beat_times, ecg_signal, ppg_signal
from tests.recognition.home.test_home import DAY, STEPS, but
from tests.recognition.identity.sounds import vowel, walk, write_wav
from tests.studies import make_study, write_nights, write_session

_KINDS = {
    "ankle": "accelerometer",
    "gyro": "gyroscope",
    "phone": "wifi",
    "room": "audio",
    "band": "epochs",
    "ring": "daily",
    "flat": "events",
    "ecg": "ecg",
    "ppg": "ppg",
    "mic": "voice",
    "hall": "footsteps",
    "plate": "force_plate",
}
_SENSORS = {name: {"kind": kind} for name, kind in _KINDS.items()} | {
    "wrist": {"kind": "accelerometer", "placement": "wrist"},
    "waist": {"kind": "accelerometer", "placement": "waist"},
}
_SCENARIOS = {
    "rehab": {
        "contexts": {
            "clinic": {"private": True},
            "gym": {"goals": {"cycling": 1}},
            "home": {"activities": ["sitting", "walking", "stirring"], "sensors": ["wrist"]},
        }
    },
    "mornings": {"routines": {"morning": {"window": "06:00-10:00", "steps": STEPS}}},
}


def lay_out(root):
    people = {"ann": {"scenario": "rehab"}, "home": {"scenario": "mornings", "timezone": "Europe/Madrid"}}
    small = {"activity": {"population_windows": 200}, "features": {"window_length_s": 5, "overlap": 0}}
    study = make_study(root, _SENSORS, simulated=True, scenarios=_SCENARIOS, people=people, **small)
    for write in (_places, _motion, _minutes, _nights, _home, _heart, _sounds, _balance):
        write(study)
    return study


def _places(study):
    places.write_day(study, "2026-03-02", [*places.VISITS.items()] * 2, labelled=True)
    places.write_day(study, "2026-03-03", [*reversed(places.VISITS.items())], labelled=False)
    for path in study.raw.glob("ann/*/*.parquet"):
        rows = pd.read_parquet(path)
        write_table(path, rows.assign(**rows[list("xyz")].round(2)))
    write_wav(study.raw / "ann/room/2026-03-03T10-00-00.wav", vowel(200, 3))


def _motion(study):
    path = write_session(study, "motion", "2026-03-02 09:00", seconds=60)
    rows = pd.read_csv(path)
    write_table(study.raw / "motion/gyro/turns.csv", rows.assign(z=rows.z - 1).round(2))
    write_table(
        study.raw / "motion/waist/fall.csv", signal_table(pd.Timestamp("2026-03-03 12:00"), 50, fall().round(3))
    )
    (study.raw / "motion/wrist/damaged.csv").write_bytes(bytes(range(256)))


def _minutes(study):
    write_table(study.raw / "minutes/band/minutes.csv", band("2026-02-27", 6).round({"heart_rate": 0}).round(1))
    edges = pd.to_datetime([f"2026-02-27 {clock}" for clock in ("05:00", "07:00", "10:00", "10:30")])
    labels = {"start": edges[:-1], "end": edges[1:], "activity": ["sleeping", "pottering", "walking"]}
    write_table(study.raw / "minutes/labels.csv", pd.DataFrame(labels))


def _nights(study):
    write_nights(study, "nights", "2026-02-05", 26)
    write_nights(study, "nights", "2026-03-03", 2, resting_hr=75, name="raised.csv")


def _home(study):
    rows = pd.DataFrame(
        [
            (start := pd.Timestamp(f"2026-03-0{number} {clock}"), start + pd.Timedelta(minutes=minutes), sensor, room)
            for number, events in enumerate([DAY, DAY, but("shower"), DAY], 1)
            for clock, minutes, sensor, room in events
        ],
        columns=["start", "end", "sensor", "room"],
    )
    write_table(study.raw / "home/flat/events.csv", rows)
    names = {"bed": "sleeping", "sofa": "resting", "kettle": "breakfast", "shower": "washing"}
    labels = rows[: len(DAY)].assign(activity=rows.sensor.map(names)).dropna()
    write_table(study.raw / "home/labels.csv", labels[["start", "end", "activity"]])


def _heart(study):
    beats, start = beat_times(400, 62, jitter_s=0.03), pd.Timestamp("2026-03-03 03:00")
    for name, signal, rate_hz in (("ecg", ecg_signal, 100), ("ppg", ppg_signal, 25)):
        values = signal(beats, 400, rate_hz).round(2)
        time = start + pd.to_timedelta(np.arange(len(values)) / rate_hz, unit="s").round("ms")
        write_table(study.raw / "heart" / name / "night.parquet", pd.DataFrame({"time": time, "value": values}))


def _sounds(study):
    def speech(pitch_hz, formants_hz, seed):
        rng = np.random.default_rng(seed)
        vowels = [
            vowel(pitch_hz * rng.uniform(0.9, 1.1), 0.4, formants_hz * rng.uniform(0.9, 1.1, 3)) for _ in range(6)
        ]
        return np.concatenate([part for one in vowels for part in (one, rng.normal(0, 1e-4, 800))])

    voices = {0: (120, np.array([500, 1500, 2500])), 1: (210, np.array([750, 1150, 2900]))}
    files = {f"enrol/{take}": 0 for take in range(4)} | {f"others/visitor/{take}": 1 for take in range(3)}
    files |= {"2026-03-03T10-00-00": 0, "2026-03-03T15-00-00": 1}
    for seed, (name, who) in enumerate(files.items()):
        write_wav(study.raw / f"sounds/mic/{name}.wav", speech(*voices[who], seed), subtype="PCM_U8")
        write_wav(study.raw / f"sounds/hall/{name}.wav", walk(who, seed)[0], subtype="PCM_U8")


def _balance(study):
    rng, time = np.random.default_rng(0), np.arange(1000) / 50
    for name in ("2026-03-02T09-00-00", "2026-03-03T09-00-00", "undated"):
        x, y = (0.03 * rng.normal(size=(2, len(time))).cumsum(axis=1)).round(3)
        write_table(study.raw / f"balance/plate/{name}.csv", pd.DataFrame({"time": time, "x": x, "y": y}))
