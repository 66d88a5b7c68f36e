import numpy as np
import pandas as pd
import pytest

from daywell.core.signals.merging import merge
from tests.ingest.readers import samples
from tests.ingest.readers.samples import Read, instant, seconds_since, zipped


def as_lists(rows):
    return {name: values[np.isfinite(values)].tolist() for name, values in merge([rows]).channels.items()}


def test_apple_health_counts_steps_and_sleep_once_however_many_devices_saw_them(save):
    members = {"apple_health_export/export.xml": samples.APPLE, "apple_health_export/export_cda.xml": "<Clinical/>"}
    read = Read(save("export.zip", zipped(members)), "daily", "Europe/Berlin")
    assert read.rows.time.tolist() == [instant("2026-03-14T00:00+01:00")]
    assert as_lists(read.rows) == {"steps": [850], "resting_hr": [58], "spo2": [97], "sleep_minutes": [420]}
    assert as_lists(read.kinds["epochs"]) == {"steps": [100] * 8 + [5] * 10, "heart_rate": [90]}
    assert not read.repairs


def test_apple_health_cut_off_keeps_the_records_before(save):
    read = Read(save("export.xml", samples.APPLE[:-60]), "daily")
    assert as_lists(read.rows)["steps"] == [850]
    assert "cut off" in read.repairs


def test_fitbits_archive(save):
    read = Read(save("takeout.zip", zipped(samples.FITBIT)), "daily", "America/Chicago")
    assert set(read.rows.time) == {instant("2026-03-14T00:00-05:00")}
    assert as_lists(read.rows) == {"spo2": [96], "resting_hr": [57.5], "sleep_minutes": [400]}
    assert as_lists(read.kinds["epochs"]) == {"heart_rate": [62], "steps": [10, 20]}
    assert read.kinds["epochs"].time.min() == instant("2026-03-14T13:01Z")


def test_fitbits_website_keeps_a_nap_out_of_the_night(save):
    assert as_lists(Read(save("a.csv", samples.FITBIT_WEBSITE)).rows) == {
        "steps": [8833],
        "sleep_minutes": [420],
        "nap_minutes": [35],
    }


def test_fitabases_wide_rows_become_one_persons_minutes(public_data, save):
    lines = (public_data("fitabase") / "minuteStepsWide_merged.csv").read_text().splitlines(keepends=True)[:1000]
    theirs = pd.read_csv(path := save("a.csv", "".join(lines))).query("Id == 1503960366")
    rows = Read(path, "epochs", person="1503960366").rows
    np.testing.assert_array_equal(rows.channels["steps"], theirs.filter(like="Steps").to_numpy().ravel())
    assert rows.time[61] == instant("2016-04-13T01:01Z")


def test_fitabase_pads_the_skipped_hour_and_its_later_times_stay_local(save):
    times = pd.date_range("2026-03-08 01:58", "2026-03-08 04:01", freq="min").strftime("%m/%d/%Y %I:%M:%S %p")
    text = "Id,ActivityMinute,Steps\n" + "".join(f"7,{time},1\n" for time in times)
    rows = merge([Read(save("a.csv", text), "epochs", "America/New_York").rows])
    assert rows.time.tolist() == pd.date_range("2026-03-08 06:58Z", periods=64, freq="min").as_unit("ns").asi8.tolist()


def test_phyphox_keeps_its_pause(save):
    rows = Read(save("a.zip", zipped(samples.PHYPHOX))).rows
    assert seconds_since(rows.time[[0, 9, 10, 19]]).tolist() == [0, 0.9, 60, 60.9]
    assert rows.channels["z"] == pytest.approx(1)


def test_sensor_logger_on_ios_gets_its_gravity_back_and_the_usual_sign(save):
    found = Read(save("a.zip", zipped(samples.SENSOR_LOGGER))).kinds
    assert found["accelerometer"].matrix().mean(axis=1) == pytest.approx([-0.1, 0, 1])
    assert found["gyroscope"].matrix().mean(axis=1) == pytest.approx([0.1, 0.2, 0.3])


def test_sensor_logger_on_android_uses_the_total(save):
    members = samples.SENSOR_LOGGER | {"TotalAcceleration.csv": samples.SENSOR_LOGGER["Gravity.csv"]}
    members["Metadata.csv"] = members["Metadata.csv"].replace("ios", "android")
    read = Read(save("a.zip", zipped(members)), "accelerometer")
    assert read.rows.matrix().mean(axis=1) == pytest.approx([0, 0, -1])
    assert (len(read.rows), read.repairs) == (30, "")
