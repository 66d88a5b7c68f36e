from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from benchmarks.fit_sleep import lab_night, night_files
from benchmarks.measures import wrist_steps
from benchmarks.sleep import van_hees
from benchmarks.steps import counted
from daywell.ingest.datasets.public.sleep_lab import read_night
from daywell.ingest.datasets.writing import signal_table
from daywell.measures import stirring
from tests.measures.days import as_recording, measures_of, minutes_of
from tests.wellness.simulated import wrist

DAY = "2026-03-03"
DAYTIME = [("awake", 180), ("walk", 30), ("awake", 750), ("sleep", 60)]


def recording(spells, rate_hz=10, start="2026-03-02 22:00", axes="xyz"):
    rows = signal_table(pd.Timestamp(start, tz="UTC"), rate_hz, wrist(spells, rate_hz))
    return as_recording(rows[["time", *axes]], "accelerometer")


@pytest.mark.parametrize("axes", ["xyz", "xy"])
def test_a_night_is_found_from_three_axes_or_two(axes):
    measures = measures_of(DAY, recording([("awake", 60), ("sleep", 480), *DAYTIME], axes=axes))
    assert measures["wear_minutes"] == 1440
    assert (measures["sleep_onset"], measures["sleep_waking"]) == pytest.approx((-1, 7), abs=0.1)
    assert measures["sleep_minutes"] == pytest.approx(480, abs=8)
    assert measures.get("moderate_minutes") == (30 if axes == "xyz" else None)


def test_a_device_on_the_table_is_not_asleep_and_a_night_awake_is_zero():
    unworn = measures_of(DAY, recording([("awake", 60), ("table", 480), *DAYTIME]))
    assert unworn["wear_minutes"] == 1440 - 420 and "sleep_minutes" not in unworn
    assert unworn["steps"] == pytest.approx(30 * 108, rel=0.01)
    assert measures_of(DAY, recording([("awake", 540), *DAYTIME]))["sleep_minutes"] == 0


def test_too_little_wear_gives_only_wear_time():
    assert measures_of(DAY, recording([("table", 600), ("walk", 60), ("table", 900)])) == {"wear_minutes": 60}


@pytest.mark.parametrize("rate_hz", [12.5, 30, 85.7])
def test_enmo_equals_the_plain_formula_and_gaps_stay_gaps(rate_hz):
    rows = recording([("walk", 3), ("awake", 3)], rate_hz, f"{DAY} 10:00")
    minute = (rows.time - rows.time[0]) // (60 * 10**9)
    minutes = minutes_of(date.fromisoformat(DAY), rows[minute != 4])
    enmo = pd.Series(np.linalg.norm(rows.matrix().astype(float), axis=0) - 1).clip(0).groupby(minute).mean() * 1000
    np.testing.assert_allclose(minutes["movement"][600:606], enmo.mask(enmo.index == 4), rtol=2e-3)
    assert minutes["worn"].sum() == 5
    assert minutes["steps"][600:604] == pytest.approx([108, 108, 108, 0], abs=1)


def test_real_walking_at_the_wrist_is_counted_and_handwork_is_not(public_data, tmp_path):
    source = public_data("wisdm")
    for path in [source / "activity_key.txt", *sorted(source.rglob("data_*_accel_watch.txt"))[1:6:2]]:
        (tmp_path / path.name).symlink_to(path)
    trials = wrist_steps(tmp_path).set_index("activity")
    assert (trials.steps / trials.cadence)[["walking", "jogging"]].median() == pytest.approx(1, abs=0.1)
    assert trials.steps[["sitting", "typing", "soup", "writing", "teeth"]].mean() < 5


def test_hours_without_a_turn_in_the_midst_of_sleep_are_sleep():
    measures = measures_of(DAY, recording([("awake", 60), ("sleep", 150), ("table", 220), ("sleep", 110), *DAYTIME]))
    assert measures["sleep_minutes"] == pytest.approx(480, abs=10)
    assert measures["walking_cadence"] == pytest.approx(108, abs=1)
    assert (measures["walking_bouts"], measures["longest_walk_minutes"]) == pytest.approx((1, 30), abs=0.1)


@pytest.mark.parametrize("name", ["wrist-steps", "back-steps"])
def test_counted_walks_are_counted(public_data, tmp_path, name):
    rows = counted(name, public_data(name), tmp_path)
    walks, idle = rows[rows.true > 0], rows[rows.true == 0]
    assert len(walks) >= 7 and (walks.steps / walks.true - 1).abs().mean() < 0.07
    assert idle.steps.sum() <= 30 * idle.hours.sum()


def test_calm_minutes_count_in_full_only_in_a_night_that_is_calm_throughout():
    def slept(moved):
        return stirring.likeliest(stirring.log_odds(moved, stirring.fitted()), stirring.calm(moved))

    sound = np.where(np.arange(480) % 40 == 20, 1 / 12, 0)
    assert slept(sound).all()
    broken = np.where((np.arange(480) > 200) & (np.arange(480) % 8 == 0), 1 / 12, sound)
    odds = stirring.log_odds(broken, stirring.fitted())
    assert slept(broken).sum() == round(expit(odds).sum()) < 420
    assert np.flatnonzero(slept(broken))[-1] > 465


def test_real_nights_are_nearer_to_polysomnography_than_by_the_arms_angle(public_data):
    ours, rule = [], []
    for path in night_files(public_data("sleep-lab"))[2::6]:
        night = lab_night(path.stem, rows := read_night(path).iloc[::4])
        ours.append(night.error())
        rule.append(van_hees(rows) - np.nansum(night.asleep))
    assert np.abs(ours).mean() < np.abs(rule).mean()
