import gzip
import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from daywell.core.clock import HOUR, SECOND
from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers.devices.blocks import steady_times
from tests.ingest.readers import samples
from tests.ingest.readers.samples import Read, instant, seconds_since, wobble

COUNTS = np.rint(wobble(3600) * 256).astype(int)


@pytest.mark.parametrize(
    ("name", "rows", "rate_hz", "start", "means"),
    [
        ("ax3_testfile.cwa", 17_400, 98.87, "2019-02-26 10:55:06.0", (0.77761, 0.12744, 0.29190)),
        ("ax6_testfile.cwa", 11_320, 99.04, "2019-12-23 21:04:06.7", (0.01619, 0.21086, 0.07370)),
        ("geneactiv.bin", 6_000, 60, "2024-04-30 15:13:30.0", (-0.38026, -0.55732, 0.22659)),
        ("GENEActiv_testfile.bin", 5_031, 85.7, "2013-05-30 10:12:54.5", (-0.51713, 0.29003, -0.45635)),
        ("neo.gt3x", 18_004, 30, "2021-12-20 11:55:00.0", (-0.06401, 0.06239, -0.67725)),
        ("TAS1H30182785_2019-09-17.gt3x", 215_200, 100, "2019-09-17 18:40:00.0", (-0.91602, -0.02260, 0.02407)),
    ],
)
def test_inspect_gives_the_reference_values(daywell, public_data, name, rows, rate_hz, start, means):
    found = json.loads(daywell("inspect", public_data("devices") / name, "--json").out)
    assert found["rows"] == rows
    assert found["rate_hz"] == pytest.approx(rate_hz, abs=0.02)
    assert abs(pd.Timestamp(found["start"]).tz_localize(None) - pd.Timestamp(start)) < pd.Timedelta("1ms")
    assert [found["channels"][axis]["mean"] for axis in "xyz"] == pytest.approx(means, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "export"), [("neo", "neo.csv"), ("TAS1H30182785_2019-09-17", "TAS1H30182785_2019-09-17.csv.gz")]
)
def test_gt3x_equals_actilifes_export_sample_by_sample(public_data, name, export):
    folder = public_data("devices")
    exported = pd.read_csv(folder / export, skiprows=10).to_numpy()
    ours, theirs = Read(folder / f"{name}.gt3x", clock_timezone="UTC").rows, Read(folder / export).rows
    rate = 30 if name == "neo" else 100
    numbers = np.rint((ours.time - ours.time[0]) * rate / SECOND).astype(int)
    np.testing.assert_allclose(ours.matrix().T, exported[numbers], atol=0.000501)
    np.testing.assert_allclose(theirs.matrix().T, exported[exported.any(axis=1)], atol=1e-6)
    assert np.isin(ours.time, theirs.time).all()
    assert len(theirs) - len(ours) <= rate  # ActiLife also fills the second before the device was plugged in.


@pytest.mark.parametrize("name", ["ax3_testfile.cwa", "ax6_testfile.cwa", "geneactiv.bin"])
def test_samples_equal_those_of_actfast(public_data, name):
    import actfast

    path = public_data("devices") / name
    theirs, ours = actfast.read(path)["timeseries"]["high_frequency"], Read(path, clock_timezone="UTC").kinds
    np.testing.assert_allclose(ours["accelerometer"].matrix().T, theirs["acceleration"], atol=1e-6)
    assert np.abs(ours["accelerometer"].time - theirs["datetime"]).max() < 0.03 * SECOND
    if "gyroscope" in theirs:
        np.testing.assert_allclose(ours["gyroscope"].matrix().T, np.radians(theirs["gyroscope"]), atol=1e-5)


