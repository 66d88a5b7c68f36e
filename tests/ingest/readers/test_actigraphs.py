import gzip

import numpy as np
import pytest

from daywell.core.errors import UnreadableFileError
from tests.ingest.readers import actigraphs, samples
from tests.ingest.readers.actigraphs import COUNTS, FILES
from tests.ingest.readers.samples import Read, zipped


def seconds(time):
    return (time / 1e9 - actigraphs.START_S).round(3).tolist()


@pytest.mark.parametrize("name", actigraphs.EPOCHS)
def test_counts_are_read_on_the_devices_clock(save, name):
    content = FILES[name] if isinstance(FILES[name], bytes) else FILES[name].encode()
    for path in save(name, content), save("renamed.gz", gzip.compress(content)):
        read = Read(path, "epochs", "Europe/Lisbon")
        assert seconds(read.rows.time) == list(range(-3600, -3300, 30))
        assert (np.nan_to_num(read.rows.channels["counts"]).tolist(), read.repairs) == (COUNTS, "")


@pytest.mark.parametrize(
    ("mode", "following", "right"),
    [
        (1, "5", {"steps": 5}),
        (3, "5,70", {"steps": 5, "heart_rate": 70}),
        (12, "8,9", {"axis2": 8, "axis3": 9}),
        (61, "8,9,5,300,0,30,0,0", {"axis2": 8, "axis3": 9, "steps": 5, "light": 300}),
        (61, "8", {}),
    ],
)
def test_actilifes_mode_says_which_columns_there_are(save, mode, following, right):
    read = Read(save("a.csv", actigraphs.actilife(mode, following)))
    assert {name: values[0] for name, values in read.rows.channels.items()} == {"counts": 0} | right
    assert bool(read.notes.cautions) == (not right)


def test_a_title_above_actilifes_header_adds_no_epochs(save):
    text = "Week 1\n\n" + actigraphs.actilife(1, "5").replace("= 1\n-", "= 1\n" + "-" * 50)
    assert Read(save("a.csv", text)).rows.channels["counts"].tolist() == COUNTS


def test_actiware_gives_nothing_off_the_wrist_and_sleep_only_at_rest(save):
    french = "Ligne;Date;Heure;Statut hors poignet;Activité;Lumière blanche;Sommeil/Éveil;Statut de l'intervalle"
    channels = Read(save("a.csv", actigraphs.actiware(french).encode("cp1252"))).rows.channels
    np.testing.assert_array_equal(channels["asleep"], [np.nan, 0, 0, 0, 0, 0, 1, 1, 0, 1])
    assert np.isnan(channels["counts"][0])
    assert channels["light"][1] == 1.5


def test_actiwares_french_sleep_is_sleep_and_a_night_without_a_rest_interval_is_not_scored(save):
    rows = "".join(
        f"{day}/05/2025;{hour:02}:00:00;5;0;{'S-REPOS' if hour < 7 and day != 14 else 'ACTIVITÉ'}\n"
        for day in (13, 14, 15)
        for hour in range(24)
    )
    text = "Fichier d'exportation Actiware\nDate;Heure;Activité;Sommeil/Éveil;Statut de l'intervalle\n" + rows
    np.testing.assert_array_equal(
        Read(save("a.csv", text)).rows.channels["asleep"].reshape(3, 24).sum(1), [7, np.nan, 7]
    )


@pytest.mark.parametrize(("serial", "second"), [("P1", ["light"]), ("T1", ["temperature"]), ("S1", []), ("I1", [])])
def test_an_actiwatchs_model_says_what_its_second_column_is(save, serial, second):
    rows = Read(save("a.awd", FILES["a.AWD"].replace("V1", serial).replace("10:00", "10:00:00 PM "))).rows
    assert (list(rows.channels), seconds(rows.time)[0]) == (["counts", *second], 12 * 3600)


def test_a_damaged_epoch_moves_no_other(save):
    read = Read(save("a.awd", FILES["a.AWD"].replace("120 ,", "1#0 ,")))
    assert read.rows.channels["counts"][2:].tolist() == COUNTS[2:]
    assert "1 cells" in read.repairs


