"""Limits against streams, from raw files to the ``wellness`` table. The streams are simulated."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from daywell import pipeline
from daywell.ingest.datasets.writing import write_table
from daywell.wellness.limits import limits_passed
from tests import running
from tests.recognition.heart.signals import beat_times, ecg_signal
from tests.studies import make_study

ZONE, DAY = "America/St_Johns", date(2026, 5, 12)
USUAL = {"heart_rate": 66, "spo2": 96, "breathing_rate": 14, "body_temperature": 36.6, "steps": 0}
SENSORS = {"band": {"kind": "epochs"}, "patch": {"kind": "epochs"}, "app": {"kind": "daily"}, "chest": {"kind": "ecg"}}


def stream(*episodes, every=1, usual=USUAL, without=()):
    """Two days. An episode is its start on the second, its minutes, and its levels."""
    time = pd.date_range("2026-05-11", "2026-05-12 23:59", freq=f"{every}min")
    rows = pd.DataFrame(usual, time, dtype=float).drop(columns=list(without))
    if "steps" in rows:
        rows.loc[(time.hour == 10) & (time.minute < 30), "steps"] = 90 * every
    for start, minutes, levels in episodes:
        start = pd.Timestamp(DAY) + pd.Timedelta(hours=start)
        rows.loc[(time >= start) & (time < start + pd.Timedelta(minutes=minutes)), list(levels)] = list(levels.values())
    rows *= np.random.default_rng(0).normal(1, 0.004, rows.shape)
    return rows.round(1).rename_axis("time").reset_index()


GLUCOSE, RUN = {"glucose": 105}, {"heart_rate": 162, "breathing_rate": 38, "body_temperature": 38.6, "steps": 165}
CASES = {
    "hypoxic": ("blood oxygen below", {"band": stream((2, 120, {"spo2": 81}))}),
    "slow": ("heart rate below", {"band": stream((15, 60, {"heart_rate": 30}))}),
    "slow-asleep": ("resting heart rate below", {"band": stream((3, 60, {"heart_rate": 30}))}),
    "racing": ("heart rate above", {"band": stream((14, 60, {"heart_rate": 140}))}),
    "racing-at-night": ("heart rate above", {"band": stream((1, 40, {"heart_rate": 140}), without=["steps"])}),
    "racing-for-hours": ("heart rate above", {"band": stream((13, 200, {"heart_rate": 150}), without=["steps"])}),
    "stuck": (
        "heart rate above",
        {"band": stream().assign(heart_rate=lambda rows: rows.heart_rate.mask(rows.index // 90 == 25, 150))},
    ),
    "breathless": ("breathing rate above", {"band": stream((17, 70, {"breathing_rate": 30}))}),
    "feverish": ("body temperature above", {"band": stream((19, 45, {"body_temperature": 39.4}))}),
    "over-midnight": ("blood oxygen below", {"band": stream((-0.1, 14, {"spo2": 80}))}),
    "second-device": ("blood oxygen below", {"band": stream(), "patch": stream((5, 30, {"spo2": 84}))[1700:1900]}),
    "hypo": ("glucose below", {"patch": stream((4, 30, {"glucose": 44}), every=15, usual=GLUCOSE)}),
    "hypo-in-app": ("glucose below", {"app": stream((4, 20, {"glucose": 44}), every=5, usual=GLUCOSE)}),
    "racing-in-app": ("heart rate above", {"app": stream((14, 60, {"heart_rate": 145}), every=5)}),
    "hourly": ("blood oxygen below", {"app": stream((16, 1, {"spo2": 83}), every=60)}),
    "brief-check": ("blood oxygen below", {"patch": stream((8, 3, {"spo2": 82}))[1920:1923]}),
    "cuff-and-band": (
        "heart rate above",
        {"app": pd.DataFrame({"time": [f"{DAY} 08:00", f"{DAY} 20:00"], "heart_rate": [144, 80]}), "band": stream()},
    ),
    "artefacts": ("", {"band": stream((2, 1, {"spo2": 62}), (4, 3, {"heart_rate": 22}), (6, 2, {"heart_rate": 210}))}),
    "artefact-in-app": ("", {"app": stream((4, 5, {"glucose": 40}), every=5, usual=GLUCOSE)}),
    "artefact-alone": ("", {"band": stream((11, 240, {"spo2": np.nan}), (13, 1, {"spo2": 70}))}),
    "runner": ("", {"band": stream((17, 100, RUN), (18.66, 12, RUN | {"steps": 0}))}),
    "runner-in-app": ("", {"app": stream((17, 90, RUN | {"steps": 2400}), every=15)}),
    "runner-unseen": ("", {"band": stream((17, 90, {"heart_rate": 160}), without=["steps"])}),
    "runner-with-strap": (
        "",
        {"band": stream((17, 200, {"steps": 160})), "patch": stream((17, 200, {"heart_rate": 160}), without=["steps"])},
    ),
    "athlete": ("", {"band": stream((1, 240, {"heart_rate": 38}))}),
    "own-limit": ("", {"band": stream((2, 120, {"spo2": 87}))}),
}


def score(study):
    """Without the steps that have no bearing on limits, which would take most of the time."""
    slow = [pipeline.extract_features, pipeline.predict_activities, pipeline.measure_minutes, pipeline.measure_drift]
    running.run(study, pipeline.score_wellness, skip=[*pipeline.TRAIN, *slow])
    return study.table("wellness")


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    study = make_study(tmp_path_factory.mktemp("study"), SENSORS, timezone=ZONE)
    for person, (_, files) in CASES.items():
        for sensor, rows in files.items():
            write_table(study.raw / person / sensor / "rows.csv", rows)
    (study.raw / "own-limit" / "profile.yaml").write_text("limits: {spo2: {low: 85}}")
    beats = beat_times(2700, lambda second: 31 if second > 1500 else 72, jitter_s=0.02)
    ecg = pd.DataFrame({"time": pd.date_range(f"{DAY} 14:00", periods=270_000, freq="10ms")})
    write_table(study.raw / "ecg" / "chest" / "a.csv", ecg.assign(value=ecg_signal(beats, 2700, 100).round(3)))
    return score(study).set_index("person")


@pytest.mark.parametrize("person", CASES)
def test_a_level_that_is_held_is_urgent_and_an_artefact_or_exercise_is_not(days, person):
    urgent, expected = days.loc[[person]].query("urgent"), CASES[person][0]
    found = [(row.day, limits_passed(row.reasons)) for row in urgent.itertuples()]
    assert found == [(DAY, [expected])] * bool(expected)


def test_the_reason_says_when_and_for_how_long(days):
    reason = days.reasons["hypoxic"].iloc[-1].split("; ")[0]
    assert re.fullmatch(r"blood oxygen 8[01]\.\d% around 0[23]:\d\d, below the limit of 90 for about 2 hours", reason)


def test_a_pulse_from_an_ecg_is_held_to_the_limits(days):
    assert "heart rate 31 bpm around 14:" in days.reasons["ecg"] and days.urgent["ecg"]


def test_a_signal_in_private_time_is_not_held_to_a_limit_and_a_single_reading_is(tmp_path):
    scenarios = {"rehab": {"contexts": {"clinic": {"private": True}}}}
    people = {name: {"scenario": "rehab"} for name in ("band", "app")}
    study = make_study(tmp_path, SENSORS, timezone=ZONE, scenarios=scenarios, people=people)
    for person in people:
        write_table(study.raw / person / "band" / "rows.csv", stream((14, 60, {"spo2": 80})))
        (study.raw / person / "labels.csv").write_text(f"start,end,activity,context\n{DAY} 13:50,{DAY} 15:10,,clinic\n")
    (study.raw / "app" / "app").mkdir()
    (study.raw / "app" / "app" / "cuff.csv").write_text(f"time,systolic\n{DAY} 14:10,201\n{DAY} 14:20,150\n")
    urgent = score(study).query("urgent")
    assert list(zip(urgent.person, map(limits_passed, urgent.reasons), strict=True)) == [
        ("app", ["systolic pressure above"])
    ]