def test_edf_with_repeated_labels_equals_edfio(public_data):
    import edfio

    path = public_data("wrist-ppg") / "edf" / "s3_walk.edf"
    theirs, ours = [signal.data for signal in edfio.read_edf(path).signals], Read(path, "ppg").kinds
    np.testing.assert_allclose(ours["ecg"].channels["value"], theirs[0], rtol=1e-5, atol=1e-3)
    np.testing.assert_allclose(ours["ppg"].channels["value"], theirs[1], rtol=1e-5)
    np.testing.assert_allclose(ours["accelerometer"].matrix() * 9.80665, theirs[5:8], atol=1e-4)


def test_edf_signals_keep_their_own_rates_axes_and_units(save):
    found = Read(save("a.edf", samples.edf()), timezone="Europe/Berlin").kinds
    np.testing.assert_allclose(found["accelerometer"].matrix().T, wobble(100), atol=1e-4)
    np.testing.assert_allclose(seconds_since(found["ecg"].time + HOUR), np.arange(400) / 100)
    assert found["epochs"].channels["spo2"] == pytest.approx([97], abs=0.01)


def test_a_gap_in_edf_plus_stays_a_gap(save):
    rows = Read(save("a.edf", samples.edf().replace(b"+3\x14\x14", b"+9\x14\x14")), "ecg").rows
    assert seconds_since(rows.time[[299, 300]]).tolist() == [2.99, 9.0]


def test_a_true_rate_under_the_nominal_one_does_not_drift(save):
    rows = Read(save("a.cwa", samples.cwa(COUNTS, true_hz=98.4))).rows
    np.testing.assert_allclose(seconds_since(rows.time), np.arange(3600) / 98.4, atol=0.001)
    np.testing.assert_array_equal(rows.matrix().T * 256, COUNTS)