def test_activpals_strides_are_two_steps_in_the_minutes_that_they_took(save):
    rows = Read(save("a.csv", FILES["events.txt"])).rows
    assert seconds(rows.time) == [0, 60, 120, 180]
    np.testing.assert_array_equal(rows.channels["steps"], [3, 1, 0, np.nan])


def test_fits_running_totals_become_steps_by_the_minute(save):
    rows = Read(save("a.fit", FILES["a.fit"])).rows
    assert (seconds(rows.time), rows.channels["steps"].tolist()) == ([0, 60, 120, 180], [50, 50, 30, 50])


def test_a_later_fit_file_of_the_day_does_not_count_the_morning_again(save):
    content = actigraphs.fit([(0, 6, 4000), (120, 6, 4100)], began=36_000)
    assert Read(save("a.fit", content)).rows.channels["steps"].sum() == 100


def test_embraceplus_scales_its_counts(save):
    found = Read(save("a.avro", FILES["a.avro"])).kinds
    assert found["accelerometer"].matrix().mean(axis=1).tolist() == [0.25, 0, -1]
    assert seconds(found["accelerometer"].time[[0, 32]]) == [0, 1]
    assert {name: each[0] for name, each in found["epochs"].channels.items()} == {"skin_temperature": 31.5, "steps": 3}


def test_polars_clock_counts_from_2000_or_is_set_by_the_phone(save):
    assert seconds(Read(save("a.csv", FILES["polar.csv"]), "ecg").rows.time[[0, 39]]) == [0, 0.39]
    unset = FILES["polar.csv"].replace(";799", ";599")
    assert seconds(Read(save("b.csv", unset), "ecg").rows.time[[0, 39]]) == [0.01, 0.4]


def test_home_assistants_changes_become_events(save):
    read = Read(save("history.csv", FILES["history.csv"]), "events", "Asia/Tokyo")
    assert (seconds(read.rows.time), seconds(read.rows.channels["end"])) == ([60, 240, 420], [180, 300, 420])
    assert read.rows.channels["room"].tolist() == ["study", "entrance", "study"]
    assert "sensor.study_temperature" in read.notes.cautions[0]


@pytest.mark.parametrize(("standardised", "size", "sign"), [("false", 1, -1), ("true", 9.80665, 1)])
def test_sensor_loggers_watch_has_gravity_in_columns_of_its_own(save, standardised, size, sign):
    header = "time,seconds_elapsed," + ",".join(
        f"{name}{axis}" for name in ("rotationRate", "gravity", "acceleration") for axis in "XYZ"
    )
    rows = (
        f"{actigraphs.START_S}{n:02}0000000,0,0.1,0.2,0.3,0,0,{sign * size},{sign * size / 2},0,0" for n in range(30)
    )
    members = {
        "WristMotion.csv": "\n".join([header, *rows, ""]),
        "Metadata.csv": f"version,recording time,platform,standardisation\n3,x,ios,{standardised}\n",
    }
    found = Read(save("a.zip", zipped(members))).kinds
    assert found["accelerometer"].matrix().mean(axis=1) == pytest.approx([0.5, 0, 1])
    assert found["gyroscope"].matrix().mean(axis=1) == pytest.approx([0.1, 0.2, 0.3])


def test_phyphox_needs_no_units(save):
    table = samples.PHYPHOX["Raw Data.csv"].replace(" (m/s^2)", "").replace("Time (s)", "time")
    rows = Read(save("a.zip", zipped(samples.PHYPHOX | {"Raw Data.csv": table}))).rows
    assert rows.channels["z"] == pytest.approx(1)


def test_edf_labels_are_a_type_and_a_specification(save, tmp_path):
    import edfio

    levels = {"SaO2 finger": 95, "Pulse rate": 64, "Pulse transit": 250, "EEG Fpz-Cz": 20}
    signals = [
        edfio.EdfSignal(np.full(60, float(n)), 1, label=name, physical_range=(0, 300)) for name, n in levels.items()
    ]
    edfio.Edf(signals).write(path := tmp_path / "2025-05-02T10-00-00.edf")
    read = Read(path, "epochs")
    assert {name: round(each[0]) for name, each in read.rows.channels.items()} == {"spo2": 95, "heart_rate": 64}
    assert read.notes.cautions == ["these signals are not read: Pulse transit, EEG Fpz-Cz"]


