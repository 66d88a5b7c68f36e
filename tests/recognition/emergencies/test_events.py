import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from daywell.core.clock import MINUTE
from daywell.ingest.datasets.writing import signal_table, write_table
from daywell.recognition.emergencies.steps import find_falls, find_inactivity, latest_usual_stillness
from daywell.recognition.emergencies.stillness import elapsed_stillness, usual_stillness
from daywell.storage.data_sets import PRIVATE
from tests.recognition.emergencies.movement import fall, write_day
from tests.running import validate
from tests.studies import WRIST, imported_study, make_study, modification_times

ODD_DAYS = {
    5: {"off": [(13, 17)]},
    6: {"still": [(14, 17)]},
    7: {"still": [(20, 24)]},
    8: {"still": [(0, 3)]},
}


def find_emergencies(study, person, through):
    return find_falls(study, person, through) + find_inactivity(study, person, through)


def events(study, person, through=date.max):
    find_emergencies(study, person, through)
    rows = study.table("events", person)
    return [(f"{row.time.tz_convert(study.timezone(person)):%d %H:%M}", row.event) for row in rows.itertuples()]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    sensors = WRIST | {"hip": {"kind": "accelerometer"}}
    study = make_study(tmp_path_factory.mktemp("study"), sensors, timezone="Asia/Kolkata")

    def write(person, sensor, start, values):
        write_table(study.raw / person / sensor / "a.parquet", signal_table(pd.Timestamp(start), 20, values))

    for day in range(1, 9):
        write_day(study, "still", f"2026-03-0{day}", **ODD_DAYS.get(day, {}))
    write_day(study, "new", "2026-03-01", still=[(14, 17)])
    for sensor in sensors:
        write("two", sensor, "2026-03-01 10:00", fall(20))
    write("private", "wrist", "2026-03-01 10:00", fall(20))
    for person, second in (("early", 50), ("late", 54)):
        write(person, "wrist", f"2026-03-01 23:59:{second}", fall(20, seconds=30))
    for day in range(1, 5):
        write_day(study, "unconscious", f"2026-03-0{day}")
    lying = np.random.default_rng(0).normal([1, 0, 0], 0.003, (20 * 7200, 3))
    write("unconscious", "wrist", "2026-03-05 12:00", np.concatenate([fall(20), lying]))
    for day, vitals in ((6, {}), (7, {"heart_rate": 62.0})):
        rows = signal_table(pd.Timestamp(f"2026-03-0{day} 16:00"), 10, lying[::2]).assign(**vitals)
        write_table(study.raw / "unconscious" / "wrist" / f"{day}.parquet", rows)
    return validate(study)


def test_long_stillness_is_an_event_once_but_sleep_and_a_device_on_a_table_are_not(study):
    assert events(study, "still") == [("06 14:44", "inactivity"), ("07 20:44", "inactivity")]
    detail = study.table("events", "still").detail[0]
    assert detail == "still for 195 min from 13:45, usually at most 15 min at this hour"
    assert latest_usual_stillness(study, "still")[[4, 10]].tolist() == [79, 15]


def test_nothing_is_unusual_without_a_history(study):
    assert events(study, "new") == []


def test_night_by_night_equals_a_rebuild_and_a_rerun_writes_nothing(study):
    for day in range(5, 9):
        nightly = events(study, "still", date(2026, 3, day))
        assert len(nightly) == min(day - 5, 2)
    rows, before = study.table("events", "still"), modification_times(study.root / "data")
    assert find_emergencies(study, "still", date.max) == 0
    assert modification_times(study.root / "data") == before
    shutil.rmtree(study.interims / "still")
    shutil.rmtree(study.results / "events" / "still")
    events(study, "still")
    pd.testing.assert_frame_equal(study.table("events", "still"), rows)


def test_a_fall_seen_by_two_sensors_is_one_event(study):
    assert events(study, "two") == [("01 10:00", "fall")]


@pytest.mark.parametrize("person", ["early", "late"])
def test_a_fall_just_before_midnight_is_one_event(study, person):
    assert events(study, person) == [("01 23:59", "fall")]


def test_lying_motionless_after_a_fall_or_with_a_pulse_does_not_pass_for_a_device_taken_off(study):
    assert events(study, "unconscious") == [
        ("05 12:00", "fall"),
        ("05 13:01", "inactivity"),
        ("07 16:59", "inactivity"),
    ]


def test_nothing_is_found_in_private_time(study):
    assert len(events(study, "private")) == 1
    start = pd.Timestamp("2026-03-01 09:00+05:30").value
    study.stored(PRIVATE, "private").write(
        "2026-03-01", "k", pd.DataFrame({"start": [start], "end": [start + 90 * MINUTE]})
    )
    assert events(study, "private") == []


def test_a_short_gap_is_bridged_and_a_long_one_starts_a_new_spell():
    minutes = pd.DataFrame({"time": np.array([0, 1, 4, 30, 31, 32]) * MINUTE, "still": [1, 1, 1, 1, 0, 1], "worn": 1})
    assert elapsed_stillness(minutes).tolist() == [1, 2, 5, 1, 0, 1]


def test_one_long_spell_does_not_become_usual_but_two_do():
    minute = np.arange(10 * 1440)
    for days, usual in (([3], 0), ([3, 6], 120)):
        still = np.isin(minute // 1440, days) & np.isin(minute % 1440 // 60, [13, 14])
        minutes = pd.DataFrame({"time": minute * MINUTE, "still": still, "worn": True})
        assert usual_stillness(minutes, "UTC")[14] == usual


def test_imported_trials_give_their_falls_without_labels(tmp_path, public_data):
    (tmp_path / "few").mkdir()
    for path in public_data("umafall").glob("*Subject_17_*"):
        shutil.copy(path, tmp_path / "few")
    study = validate(imported_study(tmp_path / "study", "umafall", tmp_path / "few"))
    assert (study.table("validation").status != "rejected").all()
    find_emergencies(study, "subject17", date.max)
    trials = {path.name: pd.read_parquet(path).time for path in study.raw.rglob("*.parquet")}
    found = [name for at in study.table("events").time for name, time in trials.items() if time.min() < at < time.max()]
    assert sorted(found) == sorted(name for name in trials if "_Fall_" in name)