def test_a_sample_a_week_after_the_start_has_not_drifted():
    week_s = 7 * 86_400
    assert steady_times(0, week_s * 857 // 10, 1, 85.7)[0] == pytest.approx(week_s * SECOND, abs=1000, rel=0)


def test_85_7_hz_follows_the_pages_and_the_stated_zone(save):
    rows = Read(save("a.bin", samples.geneactiv_bin(COUNTS, rate_hz=85.7, page_s=3.5)), timezone="Asia/Tokyo").rows
    np.testing.assert_allclose(seconds_since(rows.time + HOUR), np.arange(3600) * 3.5 / 300, atol=0.001)


@pytest.mark.parametrize(
    ("start", "first"), [("2026-03-29 00:59:50", "00:59:50Z"), ("2026-10-25 01:59:50", "00:59:50Z")]
)
def test_a_devices_clock_runs_straight_through_a_change_of_the_clocks(save, start, first):
    time = Read(save("a.cwa", samples.cwa(COUNTS, datetime.fromisoformat(start))), timezone="Europe/London").rows.time
    assert time[0] == instant(f"{start[:10]} {first}")
    np.testing.assert_allclose(np.diff(time), SECOND / 100, rtol=0.001)


def test_a_device_set_up_in_another_zone(save):
    rows = Read(save("a.cwa", samples.cwa(COUNTS)), timezone="Europe/London", clock_timezone="America/New_York").rows
    assert rows.time[0] == instant("2026-03-14 17:00Z")


def test_a_jump_of_36_hours_is_a_gap_and_no_block_is_stretched_over_it(save):
    read = Read(save("a.cwa", samples.cwa(COUNTS, jumps={10: 36 * 3600})))
    np.testing.assert_allclose(
        np.sort(np.diff(read.rows.time))[[0, -2, -1]] / SECOND, [0.01, 0.01, 129_600], atol=0.011
    )
    assert len(read.rows) == 3600
    assert "36.0 hours" in read.warnings


def _flipped(content, place):
    return content[:place] + bytes([content[place] ^ 0x55]) + content[place + 1 :]


_CWA, _BIN, _LOG = samples.cwa(COUNTS), samples.geneactiv_bin(COUNTS), samples.gt3x_log(COUNTS)


@pytest.mark.parametrize(
    ("content", "lost"),
    [
        (_CWA[:-100], slice(3480, 3600)),
        (_flipped(_CWA, 1024 + 512 * 3 + 99), slice(360, 480)),
        (_BIN[:-128], slice(3589, 3600)),
        (_BIN[:-99] + b"?" + _BIN[-98:], slice(3300, 3600)),
        (samples.zipped({"info.txt": samples.GT3X_INFO, "log.bin": _LOG[:-50]}), slice(3570, 3600)),
        (samples.zipped({"info.txt": samples.GT3X_INFO, "log.bin": _flipped(_LOG, 200)}), slice(30, 60)),
    ],
    ids=["cwa cut", "cwa checksum", "bin cut", "bin damaged", "gt3x cut", "gt3x checksum"],
)
def test_the_good_part_of_a_damaged_file_is_kept(save, content, lost):
    read = Read(save("download", content))
    np.testing.assert_allclose(read.rows.matrix().T, np.delete(COUNTS, lost, axis=0) / 256, atol=0.00051)
    assert read.repairs


def test_a_gt3x_gap_is_filled_only_in_idle_sleep(save):
    second = np.tile([0, 0, 256], 30).astype("<i2").tobytes()
    records = [(26, 0, second), (3, 1, b"\x08"), (3, 3, b"\x09"), (26, 3, second), (26, 9, second)]
    log = b"".join(samples.gt3x_record(*record) for record in records)
    rows = Read(save("a.gt3x", samples.zipped({"info.txt": samples.GT3X_INFO, "log.bin": log}))).rows
    assert seconds_since(rows.time[::30]).tolist() == [0, 1, 2, 3, 9]


def test_a_gzipped_download_is_recognised_by_its_content(save):
    assert Read(save("a.csv", gzip.compress(_CWA))).notes.format == "axivity_cwa"


def test_geneactivs_csv(save):
    found = Read(save("a.csv", samples.GENEACTIV_CSV)).kinds
    np.testing.assert_allclose(seconds_since(found["accelerometer"].time + HOUR), np.arange(20) / 50)
    assert found["accelerometer"].matrix()[:, 5] == pytest.approx([0.05, -0.5, 0.9])
    assert found["epochs"].channels["temperature"].tolist() == [28.5]


def test_actilifes_counts_follow_the_date_format_in_its_header(save):
    rows = Read(save("a.csv", samples.ACTILIFE_EPOCHS)).rows
    assert rows.time.tolist() == [instant("2026-03-04 13:00Z"), instant("2026-03-04 13:01Z")]
    assert (rows.channels["counts"].tolist(), rows.channels["steps"].tolist()) == ([120, 0], [5, 0])


def test_gcdc_counts_become_g(save):
    read = Read(save("DATA-001.CSV", samples.GCDC))
    np.testing.assert_allclose(seconds_since(read.rows.time), 0.5 + np.arange(20) / 50)
    assert read.rows.matrix()[:, 0].tolist() == [0, 0.25, -1]
    assert not read.repairs


def test_gcdc_counts_of_no_known_scale_are_refused(save):
    with pytest.raises(UnreadableFileError, match="how many counts"):
        Read(save("a.csv", samples.GCDC.replace("X16-1D", "X9").replace("512,-2048", "5,-50")))


def test_empatica_yields_every_signal_in_utc(save):
    read = Read(save("session.zip", samples.zipped(samples.EMPATICA)), timezone="Asia/Tokyo")
    np.testing.assert_allclose(seconds_since(read.kinds["accelerometer"].time), np.arange(64) / 32)
    assert read.kinds["accelerometer"].matrix()[:, 0].tolist() == [-2 / 64, 0.25, 1]
    assert len(read.kinds["ppg"]) == 128
    slow = {name: np.nanmax(values) for name, values in read.kinds["epochs"].channels.items()}
    assert slow == {"eda": 0.25, "heart_rate": 71, "skin_temperature": 33.5}
    assert not read.repairs
