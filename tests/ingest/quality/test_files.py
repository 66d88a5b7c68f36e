"""From raw files to verdicts and recordings, through the real gate."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from daywell.core.clock import HOUR, SECOND
from daywell.ingest.steps.calendar import recorded_span
from daywell.storage.recordings import Recordings
from tests import running
from tests.ingest.readers import samples
from tests.ingest.readers.samples import signal_csv, wobble
from tests.studies import make_study

SECONDS = 1773493200 + np.arange(1500) / 50
GOOD = signal_csv(SECONDS)
_ALL = np.arange(1500)
FAULTS = {
    "wrist/good.csv": (GOOD, "accepted", "^$"),
    "wrist/good_again.csv": (GOOD, "accepted", "copy of p1/wrist/good.csv"),
    "wrist/metric.csv": (signal_csv(SECONDS, wobble(1500) * 9.8), "rejected", "is 9.9, but the unit is g.*unit: m/s2"),
    "wrist/milli.csv": (signal_csv(SECONDS, wobble(1500) * 1000), "rejected", "sensors.wrist.unit: mg"),
    "phone/in_g.csv": (GOOD, "rejected", "sensors.phone.unit: g"),
    "wrist/weightless.csv": (signal_csv(SECONDS, wobble(1500) - [0, 0, 1]), "accepted", "gravity is missing"),
    "wrist/stuck.csv": (signal_csv(SECONDS, np.tile([0, 0, 1], (1500, 1))), "rejected", "flat line"),
    "wrist/partly_flat.csv": (signal_csv(SECONDS, wobble(1500)[np.maximum(_ALL, 599)]), "accepted", "40% .* flat"),
    "wrist/clipped.csv": (signal_csv(SECONDS, np.clip(wobble(1500) * [99, 1, 1], -2, 2)), "rejected", "clipped"),
    "wrist/peaks.csv": (signal_csv(SECONDS, np.clip(wobble(1500) * [11, 1, 1], -2, 2)), "accepted", "[5-9]% .*clipped"),
    "wrist/slow.csv": (signal_csv(1773493200 + _ALL * 60), "rejected", "too slow"),
    "wrist/gap.csv": (signal_csv(SECONDS + (_ALL > 700) * 600), "accepted", "1 gaps, of 10.0 minutes"),
    "wrist/patchy.csv": (signal_csv(SECONDS + _ALL // 3 * 2.0), "accepted", "499 gaps"),
    "wrist/zeros.csv": (signal_csv(SECONDS, wobble(1500) * (_ALL > 9)[:, None]), "repaired", "10 rows of zeros"),
    "wrist/reset.csv": (signal_csv(SECONDS - 26 * 365 * 86_400), "rejected", "dated 2000"),
    "chest/wrong_folder.cwa": (samples.cwa(np.full((120, 3), 9)), "rejected", "no ecg data"),
    "gyro/degrees.csv": (signal_csv(SECONDS, wobble(1500) * 200), "rejected", "deg/s"),
}
SENSORS = {
    "wrist": {"kind": "accelerometer", "unit": "g"},
    "phone": {"kind": "accelerometer", "unit": "m/s²"},
    "e4": {"kind": "accelerometer"},
    "chest": {"kind": "ecg"},
    "gyro": {"kind": "gyroscope"},
}


def validated(root, files, **params):
    study = make_study(root, SENSORS, **params)
    for name, content in files.items():
        (path := study.raw / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    running.run(study, recorded_span)
    return study


def _tumbling(gain, offset):
    """Half an hour in sixty postures, at 10 Hz."""
    rng = np.random.default_rng(0)
    postures = rng.normal(size=(60, 3))
    true = np.repeat(postures / np.linalg.norm(postures, axis=1)[:, None], 300, axis=0)
    return (true + rng.normal(0, 0.004, true.shape)) * gain + offset


def _shaken(rate_hz, clock_error_s, turn):
    """Two minutes up to just before midnight, with a shake from 23:58:20 on."""
    time = np.arange(120 * rate_hz) / rate_hz
    shake = 2 * np.sin(2 * np.pi * 4 * time) * ((time >= 20) & (time < 24))
    return signal_csv(1773532680 + time + clock_error_s, wobble(len(time)) + np.outer(shake, turn))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    files = {f"p1/{name}": content for name, (content, *_) in FAULTS.items()}
    files |= {f"e4/e4/session/{name}": content for name, content in samples.EMPATICA.items()}
    autumn = pd.date_range("2026-10-24 23:00Z", "2026-10-26 00:00Z", freq="min", inclusive="left")
    files["autumn/e4/steps.csv"] = "Id,ActivityMinute,Steps\n" + "".join(
        f"7,{time:%m/%d/%Y %I:%M:%S %p},1\n" for time in autumn.tz_convert("Europe/London")
    )
    files["twice/wrist/a.csv"] = signal_csv(SECONDS[:1000], wobble(1500)[:1000])
    files["twice/wrist/b.csv"] = signal_csv(SECONDS[600:], wobble(1500)[600:])
    tilted, times = _tumbling([1.03, 0.98, 1.01], [0.04, -0.03, 0.02]), 1773493200 + np.arange(18_000) / 10
    files["tilted/wrist/0.csv"] = signal_csv(times[:600] - 86_400, tilted[:600])
    files["tilted/wrist/1.csv"] = signal_csv(times, tilted)
    files["tilted/wrist/2.csv"] = signal_csv(times[:600] + 86_400, tilted[:600])
    files["shaken/wrist/a.csv"] = _shaken(50, 200.37, [1, 0, 0])
    files["shaken/e4/a.csv"] = _shaken(20, -431.9, [0, -0.6, 0.8])
    files["shaken/labels.csv"] = (
        "start,end,activity\n2026-03-14 23:58:20,,Sync\n2026-03-14 23:58,2026-03-14 23:59,sit\n"
    )
    return validated(tmp_path_factory.mktemp("study"), files, timezone="Europe/London")


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_gets_its_verdict(study, name):
    row = study.table("validation", "p1").set_index("file").loc[[f"p1/{name}"]]
    assert row.status.item() == FAULTS[name][1], row.reason.item()
    assert row.reason.str.contains(FAULTS[name][2]).item(), row.reason.item()


def test_a_file_from_a_clock_that_was_reset_does_not_stretch_the_calendar(study):
    assert study.stored("recorded_span", "p1").read_all().to_numpy().tolist() == [[date(2026, 3, 14)] * 2]


def test_every_file_of_an_unpacked_export_is_accepted(study):
    assert set(study.table("validation", "e4").status) == {"accepted"}
    recordings = Recordings(study, "e4")
    assert recordings.kinds == {"e4": "accelerometer", "e4.ppg": "ppg", "e4.epochs": "epochs"}
    assert set(recordings.load("e4.epochs", date(2026, 3, 14)).channels) == {"eda", "heart_rate", "skin_temperature"}


def test_the_day_when_clocks_go_back_has_25_hours(study):
    rows = Recordings(study, "autumn").load("e4.epochs", date(2026, 10, 25))
    assert (len(rows), rows.time[-1] - rows.time[0]) == (25 * 60, 25 * HOUR - 60 * SECOND)


def test_files_that_overlap_give_each_sample_once(study):
    rows = Recordings(study, "twice").load("wrist", date(2026, 3, 14))
    np.testing.assert_allclose(rows.matrix().T, wobble(1500), atol=1e-6)


def test_calibration_holds_for_its_day_and_later_ones_but_never_for_earlier_ones(study):
    recordings, true = Recordings(study, "tilted"), _tumbling(1, 0)
    before, during, after = (recordings.load("wrist", date(2026, 3, day)).matrix().T for day in (13, 14, 15))
    np.testing.assert_allclose(during, true, atol=0.002)
    np.testing.assert_allclose(after, true[:600], atol=0.002)
    assert np.abs(before - true[:600]).max() > 0.03
    assert recordings.calibration("wrist").gain == pytest.approx(1 / np.array([1.03, 0.98, 1.01]), abs=0.001)


@pytest.mark.parametrize(("stream", "rows"), [("wrist", 6000), ("e4", 2400)])
def test_a_shake_puts_sensors_on_the_clock_of_the_labels_even_across_midnight(study, stream, rows):
    recordings = Recordings(study, "shaken")
    time = np.concatenate([recordings.load(stream, day).time for day in recordings.days([stream])])
    assert len(time) == rows
    assert time[0] / SECOND == pytest.approx(1773532680, abs=0.1, rel=0)
    assert recordings.labels().activity.tolist() == ["sit"]


def test_a_reset_clock_is_set_aside_even_with_more_days(tmp_path):
    cases = {
        "new_year": (("2010-01-01", 40), ("2025-05-01", 2)),
        "any_day": (("2004-07-09", 6), ("2025-05-01", 2)),
        "old_study": (("2025-05-01", 1), ("2012-03-01", 30)),
    }
    study = make_study(tmp_path, {"ring": {"kind": "daily"}})
    for person, files in cases.items():
        (folder := study.raw / person / "ring").mkdir(parents=True)
        for name, (first, days) in zip(("wrong", "right"), files, strict=True):
            rows = pd.DataFrame({"date": pd.date_range(first, periods=days), "resting_hr": 60})
            rows.to_csv(folder / f"{name}.csv", index=False)
    rejected = running.validate(study).table("validation").query("status == 'rejected'")
    assert set(rejected.file) == {f"{person}/ring/wrong.csv" for person in cases}