def test_the_insight_watch_is_refused_by_name(save):
    record = bytes([0x1E, 27, 0, 0, 0, 0x68, 9, 0, *range(9)])
    log = record + bytes([~np.bitwise_xor.reduce(list(record)) & 0xFF])
    with pytest.raises(UnreadableFileError, match="Insight Watch"):
        Read(save("a.gt3x", zipped({"info.txt": samples.GT3X_INFO, "log.bin": log})))


@pytest.mark.parametrize(
    ("dates", "body"),
    [
        (("03/05/2011", "11/05/2011"), "7,1\n90,4\n"),
        (("5/3/2011", "5/20/2011"), "     7     1    90\n     4\n"),
        (("2011-05-03", "2011-05-09"), "Activity,Steps\n7,1\n90,4\n"),
        (("5/3/2011", "5/9/2011"), "TimeStamp,axis1,steps\n2011-05-03T10:00:00Z,7,1\n2011-05-03T10:01:00Z,90,4\n"),
    ],
)
def test_actilifes_other_versions(save, dates, body):
    header = (
        "--- Data File Created By ActiGraph GT1M ActiLife v4.1.0 ---\nSerial Number: A1\nStart Time 10:00:00\n"
        "Start Date {}\nEpoch Period (hh:mm:ss) 00:01:00\nDownload Time 08:00:00\nDownload Date {}\n"
        "Current Memory Address: 0\nCurrent Battery Voltage: 4.1 Mode = 1\n" + "-" * 50 + "\n"
    )
    rows = Read(save("a.csv", header.format(*dates) + body), "epochs", "Asia/Tokyo").rows
    assert rows.time[0] == np.datetime64("2011-05-03T01:00", "ns").astype(int)
    assert {name: values.tolist() for name, values in rows.channels.items()} == {"counts": [7, 90], "steps": [1, 4]}


def logged(z):
    rows = (f"{1_746_180_000 * 10**9 + row * 10**7},{row / 100},{z},0.1,0.2\n" for row in range(200))
    return "time,seconds_elapsed,z,y,x\n" + "".join(rows)


@pytest.mark.parametrize(
    ("files", "z"),
    [
        ({"WatchAccelerometer": 0.3, "WatchTotalAcceleration": 9.81}, 1),
        ({"WatchAccelerometer": 0.31, "WatchGravity": 9.5}, 1),
        ({"WatchTotalAcceleration": 9.81, "TotalAcceleration": -9.81}, -1),
        ({"WatchAccelerometerUncalibrated": 1}, 1),
    ],
)
def test_sensor_logger_gives_one_devices_acceleration_with_gravity(save, files, z):
    read = Read(save("a.zip", zipped({f"{name}.csv": logged(value) for name, value in files.items()})))
    assert read.rows.channels["z"] == pytest.approx([z] * 200, abs=0.001)
    assert "backwards" not in read.warnings + read.repairs


def test_home_assistant_knows_rooms_in_other_languages_and_leaves_out_machines(save):
    names = ["badezimmer_bewegung", "haustur_contact", "workday_sensor", "dryer_running", "kitchen_light_motion"]
    rows = [f"binary_sensor.{name},on,2025-05-02T10:0{minute}:00Z\n" for minute, name in enumerate(names)]
    events = Read(save("history.csv", "entity_id,state,last_changed\n" + "".join(rows)), "events").rows
    assert events.channels["room"].tolist() == ["bathroom", "entrance", "kitchen light"]


@pytest.mark.parametrize("name", ["polar.csv", "actiware.csv", "WatchTotalAcceleration.csv"])
def test_a_devices_table_that_a_spreadsheet_saved_again_is_still_the_devices(save, name):
    text = FILES.get(name) or logged(9.81).replace(",", ";")
    text = text.decode("utf-8-sig") if isinstance(text, bytes) else text.lstrip("\ufeff")
    assert Read(save(name, f"sep=;\n{text}")).notes.format in ("polar", "actiware_csv", "sensor_logger")
