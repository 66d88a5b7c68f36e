import shutil

import numpy as np
import pandas as pd
import pytest

from benchmarks.heart import f1, marked_beats
from daywell.allocation.steps import allocate_samples
from daywell.core.clock import SECOND, instants
from daywell.ingest.datasets.writing import signal_table, write_table
from daywell.recognition.heart.ecg import find_r_peaks
from daywell.recognition.heart.steps import measure_heart, same_wrist
from daywell.storage.recordings import Recordings
from tests.recognition.heart.signals import beat_times, ecg_signal, ppg_signal, true_bpm
from tests.running import prepare
from tests.studies import imported_study, make_study


@pytest.fixture(scope="module")
def exercise(public_data, tmp_path_factory):
    """The wrist-ppg study, and each record's person, start and marked beats."""
    source = public_data("wrist-ppg")
    study = prepare(imported_study(tmp_path_factory.mktemp("heart"), "wrist-ppg", source))
    for person in study.people():
        measure_heart(study, person)
    files = sorted(study.raw.glob("*/ecg/*"))
    return study, [
        (file.parts[-3], instants(pd.read_parquet(file).time)[0], marked_beats(source, file.stem)) for file in files
    ]


def test_r_peaks_match_the_marks_of_real_recordings(exercise):
    study, records = exercise
    scores = []
    for person, start, marks in records:
        recordings = Recordings(study, person)
        ecg = recordings.load("ecg", recordings.days(["ecg"])[0]).between(start, start + 1800 * SECOND)
        scores.append(f1((find_r_peaks(ecg).time - start) / SECOND, marks))
    assert len(scores) == 8
    assert np.mean(scores) > 0.95


def test_the_real_pulse_is_tracked_in_every_window_and_quality_predicts_its_error(exercise):
    study, records = exercise
    parts = []
    for person, start, marks in records:
        rows = study.table("heart", person).query("sensor == 'ppg'")
        rows = rows.assign(truth=true_bpm(marks, (instants(rows.time) - start) / SECOND - 4))
        parts.append(rows.dropna(subset="truth"))
    rows = pd.concat(parts)
    error = (rows.bpm - rows.truth).abs()
    assert len(rows) > 1100
    assert error.mean(skipna=False) < 7
    assert error[rows.quality > 0.8].mean() < error[rows.quality < 0.2].mean() / 3


def test_exercise_gives_no_resting_measures(exercise):
    study, _ = exercise
    assert all(study.stored("measures/heart", person).read_all().empty for person in study.people())


def test_ecg_takes_part_in_the_allocation(exercise):
    study, _ = exercise
    allocate_samples(study, "s3")
    assert set(study.table("allocation", "s3").sensor) == {"ecg", "wrist"}


def test_daily_measures_prefer_ecg_and_go_with_their_recordings(tmp_path):
    study = make_study(tmp_path, {"chest": {"kind": "ecg"}, "ring": {"kind": "ppg"}})
    start = pd.Timestamp("2026-03-02T03:00Z")
    for sensor, signal, bpm in (("chest", ecg_signal, 55), ("ring", ppg_signal, 70)):
        values = signal(beat_times(150, bpm, jitter_s=0.03), 150, 100)[:, None]
        write_table(study.raw / "ada" / sensor / "night.parquet", signal_table(start, 100, values, ["value"]))

    def resting_hr():
        measure_heart(prepare(study), "ada")
        return study.stored("measures/heart", "ada").read_all().query("measure == 'resting_hr'").value.tolist()

    assert resting_hr() == pytest.approx([55], abs=1)
    assert measure_heart(study, "ada") == 0
    shutil.rmtree(study.raw / "ada" / "chest")
    assert resting_hr() == pytest.approx([70], abs=1)
    shutil.rmtree(study.raw / "ada" / "ring")
    assert resting_hr() == []
    assert study.table("heart").empty


@pytest.mark.parametrize(
    ("ppg", "accelerometers", "expected"),
    [
        ("left wrist", {"a": "right wrist", "b": "left_wrist", "c": None}, "b"),
        ("wrist", {"hip": "waist"}, None),
        (None, {"ankle": None, "wrist": None}, "wrist"),
        (None, {"motion": None}, "motion"),
    ],
)
def test_the_accelerometer_of_the_same_wrist_is_found(ppg, accelerometers, expected):
    sensors = {name: (name, place) for name, place in (accelerometers | {"pulse": ppg}).items()}
    assert same_wrist("pulse", list(accelerometers), sensors) == expected
